//! `allot token`: makes, lists and revokes tokens, and gets a locked-out operator back in.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::client::Connection;
use super::common::{Shown, say};
use crate::api::proto;
use crate::daemon::clock::{Clock, SystemClock};
use crate::daemon::{ADMIN_TOKEN_FILE, Role, Tokens};
use crate::error::{Code, Error, Result};
use crate::files::output::{self, Cell, Table};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Make a token and print its secret, this once
    Create(Create),
    /// List tokens, without their secrets
    List(Shown),
    /// End a token at once, with its open streams and browser sessions
    Revoke {
        /// As `allot token list` shows it
        name: String,
    },
    /// Write a new DIR/admin.token when the old one is lost; the daemon must be stopped
    Recover {
        /// The daemon's data directory
        #[arg(long, env = "ALLOT_DATA", value_name = "DIR")]
        data: PathBuf,
        /// Also revoke every other token, as after a break-in or the restore of an old backup
        #[arg(long)]
        revoke_others: bool,
    },
}

#[derive(clap::Args)]
struct Create {
    /// Shown in the public log beside each act: name an office, not a person
    name: String,
    /// What the token may do
    #[arg(long)]
    role: Role,
    /// Confine the token to this assembly
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    assembly: Option<String>,
    /// Write the secret to this new file, readable by its owner only
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub async fn run(args: Args, connection: &Connection) -> Result<()> {
    match args.command {
        Command::Create(args) => create(args, connection).await,
        Command::List(shown) => {
            let answer = connection
                .open()
                .await?
                .admin()
                .list_tokens(proto::ListTokensRequest {})
                .await;
            shown.table(&table(answer?.into_inner().tokens)?)
        }
        Command::Revoke { name } => {
            let request = proto::RevokeTokenRequest { name: name.clone() };
            connection
                .open()
                .await?
                .admin()
                .revoke_token(request)
                .await?;
            say(format!("Revoked the token {name}."))
        }
        Command::Recover {
            data,
            revoke_others,
        } => {
            let name = Tokens::recover(&data, revoke_others, SystemClock.now())?;
            let others = if revoke_others {
                "All others are revoked"
            } else {
                "All others hold until you revoke them"
            };
            say(format!(
                "Wrote the admin token {name} to {}. {others}.",
                data.join(ADMIN_TOKEN_FILE).display()
            ))
        }
    }
}

async fn create(
    Create {
        name,
        role,
        assembly,
        output,
    }: Create,
    connection: &Connection,
) -> Result<()> {
    // The secret is shown only once, so its file must be known to work before the name is used up.
    let file = output
        .as_deref()
        .map(|path| Ok::<_, Error>((path, private_file(path)?)))
        .transpose()?;
    let request = proto::CreateTokenRequest {
        name,
        role: proto::Role::from(role).into(),
        assembly: assembly.unwrap_or_default(),
    };
    let created = connection
        .open()
        .await?
        .admin()
        .create_token(request)
        .await?
        .into_inner();
    let name = created.token.unwrap_or_default().name;
    let Some((path, mut file)) = file else {
        output::note(&format!(
            "Made the {role} token {name}. Its secret is not shown again."
        ));
        return say(created.secret);
    };
    writeln!(file, "{}", created.secret)
        .and_then(|()| file.as_file().sync_all())
        .and_then(|()| file.persist_noclobber(path).map_err(|failed| failed.error))
        .map_err(|error| Error::file("write", path, error))?;
    say(format!(
        "Wrote the {role} token {name} to {}.",
        path.display()
    ))
}

fn private_file(path: &Path) -> Result<tempfile::NamedTempFile> {
    if path.exists() {
        return Err(Error::worded(
            Code::AlreadyExists,
            format!(
                "{} exists, and may hold the only copy of another token",
                path.display()
            ),
            "remove it, or name another file",
        ));
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    tempfile::NamedTempFile::new_in(folder)
        .map_err(|error| Error::file("write", path, error.kind()))
}

fn table(tokens: Vec<proto::Token>) -> Result<Table> {
    let time = |seconds: Option<i64>| {
        let time = seconds.and_then(|seconds| jiff::Timestamp::from_second(seconds).ok());
        time.map_or(Cell::Empty, |time| Cell::Text(time.to_string()))
    };
    let row = |token: proto::Token| {
        let role = Cell::Text(Role::try_from(token.role())?.to_string());
        let assembly = if token.assembly.is_empty() {
            Cell::Empty
        } else {
            Cell::Text(token.assembly)
        };
        Ok(vec![
            Cell::Text(token.name),
            role,
            assembly,
            time(Some(token.create_time)),
            time(token.revoke_time),
        ])
    };
    let columns = ["name", "role", "assembly", "created", "revoked"]
        .map(String::from)
        .into();
    Ok(Table {
        columns,
        rows: tokens.into_iter().map(row).collect::<Result<_>>()?,
    })
}
