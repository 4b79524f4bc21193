//! The bundle format: a header line, then each log entry.
//!
//! In an auditor's bundle, each entry is followed by its sealed lines.

use std::io::BufRead;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::at_entry;
use super::lines::Lines;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::{Tree, leaf_hash};
use crate::ledger::{Entry, Sealer};

const FORMAT: &str = "allot-bundle";
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BundleKind {
    Public,
    Auditor,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct BundleHeader {
    format: String,
    version: u32,
    pub kind: BundleKind,
    pub(super) checkpoint: String,
}

impl BundleHeader {
    pub fn line(kind: BundleKind, checkpoint: String) -> Vec<u8> {
        let header = Self {
            format: FORMAT.into(),
            version: VERSION,
            kind,
            checkpoint,
        };
        serde_json::to_vec(&header).unwrap_or_default()
    }

    pub(super) fn read(line: &[u8]) -> Result<Self> {
        check_format(line, FORMAT, VERSION)?;
        let header: Self = serde_json::from_slice(line).map_err(|_| Failure::FirstLineDamaged)?;

        // No signature covers this line, so it has exactly one spelling.
        if Self::line(header.kind, header.checkpoint.clone()) != line {
            return Err(Failure::FirstLineDamaged.into());
        }
        Ok(header)
    }
}

/// Tells a file of another kind, and one from a newer release, from a damaged one.
pub(super) fn check_format(line: &[u8], format: &str, known: u32) -> Result<()> {
    #[derive(Deserialize)]
    struct Mark {
        format: String,
        version: u32,
    }

    let mark = serde_json::from_slice::<Mark>(line).ok();
    let Some(mark) = mark.filter(|mark| mark.format == format) else {
        return Err(Failure::UnknownFormat.into());
    };

    if mark.version != known {
        let found = mark.version;
        return Err(VerifyRefusal::NewerFormat { found, known }.into());
    }
    Ok(())
}

/// Checks that every byte is what the log's key signed. Gives the tree and that key.
pub(super) fn check_integrity(
    header: &BundleHeader,
    lines: &mut Lines<impl BufRead>,
) -> Result<(Tree, String)> {
    let first = lines.entry()?;
    let mut tree = Tree::default();
    tree.append(leaf_hash(first.as_bytes()))?;

    let timeline = Timeline::begin(first).map_err(|error| at_entry(0, None, error))?;
    let checkpoint = Checkpoint::open(&header.checkpoint, &timeline.key)
        .map_err(|error| Failure::Refused(Box::new(error)))?;

    while tree.size() < checkpoint.size {
        append_entry(&mut tree, header.kind, lines)?;
    }
    lines.end()?;

    if tree.size() != checkpoint.size || tree.root()? != checkpoint.root {
        return Err(Failure::OtherEntries.into());
    }
    Ok((tree, timeline.key))
}

/// Reads the next entry, without looking into its event.
fn append_entry(tree: &mut Tree, kind: BundleKind, lines: &mut Lines<impl BufRead>) -> Result<()> {
    let index = tree.size();
    let line = lines.entry()?;
    let entry: Entry<IgnoredAny> =
        serde_json::from_str(&line).map_err(|_| Failure::EntryDamaged { index })?;

    if entry.index != index {
        let found = entry.index;
        return Err(Failure::EntryOutOfPlace { index, found }.into());
    }
    if entry.previous != tree.root()? {
        return Err(Failure::ChainBroken { index }.into());
    }

    if kind == BundleKind::Auditor {
        let mut sealer = Sealer::default();
        for _ in 0..entry.sealed.map_or(0, |seal| seal.lines) {
            sealer.add(&lines.sealed()?);
        }
        if sealer.finish() != entry.sealed {
            return Err(Failure::OtherSealedLines { index }.into());
        }
    }

    tree.append(leaf_hash(line.as_bytes()))
}
