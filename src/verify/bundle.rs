//! The bundle format: a header line, then each log entry, in an auditor's bundle followed by its sealed lines.

use std::io::{BufRead, Read};

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::failed;
use crate::assembly::timeline::Timeline;
use crate::error::{Code, Error, Result};
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::{Tree, leaf_hash};
use crate::ledger::{Entry, Sealer};
use crate::limits;

const FORMAT: &str = "allot-bundle";
const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Public,
    Auditor,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Header {
    format: String,
    version: u32,
    pub kind: Kind,
    checkpoint: String,
}

impl Header {
    pub fn line(kind: Kind, checkpoint: String) -> Vec<u8> {
        serde_json::to_vec(&Self {
            format: FORMAT.into(),
            version: VERSION,
            kind,
            checkpoint,
        })
        .unwrap_or_default()
    }

    pub fn read(line: &[u8]) -> Result<Self> {
        check_format(line, FORMAT, VERSION)?;
        // No signature covers this line, so it has exactly one spelling.
        let header = serde_json::from_slice::<Self>(line).ok();
        header
            .filter(|header| Self::line(header.kind, header.checkpoint.clone()) == line)
            .ok_or_else(|| failed("the first line is damaged"))
    }
}

/// Tells a file of another kind, and one from a newer release, from a damaged one.
pub fn check_format(line: &[u8], format: &str, known: u32) -> Result<()> {
    #[derive(Deserialize)]
    struct Mark {
        format: String,
        version: u32,
    }
    match serde_json::from_slice::<Mark>(line) {
        Ok(mark) if mark.format == format && mark.version == known => Ok(()),
        Ok(mark) if mark.format == format => {
            let cause = format!(
                "not verified: the file has format {}, and this allot reads format {known}",
                mark.version
            );
            Err(Error::worded(Code::NotVerified, cause, "use a newer allot"))
        }
        _ => Err(failed(
            "this is not a bundle from `allot export` or a receipt, or its first line is damaged",
        )),
    }
}

/// Reads lines of bounded length, so that oversized input is refused before it fills memory.
pub struct Lines<R> {
    reader: R,
    number: u64,
}

impl<R: BufRead> Lines<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, number: 0 }
    }

    pub fn first(&mut self) -> Result<Vec<u8>> {
        self.next(limits::ENTRY_BYTES)
    }

    pub fn entry(&mut self) -> Result<String> {
        String::from_utf8(self.next(limits::ENTRY_BYTES)?)
            .map_err(|_| failed(format!("line {} is not text", self.number)))
    }

    pub fn sealed(&mut self) -> Result<Vec<u8>> {
        self.next(limits::SEALED_LINE_BYTES)
    }

    fn next(&mut self, limit: usize) -> Result<Vec<u8>> {
        self.number += 1;
        let mut line = Vec::new();
        (&mut self.reader)
            .take(limit as u64 + 1)
            .read_until(b'\n', &mut line)
            .map_err(unreadable)?;
        match line.pop() {
            Some(b'\n') => Ok(line),
            _ if line.len() == limit => Err(failed(format!(
                "line {} is longer than {} MiB",
                self.number,
                limit >> 20
            ))),
            _ => Err(failed(format!(
                "the file ends early, in line {}",
                self.number
            ))),
        }
    }

    pub fn end(&mut self) -> Result<()> {
        if self.reader.fill_buf().map_err(unreadable)?.is_empty() {
            return Ok(());
        }
        Err(failed(format!(
            "the file goes on after line {}, where its signed content ends",
            self.number
        )))
    }
}

/// Checks that every byte is what the log's key signed. Gives the tree and that key.
pub fn check_integrity(header: &Header, lines: &mut Lines<impl BufRead>) -> Result<(Tree, String)> {
    let first = lines.entry()?;
    let mut tree = Tree::default();
    tree.append(leaf_hash(first.as_bytes()))?;
    let key = Timeline::begin(first)
        .map_err(|error| super::at_entry(0, None, error))?
        .key;
    let checkpoint =
        Checkpoint::open(&header.checkpoint, &key).map_err(|error| failed(error.cause()))?;
    for index in 1..checkpoint.size {
        let line = lines.entry()?;
        let entry: Entry<IgnoredAny> =
            serde_json::from_str(&line).map_err(|_| failed(format!("entry {index} is damaged")))?;
        if entry.index != index {
            return Err(failed(format!(
                "entry {index} is missing or out of place: entry {} stands there",
                entry.index
            )));
        }
        if entry.previous != tree.root()? {
            return Err(failed(format!(
                "entry {index} does not follow from entry {}: one of them was changed",
                index - 1
            )));
        }
        if header.kind == Kind::Auditor {
            let mut sealer = Sealer::default();
            for _ in 0..entry.sealed.map_or(0, |seal| seal.lines) {
                sealer.add(&lines.sealed()?);
            }
            if sealer.finish() != entry.sealed {
                return Err(failed(format!(
                    "the sealed lines of entry {index} are not those that the log commits to"
                )));
            }
        }
        tree.append(leaf_hash(line.as_bytes()))?;
    }
    lines.end()?;
    if (tree.size(), tree.root()?) != (checkpoint.size, checkpoint.root) {
        return Err(failed(
            "the entries are not those that the checkpoint signs",
        ));
    }
    Ok((tree, key))
}

pub fn unreadable(error: std::io::Error) -> Error {
    Error::worded(
        Code::File,
        format!("cannot read the file: {error}"),
        "give the path of a saved file",
    )
}
