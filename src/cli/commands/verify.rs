//! `verify`: checks a bundle, a receipt or a lottery's record, with no daemon and no network.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Run;
use super::backup::refuse_backup;
use super::select::{facts, read_details, read_record};
use crate::cli::client::Connection;
use crate::cli::input::{open_file, read_checkpoints, read_small_text};
use crate::cli::output::json;
use crate::cli::progress::Bar;
use crate::cli::terminal::{lines, print};
use crate::error::{Code, Error, Result};
use crate::files::ReadOptions;
use crate::ledger::Hash;
use crate::verify::lottery::{Record, fingerprint, is_record};
use crate::verify::{Pins, verify, verify_in_pool};
use crate::wording::Verdict;
use crate::wording::lottery::LotteryVerdict;

/// Check a bundle, a receipt or a lottery's record, offline
#[derive(clap::Args)]
pub struct Verify {
    /// A bundle from `allot export`, a receipt, or a record from `allot select`
    file: PathBuf,
    /// The council's published key, or a file that holds it
    #[arg(long)]
    key: Option<String>,
    /// A checkpoint that was published earlier; proves that history was only appended to. May be
    /// repeated
    #[arg(long, value_name = "CHECKPOINT")]
    since: Vec<PathBuf>,
    /// For a volunteer's receipt: a bundle of the assembly; shows that they were in the pool
    #[arg(long, value_name = "FILE", conflicts_with_all = ["commitment", "pool"])]
    bundle: Option<PathBuf>,
    /// For a lottery: the commitment that was published, as a file or as its SHA-256
    #[arg(long, value_name = "FILE", conflicts_with_all = ["key", "since"])]
    commitment: Option<String>,
    /// For a lottery: the pool of volunteers that it must have been made from
    #[arg(long, value_name = "FILE", conflicts_with_all = ["key", "since"])]
    pool: Option<PathBuf>,
    /// For people without it
    #[arg(long, value_parser = ["text", "json"])]
    format: Option<String>,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Verify {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let pins = Pins {
            key: self.key.as_deref().map(read_key).transpose()?,
            since: read_checkpoints(&self.since)?,
        };
        let mut file = open(&self.file)?;
        if self.bundle.is_none() && is_record(file.fill_buf().unwrap_or_default()) {
            return self.verify_lottery(file);
        }
        if self.commitment.is_some() || self.pool.is_some() {
            return Err(self.misplaced("is not a lottery's record", "--commitment and --pool"));
        }

        let verdict = match &self.bundle {
            Some(bundle) => Verdict::of(verify_in_pool(file, open(bundle)?, &pins, &())?),
            None => verify_opened(file, &pins)?,
        };
        if self.wants_json() {
            print(&json(&verdict))
        } else {
            print(&text(&verdict))
        }
    }
}

impl Verify {
    fn verify_lottery(&self, file: BufReader<File>) -> Result<()> {
        if self.key.is_some() || !self.since.is_empty() {
            return Err(self.misplaced(
                "is a lottery's record, which has no key",
                "--key and --since",
            ));
        }
        let published = self
            .commitment
            .as_deref()
            .map(read_commitment)
            .transpose()?;
        let record = read_record(&self.file, file, published.as_ref())?;
        read_details(&record, self.pool.as_deref(), &self.reading)?;
        let verdict = LotteryVerdict::of(&record, published.is_some(), self.pool.is_some());

        if !self.wants_json() {
            return print(&lottery_text(&record, &verdict));
        }
        let kind = "lottery";
        print(&json(&LotteryAnswer {
            kind,
            verdict,
            facts: facts(&record),
        }))
    }

    fn wants_json(&self) -> bool {
        self.format.as_deref() == Some("json")
    }

    /// A flag that was passed over in silence would seem to have been checked.
    fn misplaced(&self, what: &str, flags: &str) -> Error {
        let cause = format!("{} {what}", self.file.display());
        Error::worded(Code::InvalidArgument, cause, format!("leave out {flags}"))
    }
}

#[derive(Serialize)]
struct LotteryAnswer {
    kind: &'static str,
    #[serde(flatten)]
    verdict: LotteryVerdict,
    #[serde(flatten)]
    facts: serde_json::Value,
}

pub fn verify_file(path: &Path, pins: &Pins) -> Result<Verdict> {
    verify_opened(open(path)?, pins)
}

fn open(path: &Path) -> Result<BufReader<File>> {
    let mut file = BufReader::with_capacity(1 << 16, open_file(path)?);
    refuse_backup(path, file.fill_buf().unwrap_or_default())?;
    Ok(file)
}

fn verify_opened(file: BufReader<File>, pins: &Pins) -> Result<Verdict> {
    verify(file, pins, &Bar::of_phases()).map(Verdict::of)
}

/// Takes a commitment's fingerprint, or the name of a file that holds either that or the commitment.
fn read_commitment(given: &str) -> Result<Hash> {
    let in_hex = |text: &str| {
        let mut bytes = [0; 32];
        hex::decode_to_slice(text.trim(), &mut bytes)
            .ok()
            .map(|()| Hash(bytes))
    };
    if let Some(hash) = in_hex(given) {
        return Ok(hash);
    }

    let text = read_small_text(Path::new(given))?;
    let is_commitment = is_record(text.as_bytes()) && text.lines().count() == 1;
    let hash = in_hex(&text).or_else(|| is_commitment.then(|| fingerprint(text.trim_end())));
    hash.ok_or_else(|| {
        let cure = "give the one line that was published, or its SHA-256";
        Error::worded(
            Code::InvalidArgument,
            format!("{given} is not a commitment"),
            cure,
        )
    })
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
    let heading = lines([
        format!("Verified: the {kind} of {}.", verdict.assembly),
        format!("Key: {}", verdict.key),
    ]);

    heading
        + &sections([
            &verdict.checked,
            &verdict.not_checked,
            &verdict.trust,
            &verdict.notices,
        ])
        + &section("On record, and ordinary", &verdict.on_record)
}

fn lottery_text(record: &Record, verdict: &LotteryVerdict) -> String {
    let mut text = lines([
        "Verified: the record of a lottery among volunteers.".to_owned(),
        format!("Commitment: {}", record.fingerprint),
    ]);
    text += &sections([
        &verdict.checked,
        &verdict.not_checked,
        &verdict.trust,
        &verdict.notices,
    ]);
    text += &section(
        "Quotas, to compare with those that were agreed",
        &verdict.quotas,
    );

    if let Some(drawn) = &record.drawn {
        let ids = drawn
            .members
            .iter()
            .map(|&member| record.list.roster.ids[member].as_str());
        text += "\n";
        text += &lines([format!("Panel: {}", Vec::from_iter(ids).join(", "))]);
    }
    text
}

fn sections(lists: [&Vec<String>; 4]) -> String {
    let titles = [
        "Checked",
        "Not checked",
        "You still have to trust",
        "Take note",
    ];
    titles
        .into_iter()
        .zip(lists)
        .map(|(title, items)| section(title, items))
        .collect()
}

fn section(title: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    format!("\n{title}:\n") + &lines(items.iter().map(|item| format!("  - {item}")))
}
