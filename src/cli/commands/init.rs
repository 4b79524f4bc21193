//! `init`: settings to start from, guessed from a register's columns.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::Run;
use crate::cli::client::Connection;
use crate::cli::input;
use crate::cli::output::named_file;
use crate::cli::terminal::{note, print, warn};
use crate::error::{Code, Error, Result};
use crate::files::ReadOptions;
use crate::files::template::name_after;
use crate::setup::init::propose_settings;

/// Write a commented settings file from a register's columns
#[derive(clap::Args)]
pub struct Init {
    /// The register: CSV, a workbook or a zip archive, or - for standard input
    register: PathBuf,
    /// Write the settings to this new file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The assembly's name [default: after the register's file]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Init {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let file_name = self.register.file_name().unwrap_or_default();
        let name = self
            .name
            .unwrap_or_else(|| name_after(&file_name.to_string_lossy()));
        let proposal = propose_settings(input::open(&self.register)?, &name, &self.reading)?;

        match named_file(self.output.as_deref()) {
            Some(path) => write_new(path, &proposal.text)?,
            None => print(&proposal.text)?,
        }

        match proposal.trial {
            Ok(register) => input::report_reading(&register),
            Err(error) => warn(&format!(
                "the register does not pass these settings yet: {error}"
            )),
        }
        if let Some(doubt) = proposal.groups.doubt() {
            warn(&doubt);
        }
        for rule in &proposal.rules {
            note(&rule.to_string());
        }
        if !proposal.has_age_limit {
            note(
                "no dates or years of birth could be read, so these settings have no age limit: \
                 any children in the register can be drawn",
            );
        }
        if let Some(path) = self.output {
            let register = self.register.display();
            note(&format!("next: allot check {} {register}", path.display()));
        }
        Ok(())
    }
}

/// Never overwrites, since the file may hold settings that somebody has edited.
fn write_new(path: &Path, text: &str) -> Result<()> {
    let written = File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));

    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => Error::worded(
            Code::AlreadyExists,
            format!("{} already exists", path.display()),
            "remove it, or choose another name",
        ),
        _ => Error::file("write", path, error),
    })
}
