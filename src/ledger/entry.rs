//! One line of the public log, and the seal that binds it to lines kept private.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Hash;
use crate::numbering::Time;

/// One line of the public log.
///
/// Its leaf in the tree is the hash of its JSON exactly as first written, never of a re-encoding.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry<E> {
    pub index: u64,
    /// The root of the log before this entry, so that an entry's hash covers all history.
    pub previous: Hash,
    /// When it was written, by the daemon's clock.
    pub time: Time,
    pub actor: String,
    pub event: E,
    pub sealed: Option<Seal>,
}

/// A commitment to private lines.
///
/// The first of the lines is a random salt, so the others cannot be guessed from the hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seal {
    pub lines: u32,
    pub hash: Hash,
}

/// Builds a seal: SHA-256 of the lines, each with its line feed.
#[derive(Default)]
pub struct Sealer {
    lines: u32,
    hasher: Sha256,
}

impl Sealer {
    /// Adds a line, which is given without its line feed.
    pub fn add(&mut self, line: &[u8]) {
        self.lines = self.lines.saturating_add(1);
        self.hasher.update(line);
        self.hasher.update(b"\n");
    }

    /// The seal, unless no line was added.
    pub fn finish(self) -> Option<Seal> {
        if self.lines == 0 {
            return None;
        }

        Some(Seal {
            lines: self.lines,
            hash: Hash(self.hasher.finalize().into()),
        })
    }
}
