//! Checks bundles and receipts offline, by replaying them through `assembly`. Knows nothing of storage or networks.

pub mod bundle;
mod receipt;
pub mod replay;
mod verdict;

use std::io::{BufRead, Seek};

pub use verdict::{Repeated, Verdict};

use crate::assembly::event::Event;
use crate::error::{Code, Error, Result};
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::Tree;
use crate::sortition::Progress;
use bundle::{Kind, Lines};

/// What the reader knows from elsewhere, and wants the file held to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pins {
    /// The key that must have signed.
    pub key: Option<String>,
    /// Earlier checkpoints that the log must extend.
    pub since: Vec<String>,
}

/// Checks a bundle or a receipt. An error names the first step that fails.
pub fn verify(
    mut file: impl BufRead + Seek,
    pins: &Pins,
    progress: &dyn Progress,
) -> Result<Verdict> {
    let mut lines = Lines::new(&mut file);
    let first = lines.first()?;
    if receipt::is_receipt(&first) {
        return lines.end().and_then(|()| receipt::verify(&first, pins));
    }
    // The signature first: it is cheap, and nothing unsigned should reach the draw.
    let header = bundle::Header::read(&first)?;
    let (tree, key) = bundle::check_integrity(&header, &mut lines)?;
    pins.check_key(&key)?;
    pins.check_history(&tree, &key)?;

    file.rewind().map_err(bundle::unreadable)?;
    let mut lines = Lines::new(&mut file);
    lines.first()?;
    let verdict = match header.kind {
        Kind::Public => Verdict::of_log(&replay::public(&mut lines, tree.size())?, None, pins),
        Kind::Auditor => {
            let assembly = replay::in_full(&mut lines, tree.size(), progress)?;
            Verdict::of_log(&assembly.timeline, Some(&assembly), pins)
        }
    }?;
    if verdict.root == tree.root()?.to_string() {
        Ok(verdict)
    } else {
        Err(failed("the file changed while it was read"))
    }
}

impl Pins {
    fn check_key(&self, key: &str) -> Result<()> {
        match &self.key {
            Some(pinned) if pinned != key => Err(failed(format!(
                "the signer is {key:?}, not the key that you gave"
            ))),
            _ => Ok(()),
        }
    }

    fn check_history(&self, tree: &Tree, key: &str) -> Result<()> {
        for note in &self.since {
            let earlier = Checkpoint::open(note, key).map_err(|error| {
                let cause: String =
                    format!("not verified: the earlier checkpoint: {}", error.cause());
                error.with_cause(cause)
            })?;
            if earlier.size > tree.size() {
                let (theirs, ours) = (earlier.size, tree.size());
                return Err(failed(format!(
                    "the earlier checkpoint has {theirs} entries and this log only {ours}: the bundle is older, or history was cut"
                )));
            }
            if !earlier.is_prefix_of(tree) {
                return Err(failed(format!(
                    "history was rewritten: the first {} entries are not those of the earlier checkpoint",
                    earlier.size
                )));
            }
        }
        Ok(())
    }
}

fn failed(cause: impl std::fmt::Display) -> Error {
    let cure = "do not rely on this file; get a fresh copy, and if that fails too, ask the council to explain";
    Error::worded(Code::NotVerified, format!("not verified: {cause}"), cure)
}

fn at_entry(index: u64, event: Option<&Event>, error: Error) -> Error {
    let what = match event.map(|event| (event.kind(), event.place())) {
        None => String::new(),
        Some((kind, (0, _))) => format!(" ({kind})"),
        Some((kind, (cycle, 0))) => format!(" ({kind}, cycle {cycle})"),
        Some((kind, (cycle, term))) => format!(" ({kind}, cycle {cycle}, term {term})"),
    };
    let failure = failed(format!("entry {index}{what}: {}", error.cause()))
        .with_problems(error.problems.clone());
    if error.cure().contains("newer allot") {
        {
            let cure: String = error.cure();
            failure.with_cure(cure)
        }
    } else {
        failure
    }
}
