//! One line of the public log, and the seal that binds it to lines kept private.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Hash;

/// The leaf in the tree is this entry's JSON exactly as first written, never a re-encoding.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry<E> {
    pub index: u64,
    /// The root of the log before this entry, so that an entry's hash covers all history.
    pub previous: Hash,
    /// Unix seconds, by the daemon's clock.
    pub time: i64,
    pub actor: String,
    pub event: E,
    pub sealed: Option<Seal>,
}

/// Commits to private lines. The first of them is a random salt, so the rest cannot be guessed from the hash.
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
    pub fn add(&mut self, line: &[u8]) {
        self.lines = self.lines.saturating_add(1);
        self.hasher.update(line);
        self.hasher.update(b"\n");
    }

    /// Nothing, if no line was added.
    pub fn finish(self) -> Option<Seal> {
        (self.lines > 0).then(|| Seal {
            lines: self.lines,
            hash: Hash(self.hasher.finalize().into()),
        })
    }
}
