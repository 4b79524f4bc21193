//! Checks bundles and receipts offline, by replaying them through `assembly`.
//!
//! Knows nothing of storage or networks.

// A new event must be given a meaning wherever it is matched.
#![warn(clippy::wildcard_enum_match_arm)]

pub mod bundle;
pub mod findings;
mod lines;
pub mod lottery;
mod pins;
mod receipt;
pub mod replay;
mod reply;
pub mod steering;
mod volunteer;
mod witnessing;

use std::io::{BufRead, Seek};

pub use findings::{Findings, Repeated};
pub use pins::Pins;

use crate::assembly::event::Event;
use crate::assembly::receipt::RowClaim;
use crate::assembly::records::RecordClaim;
use crate::assembly::recruiting::AnswersClaim;
use crate::assembly::timeline::Timeline;
use crate::error::verify::{EntryLabel, Failure, VerifyRefusal};
use crate::error::{Error, Result};
use crate::sortition::Progress;
use bundle::{BundleHeader, BundleKind};
use lines::{Lines, unreadable};
use receipt::{begins_like, line_in};

/// Checks a bundle or a receipt. An error names the first step that fails.
pub fn verify(
    mut file: impl BufRead + Seek,
    pins: &Pins,
    progress: &dyn Progress,
) -> Result<Findings> {
    if let Some(line) = line_in::<AnswersClaim>(&mut file)? {
        pins.must_name_no_witness()?;
        return Ok(volunteer::verify(&line, pins)?.findings);
    }
    if let Some(line) = line_in::<RecordClaim>(&mut file)? {
        pins.must_name_no_witness()?;
        return Ok(reply::verify(&line, pins)?.findings);
    }

    let mut lines = Lines::new(&mut file);
    let first_line = lines.first()?;
    if begins_like::<RowClaim>(&first_line) {
        lines.end()?;
        pins.must_name_no_witness()?;
        return receipt::verify(&first_line, pins);
    }

    file.rewind().map_err(unreadable)?;
    let (findings, _) = verify_bundle(file, pins, progress)?;
    Ok(findings)
}

/// Checks a receipt and a bundle: that a volunteer's answers were in the pool, or that the record
/// of a reply still stands.
pub fn verify_in_bundle(
    mut receipt: impl BufRead,
    bundle: impl BufRead + Seek,
    pins: &Pins,
    progress: &dyn Progress,
) -> Result<Findings> {
    pins.must_name_no_witness()?;
    let mut pins = pins.clone();
    let since = std::mem::take(&mut pins.since);

    // The bundle must continue the very history that the receipt is from.
    let verify_from = |key: &str, checkpoint: &str| {
        let pins = Pins {
            key: Some(key.to_owned()),
            since: [since, vec![checkpoint.to_owned()]].concat(),
            ..Pins::default()
        };
        verify_bundle(bundle, &pins, progress)
    };

    if let Some(line) = line_in::<RecordClaim>(&mut receipt)? {
        let recorded = reply::verify(&line, &pins)?;
        let (findings, timeline) = verify_from(&recorded.findings.key, &recorded.checkpoint)?;
        return recorded.look_up_in(&timeline, findings);
    }

    let line = line_in::<AnswersClaim>(receipt)?.ok_or(VerifyRefusal::NothingToLookUp)?;
    let registered = volunteer::verify(&line, &pins)?;
    let (findings, timeline) = verify_from(&registered.findings.key, &registered.checkpoint)?;
    registered.look_up_in(&timeline, findings)
}

fn verify_bundle(
    mut file: impl BufRead + Seek,
    pins: &Pins,
    progress: &dyn Progress,
) -> Result<(Findings, Timeline)> {
    // The first pass checks the signature: it is cheap, and nothing unsigned should reach the draw.
    let mut lines = Lines::new(&mut file);
    let header = BundleHeader::read(&lines.first()?)?;
    let (tree, key) = bundle::check_integrity(&header, &mut lines)?;
    pins.check_key(&key)?;
    pins.check_history(&tree, &key)?;

    // The second pass holds the entries to the rules.
    file.rewind().map_err(unreadable)?;
    let mut lines = Lines::new(&mut file);
    lines.first()?;
    let (mut findings, timeline) = match header.kind {
        BundleKind::Public => {
            let timeline = replay::public(&mut lines, tree.size())?;
            (Findings::of_public_log(&timeline, pins)?, timeline)
        }
        BundleKind::Auditor => {
            let (assembly, steering) = replay::in_full(&mut lines, tree.size(), progress)?;
            (
                Findings::of_replay(&assembly, steering, pins)?,
                assembly.timeline,
            )
        }
    };

    if findings.root != tree.root()? {
        return Err(Failure::ChangedWhileRead.into());
    }
    findings.add_witnessing(&timeline, &header.checkpoint, pins)?;
    Ok((findings, timeline))
}

/// Says at which entry an error arose. Its event is unknown if the entry could not be read.
fn at_entry(index: u64, event: Option<&Event>, mut error: Error) -> Error {
    let label = event.map(|event| {
        let (cycle, term) = event.cycle_and_term();
        EntryLabel {
            kind: event.kind(),
            cycle,
            term,
        }
    });

    let problems = std::mem::take(&mut error.problems);
    let error = Box::new(error);
    Error::from(Failure::AtEntry {
        index,
        label,
        error,
    })
    .with_problems(problems)
}
