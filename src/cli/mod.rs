//! The command line. It parses arguments, calls, and turns data into tables and sentences. Commands
//! that need a daemon are gRPC clients like any other.
//!
//! The commands are in `commands`, and the files beside that folder hold what they share.

mod arguments;
pub mod client;
mod commands;
mod download;
mod early_end;
mod enum_words;
pub mod input;
pub mod output;
mod progress;
mod queries;
mod read_flags;
mod signals;
pub mod terminal;
pub mod times;

use std::process::ExitCode;

use clap::{Arg, CommandFactory, FromArgMatches, Parser};
use tokio::runtime::Runtime;

use self::client::Connection;
use self::commands::Command;
use crate::error::{Error, Result};
use crate::files::output::printable;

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

One panel from volunteers, under quotas, with no daemon:
  allot select quotas.csv pool.csv --seats 30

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

/// Runs the command line that this process was started with.
pub fn run() -> ExitCode {
    let cli = definition()
        .try_get_matches()
        .and_then(|matches| Cli::from_arg_matches(&matches))
        .unwrap_or_else(|usage| terminal::exit_with(&usage));

    let Err(error) = execute(cli) else {
        return ExitCode::SUCCESS;
    };
    for line in format!("error: {error}").lines() {
        terminal::note(&printable(line));
    }
    ExitCode::FAILURE
}

fn execute(cli: Cli) -> Result<()> {
    let runtime = Runtime::new()
        .map_err(|error| Error::internal(format!("cannot start threads: {error}")))?;
    let outcome = runtime.block_on(cli.command.run(&cli.connection));

    // A plan that is under way starts again with the daemon, so it need not hold up the exit.
    runtime.shutdown_background();
    outcome
}

/// All commands and arguments, as parsing, help, man pages and completions see them.
fn definition() -> clap::Command {
    let mut definition = Cli::command();
    // This copies the global arguments, which say how to reach a daemon, into every command.
    definition.build();

    let offline_commands: Vec<String> = definition
        .get_subcommands()
        .zip(Command::ARE_OFFLINE)
        .filter(|&(_, &is_offline)| is_offline)
        .map(|(command, _)| command.get_name().to_owned())
        .collect();
    for name in offline_commands {
        definition = definition.mut_subcommand(name, |command| command.mut_args(hide_if_global));
    }
    definition
}

fn hide_if_global(argument: Arg) -> Arg {
    if argument.is_global_set() {
        argument.hide(true)
    } else {
        argument
    }
}
