//! The commands. Those that need a daemon are gRPC clients like any other.

mod assemblies;
mod audit;
mod backup;
mod bar;
mod check;
pub mod client;
mod common;
mod cycle;
mod demo;
mod enroll;
mod init;
pub mod input;
mod manual;
mod panels;
mod people;
mod report;
mod seats;
mod serve;
mod simulate;
mod status;
mod token;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::{Error, Result};
use crate::files::output;
use client::Connection;

const OVERVIEW: &str = "\
A first assembly:
  allot init register.csv --output town.toml     settings from the columns; read and edit them
  allot simulate town.toml register.csv          rehearse, with no daemon and no record
  allot serve --data DIR                         in another terminal
  export ALLOT_TOKEN_FILE=DIR/admin.token
  allot create town.toml
  allot enroll NAME register.csv
  allot commit NAME
  allot draw NAME --term 1

Exit status: 0 done, 1 refused or not verified, 2 wrong usage.";

/// Plans, releases and proves the panels of a permanent citizens' assembly
#[derive(Parser)]
#[command(name = "allot", version, after_help = OVERVIEW, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    connection: Connection,
}

#[derive(Subcommand)]
enum Command {
    /// Tell the whole story on a made-up town, through a real daemon
    Demo(demo::Args),
    /// Write a commented settings file from a register's columns
    Init(init::Args),
    /// Try settings and a register, without a daemon
    Check(check::Args),
    /// Rehearse whole cycles and compare the methods, with no daemon and no record
    Simulate(simulate::Args),
    /// Run the daemon
    Serve(serve::Args),
    /// Create an assembly from a settings file
    Create(assemblies::SettingsFile),
    /// Replace an assembly's settings, before or between cycles
    Configure(assemblies::Configure),
    /// List the assemblies
    List(common::Shown),
    /// Show the calendar, what is awaited and what comes next
    Status(status::Args),
    /// Take a register file in: all of it, or on any fault none
    Enroll(enroll::Args),
    /// Look one person up
    Person(people::Lookup),
    /// Change fields of one person
    Update(people::Update),
    /// Take people out of the register
    Withdraw(people::Ids),
    /// Remove people's ids and details from the daemon's disk for good
    Erase(people::Ids),
    /// Write out the present register
    Register(people::Listing),
    /// Count the register by category
    Summary(people::Listing),
    /// Give a resident proof that they were in the committed register
    Receipt(people::Receipt),
    /// Commit to a cycle and seal its plan
    Commit(cycle::Commit),
    /// Fix the register for a term and name the public value that will decide it
    Announce(cycle::Announce),
    /// Enter a ceremony's outcome, or a drand round from a file
    Randomness(cycle::Randomness),
    /// Release a term's panel; asking again in the same cycle gives the same panel
    Draw(panels::Draw),
    /// Show released panels, as drawn or as seated
    Panel(panels::Panel),
    /// Show who sits on a date
    Sitting(panels::Sitting),
    /// Open a wave of invitations and write its mail-merge table
    Invite(seats::Invite),
    /// Write a term's invitations again, with their replies
    Letters(seats::Letters),
    /// Record one person's reply
    Reply(seats::OneReply),
    /// Record replies from a file
    Replies(seats::ReplyFile),
    /// Close the open wave and seat the first on each list who accepted
    CloseWave(seats::Close),
    /// Replace a member from the seat's call list
    Substitute(seats::Substitute),
    /// Commit to the next cycle, from today's register
    Renew(cycle::Renew),
    /// Give up the cycle or an announcement, with a public reason
    Abandon(cycle::Abandon),
    /// Measure how well the released panels mirror the population
    Report(report::Args),
    /// Show the public log, or follow it
    Log(audit::Log),
    /// Print the latest signed checkpoint, for publishing
    Checkpoint(audit::Checkpoint),
    /// Print an inclusion or consistency proof
    Proof(audit::Proof),
    /// Show an auditor the groups, hierarchy or chains behind a plan
    Groups(audit::Groups),
    /// Save a public or an auditor's bundle
    Export(audit::Export),
    /// Check a bundle or a receipt, offline
    Verify(verify::Args),
    /// Open an assembly's checkpoints, public bundle and totals to everybody
    Publish(assemblies::Publish),
    /// Make, list and revoke tokens
    Token(token::Args),
    /// Save a consistent copy of everything from the running daemon
    Backup(backup::Backup),
    /// Fill an empty data directory from a backup
    Restore(backup::Restore),
    /// Print a shell's completion script
    Completions(manual::Completions),
    /// Print or write the man pages
    Man(manual::Man),
}

