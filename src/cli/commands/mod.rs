//! The list of commands.
//!
//! A command is a struct of arguments that implements [`Run`]. Its doc comment is its line in
//! `--help`. To add one, write that struct and put it in the list here.

mod assemblies;
mod audit;
mod backup;
mod check;
mod configure;
mod cycle;
mod dates;
mod demo;
mod enroll;
mod init;
mod log;
mod manual;
mod panels;
mod people;
mod register;
mod rename;
mod replies;
mod report;
mod retention;
mod scrub;
mod seats;
mod select;
mod serve;
mod simulate;
mod status;
mod substitutes;
mod token;
mod verify;
mod volunteers;
mod witness;

use super::client::Connection;
use crate::error::Result;

trait Run {
    /// Whether it calls no daemon, so that its help need not say how to reach one.
    const IS_OFFLINE: bool = false;

    async fn run(self, connection: &Connection) -> Result<()>;
}

macro_rules! commands {
    ($($file:ident::$command:ident,)*) => {
        #[derive(clap::Subcommand)]
        pub enum Command {
            $($command($file::$command),)*
        }

        impl Command {
            /// For each command, in the order of the list.
            pub const ARE_OFFLINE: &[bool] = &[$($file::$command::IS_OFFLINE,)*];

            pub async fn run(self, connection: &Connection) -> Result<()> {
                match self {
                    $(Self::$command(command) => command.run(connection).await,)*
                }
            }
        }
    };
}

// `--help` keeps this order. A struct called `CloseWave` is the command `close-wave`.
commands! {
    demo::Demo,
    init::Init,
    check::Check,
    simulate::Simulate,
    select::Select,
    select::Pick,
    select::Replace,
    serve::Serve,
    assemblies::Create,
    configure::Configure,
    assemblies::List,
    status::Status,
    enroll::Enroll,
    rename::Rename,
    rename::Renamings,
    people::Person,
    people::Update,
    people::Withdraw,
    people::Erase,
    retention::Due,
    retention::EraseDue,
    register::Register,
    register::Summary,
    people::Receipt,
    cycle::Commit,
    cycle::Announce,
    cycle::Randomness,
    panels::Draw,
    volunteers::Mail,
    volunteers::Codes,
    volunteers::Volunteers,
    volunteers::Volunteer,
    volunteers::Forget,
    volunteers::Pool,
    volunteers::ClosePool,
    panels::Panel,
    panels::Sitting,
    volunteers::FormerMembers,
    seats::Invite,
    seats::Letters,
    replies::Reply,
    replies::Replies,
    seats::CloseWave,
    seats::Reserve,
    substitutes::Substitute,
    substitutes::Reinstate,
    cycle::Renew,
    cycle::Abandon,
    dates::Resume,
    dates::CorrectDate,
    report::Report,
    log::Log,
    audit::Checkpoint,
    audit::Proof,
    audit::Groups,
    audit::Export,
    verify::Verify,
    witness::Witness,
    assemblies::Publish,
    assemblies::Delete,
    token::Token,
    backup::Backup,
    backup::CheckBackup,
    backup::Restore,
    scrub::Scrub,
    manual::Completions,
    manual::Man,
}
