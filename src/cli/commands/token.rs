//! `token`: makes, lists and revokes tokens, and gets a locked-out operator back in.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::NonEmptyStringValueParser;
use jiff::Timestamp;
use jiff::tz::TimeZone;
use tempfile::NamedTempFile;

use super::Run;
use crate::api::proto::{self, CreateTokenRequest, ListTokensRequest, RevokeTokenRequest};
use crate::cli::client::Connection;
use crate::cli::output::Destination;
use crate::cli::terminal::{note, say, warn};
use crate::cli::times;
use crate::daemon::clock::{Clock, SystemClock};
use crate::daemon::{ADMIN_TOKEN_FILE, Role, Tokens};
use crate::error::{Code, Error, Result};
use crate::files::output::{Cell, Table};
use crate::numbering::Time;

/// Make, list and revoke tokens
#[derive(clap::Args)]
pub struct Token {
    #[command(subcommand)]
    command: TokenCommand,
}

#[derive(clap::Subcommand)]
enum TokenCommand {
    Create(Create),
    List(List),
    Revoke(Revoke),
    Recover(Recover),
}

impl Run for Token {
    async fn run(self, connection: &Connection) -> Result<()> {
        match self.command {
            TokenCommand::Create(command) => command.run(connection).await,
            TokenCommand::List(command) => command.run(connection).await,
            TokenCommand::Revoke(command) => command.run(connection).await,
            TokenCommand::Recover(command) => command.run(connection).await,
        }
    }
}

/// Make a token and print its secret, this once
#[derive(clap::Args)]
struct Create {
    /// Shown in the public log beside each act: name an office, not a person
    name: String,
    /// What the token may do
    #[arg(long)]
    role: Role,
    /// Confine the token to this assembly
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    assembly: Option<String>,
    /// When it stops working: a day, a time in UTC, or a length such as "90 days" [default: never]
    #[arg(long, value_name = "WHEN")]
    expires: Option<String>,
    /// Write the secret to this new file, readable by its owner only
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Run for Create {
    async fn run(self, connection: &Connection) -> Result<()> {
        // The secret is shown only once, so its file must be known to work before the token's name
        // is used up.
        let file = self.output.map(SecretFile::prepare).transpose()?;

        let role = self.role;
        let expires = self.expires.as_deref().map(read_expiry).transpose()?;
        let request = CreateTokenRequest {
            name: self.name,
            role: proto::Role::from(role).into(),
            assembly: self.assembly.unwrap_or_default(),
            expire_time: expires.map(|time| time.0),
        };
        let client = connection.open().await?;
        let created = client.admin().create_token(request).await?.into_inner();
        let token = created.token.unwrap_or_default();
        let name = token.name;

        if token.expire_time.map(Time) != expires {
            let cause = "this daemon is too old for tokens that expire";
            return Err(made_in_vain(&name, Code::WrongState, cause));
        }
        if let Some(time) = expires {
            let time = times::show(time, &TimeZone::UTC);
            note(&format!("The token expires at {time}."));
        }

        let Some(file) = file else {
            note(&format!(
                "Made the {role} token {name}. Its secret is not shown again."
            ));
            return say(created.secret);
        };
        let path = file.path.clone();
        if let Err(error) = file.write(&created.secret) {
            let cause = Error::file("write", &path, error).cause();
            return Err(made_in_vain(&name, Code::File, &cause));
        }
        say(format!(
            "Wrote the {role} token {name} to {}.",
            path.display()
        ))
    }
}

/// A day stands for its end.
fn read_expiry(text: &str) -> Result<Time> {
    let number = text.strip_suffix(['m', 'M']).map(str::trim);
    if let Some(Ok(number)) = number.map(str::parse::<u64>) {
        return Err(Error::worded(
            Code::InvalidArgument,
            format!("{text:?} could be minutes or months"),
            format!("write \"{number} months\" or \"{number} minutes\""),
        ));
    }
    times::read_day_or_time(text, &TimeZone::UTC, SystemClock.now())
}

/// The token exists, but its secret is not handed over.
fn made_in_vain(name: &str, code: Code, cause: &str) -> Error {
    Error::worded(
        code,
        format!("the token {name} was made, but nobody has its secret: {cause}"),
        format!("run `allot token revoke {name}`, mend that, and make one with another name"),
    )
}

/// A file that only its owner can read, and that gets its name only when it holds the secret.
struct SecretFile {
    path: PathBuf,
    draft: NamedTempFile,
}

impl SecretFile {
    fn prepare(path: PathBuf) -> Result<Self> {
        if path.exists() {
            let path = path.display();
            return Err(Error::worded(
                Code::AlreadyExists,
                format!("{path} exists, and may hold the only copy of another token"),
                "remove it, or name another file",
            ));
        }

        let folder = path.parent().unwrap_or(Path::new("."));
        let draft = NamedTempFile::new_in(folder)
            .map_err(|error| Error::file("write", &path, error.kind()))?;
        Ok(Self { path, draft })
    }