/// Their help leaves out how to reach a daemon.
const OFFLINE: [&str; 9] = [
    "demo",
    "init",
    "check",
    "simulate",
    "serve",
    "verify",
    "restore",
    "completions",
    "man",
];

fn definition() -> clap::Command {
    let mut command = Cli::command();
    command.build();
    let offline = |command: clap::Command| {
        command.mut_args(|arg| {
            if arg.is_global_set() {
                arg.hide(true)
            } else {
                arg
            }
        })
    };
    OFFLINE.iter().fold(command, |command, name| {
        command.mut_subcommand(name, offline)
    })
}

/// Runs the command line that this process was started with.
pub fn run() -> ExitCode {
    let Cli {
        command,
        connection,
    } = Cli::from_arg_matches(&definition().get_matches()).unwrap_or_else(|usage| usage.exit());
    let done = tokio::runtime::Runtime::new()
        .map_err(|error| Error::internal(format!("cannot start threads: {error}")))
        .and_then(|runtime| {
            let done = runtime.block_on(dispatch(command, &connection));
            // A plan under way starts again at the next start, so it need not hold up the exit.
            runtime.shutdown_background();
            done
        });
    let Err(error) = done else {
        return ExitCode::SUCCESS;
    };
    let text = format!("error: {error}");
    text.lines()
        .for_each(|line| output::note(&output::printable(line)));
    ExitCode::FAILURE
}

async fn dispatch(command: Command, connection: &Connection) -> Result<()> {
    let daemon = || connection.open();
    match command {
        Command::Demo(args) => demo::run(args).await,
        Command::Init(args) => init::run(args),
        Command::Check(args) => check::run(args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Serve(args) => serve::run(args).await,
        Command::Create(args) => assemblies::create(args, connection).await,
        Command::Configure(args) => assemblies::configure(args, connection).await,
        Command::List(args) => assemblies::list(args, daemon().await?).await,
        Command::Status(args) => status::run(args, daemon().await?).await,
        Command::Enroll(args) => enroll::run(args, daemon().await?).await,
        Command::Person(args) => people::lookup(args, daemon().await?).await,
        Command::Update(args) => people::update(args, daemon().await?).await,
        Command::Withdraw(args) => people::withdraw(args, daemon().await?).await,
        Command::Erase(args) => people::erase(args, daemon().await?).await,
        Command::Register(args) => people::register(args, daemon().await?).await,
        Command::Summary(args) => people::summary(args, daemon().await?).await,
        Command::Receipt(args) => people::receipt(args, daemon().await?).await,
        Command::Commit(args) => cycle::commit(args, daemon().await?).await,
        Command::Announce(args) => cycle::announce(args, daemon().await?).await,
        Command::Randomness(args) => cycle::randomness(args, daemon().await?).await,
        Command::Draw(args) => panels::draw(args, daemon().await?).await,
        Command::Panel(args) => panels::panel(args, daemon().await?).await,
        Command::Sitting(args) => panels::sitting(args, daemon().await?).await,
        Command::Invite(args) => seats::invite(args, daemon().await?).await,
        Command::Letters(args) => seats::letters(args, daemon().await?).await,
        Command::Reply(args) => seats::reply(args, daemon().await?).await,
        Command::Replies(args) => seats::replies(args, daemon().await?).await,
        Command::CloseWave(args) => seats::close_wave(args, daemon().await?).await,
        Command::Substitute(args) => seats::substitute(args, daemon().await?).await,
        Command::Renew(args) => cycle::renew(args, daemon().await?).await,
        Command::Abandon(args) => cycle::abandon(args, daemon().await?).await,
        Command::Report(args) => report::run(args, daemon().await?).await,
        Command::Log(args) => audit::log(args, daemon().await?).await,
        Command::Checkpoint(args) => audit::checkpoint(args, daemon().await?).await,
        Command::Proof(args) => audit::proof(args, daemon().await?).await,
        Command::Groups(args) => audit::groups(args, daemon().await?).await,
        Command::Export(args) => audit::export(args, daemon().await?).await,
        Command::Verify(args) => verify::run(&args),
        Command::Publish(args) => assemblies::publish(args, daemon().await?).await,
        Command::Token(args) => token::run(args, connection).await,
        Command::Backup(args) => backup::backup(args, daemon().await?).await,
        Command::Restore(args) => backup::restore(&args),
        Command::Completions(args) => manual::completions(args, definition()),
        Command::Man(args) => manual::man(args, definition()),
    }
}
