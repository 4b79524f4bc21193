//! `verify`: checks a bundle or a receipt, with no daemon and no network.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::Run;
use super::backup::refuse_backup;
use crate::cli::client::Connection;
use crate::cli::input::{open_file, read_checkpoints, read_small_text};
use crate::cli::output::json;
use crate::cli::progress::Bar;
use crate::cli::terminal::{lines, print};
use crate::error::Result;
use crate::verify::{Pins, verify};
use crate::wording::Verdict;

/// Check a bundle or a receipt, offline
#[derive(clap::Args)]
pub struct Verify {
    /// A bundle from `allot export`, or a receipt
    file: PathBuf,
    /// The council's published key, or a file that holds it
    #[arg(long)]
    key: Option<String>,
    /// A checkpoint that was published earlier; proves that history was only appended to. May be
    /// repeated
    #[arg(long, value_name = "CHECKPOINT")]
    since: Vec<PathBuf>,
    /// For people without it
    #[arg(long, value_parser = ["text", "json"])]
    format: Option<String>,
}

impl Run for Verify {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let pins = Pins {
            key: self.key.as_deref().map(read_key).transpose()?,
            since: read_checkpoints(&self.since)?,
        };
        let verdict = verify_file(&self.file, &pins)?;

        if self.format.as_deref() == Some("json") {
            print(&json(&verdict))
        } else {
            print(&text(&verdict))
        }
    }
}

pub fn verify_file(path: &Path, pins: &Pins) -> Result<Verdict> {
    let mut file = BufReader::with_capacity(1 << 16, open_file(path)?);
    refuse_backup(path, file.fill_buf().unwrap_or_default())?;
    verify(file, pins, &Bar::of_phases()).map(Verdict::of)
}

/// Takes a key itself, which looks like `name+id+bytes`, or the name of a file that holds one.
fn read_key(given: &str) -> Result<String> {
    let path = Path::new(given);
    if given.contains('+') && !path.is_file() {
        Ok(given.trim().to_owned())
    } else {
        Ok(read_small_text(path)?.trim().to_owned())
    }
}

fn text(verdict: &Verdict) -> String {
    let kind = match verdict.kind {
        "auditor" => "auditor's bundle",
        "public" => "public bundle",
        other => other,
    };
    let mut text = lines([
        format!("Verified: the {kind} of {}.", verdict.assembly),
        format!("Key: {}", verdict.key),
    ]);

    let sections = [
        ("Checked", &verdict.checked),
        ("Not checked", &verdict.not_checked),
        ("You still have to trust", &verdict.trust),
        ("Take note", &verdict.notices),
    ];
    for (title, items) in sections {
        if !items.is_empty() {
            text += &format!("\n{title}:\n");
            text += &lines(items.iter().map(|item| format!("  - {item}")));
        }
    }
    text
}