    fn write(mut self, secret: &str) -> io::Result<()> {
        writeln!(self.draft, "{secret}")?;
        self.draft.as_file().sync_all()?;
        self.draft.persist_noclobber(&self.path)?;
        Ok(())
    }
}

/// List tokens, without their secrets
#[derive(clap::Args)]
struct List {
    #[command(flatten)]
    destination: Destination,
}

impl Run for List {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let answer = client.admin().list_tokens(ListTokensRequest {}).await?;
        let tokens = answer.into_inner().tokens;

        // Programs read this table, so it gains a column only where tokens expire.
        let any_expires = tokens.iter().any(|token| token.expire_time.is_some());
        let mut columns = vec!["name", "role", "assembly", "created", "revoked"];
        columns.extend(any_expires.then_some("expires"));

        let mut table = Table::new(&columns);
        for token in tokens {
            if token.revocation_pending {
                warn(&format!(
                    "the revocation of {} is not stored: the token is refused now, but a restart \
                     would make it work again",
                    token.name
                ));
            }

            let role = Role::try_from(token.role())?;
            let assembly = (!token.assembly.is_empty()).then_some(token.assembly);
            let mut row: Vec<Cell> = vec![
                token.name.into(),
                role.to_string().into(),
                assembly.into(),
                utc_cell(token.create_time),
                token.revoke_time.map(utc_cell).into(),
            ];
            if any_expires {
                row.push(token.expire_time.map(utc_cell).into());
            }
            table.rows.push(row);
        }
        self.destination.write_table(&table)
    }
}

fn utc_cell(seconds: i64) -> Cell {
    let time = Timestamp::from_second(seconds).ok();
    time.map(|time| time.to_string()).into()
}

/// End a token at once, with its open streams and browser sessions
#[derive(clap::Args)]
struct Revoke {
    /// As `allot token list` shows it
    name: String,
}

impl Run for Revoke {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let request = RevokeTokenRequest {
            name: self.name.clone(),
        };
        client.admin().revoke_token(request).await?;

        say(format!("Revoked the token {}.", self.name))
    }
}

/// Write a new DIR/admin.token when the old one is lost; the daemon must be stopped
#[derive(clap::Args)]
struct Recover {
    /// The daemon's data directory
    #[arg(long, env = "ALLOT_DATA", value_name = "DIR")]
    data: PathBuf,
    /// Also revoke every other token, as after a break-in or the restore of an old backup
    #[arg(long)]
    revoke_others: bool,
}

impl Run for Recover {
    async fn run(self, _: &Connection) -> Result<()> {
        let name = Tokens::recover(&self.data, self.revoke_others, SystemClock.now())?;

        let others = if self.revoke_others {
            "All others are revoked"
        } else {
            "All others hold until you revoke them"
        };
        say(format!(
            "Wrote the admin token {name} to {}. {others}.",
            self.data.join(ADMIN_TOKEN_FILE).display()
        ))
    }
}
