//! What a log sends to a witness, and when the witness may cosign it: C2SP tlog-witness.

use std::fmt;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use super::Hash;
use super::checkpoint::Checkpoint;
use super::tree::{proves_consistency, root_of};

/// Follows a witness's URL.
pub const PATH: &str = "/add-checkpoint";

/// The content type of the answer that names the size which a witness has.
pub const SIZE_TYPE: &str = "text/x.tlog.size";

/// A header of our own, which other witnesses ignore. It has the index of the log's last draw or
/// wave, so that a witness knows what a restore must not lose.
pub const LAST_DRAW_HEADER: &str = "allot-last-draw-or-wave";

const MOST_PROOF_LINES: usize = 63;

/// The body of an `add-checkpoint` request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Submission {
    /// The size that the witness is thought to have cosigned last.
    pub old_size: u64,
    pub proof: Vec<Hash>,
    /// The new checkpoint, with its signatures.
    pub note: String,
}

/// Why a witness does not cosign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    Malformed,
    NotSignedByLog,
    UnknownLog,
    /// The old size is not the one that the witness cosigned last, which is this.
    OtherOldSize(u64),
    Inconsistent,
}

impl Rejection {
    pub fn http_status(self) -> u16 {
        match self {
            Self::Malformed => 400,
            Self::NotSignedByLog => 403,
            Self::UnknownLog => 404,
            Self::OtherOldSize(_) => 409,
            Self::Inconsistent => 422,
        }
    }
}

impl Submission {
    pub fn parse(body: &[u8]) -> Option<Self> {
        let (head, note) = str::from_utf8(body).ok()?.split_once("\n\n")?;
        let mut lines = head.split('\n');

        let old_size = parse_size(lines.next()?.strip_prefix("old ")?)?;
        let proof: Vec<Hash> = lines.map(parse_hash).collect::<Option<_>>()?;
        let note = note.to_owned();

        (proof.len() <= MOST_PROOF_LINES).then_some(Self {
            old_size,
            proof,
            note,
        })
    }

    /// Whether `new`, which the note holds, may follow the checkpoint that was cosigned `last`.
    pub fn check(&self, last: Option<&Checkpoint>, new: &Checkpoint) -> Result<(), Rejection> {
        let empty = (0, root_of(&[]));
        let old = last.map_or(empty, |last| (last.size, last.root));
        let (old_size, _) = old;

        if self.old_size > new.size {
            return Err(Rejection::Malformed);
        }
        if self.old_size != old_size {
            return Err(Rejection::OtherOldSize(old_size));
        }

        let is_consistent = if old_size == 0 {
            self.proof.is_empty() && (new.size > 0 || (new.size, new.root) == empty)
        } else {
            proves_consistency(&self.proof, old, (new.size, new.root))
        };
        is_consistent.then_some(()).ok_or(Rejection::Inconsistent)
    }
}

impl fmt::Display for Submission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "old {}", self.old_size)?;
        for hash in &self.proof {
            writeln!(f, "{}", BASE64_STANDARD.encode(hash.0))?;
        }
        write!(f, "\n{}", self.note)
    }
}

/// A decimal with no sign and no leading zero.
pub fn parse_size(text: &str) -> Option<u64> {
    let size: u64 = text.parse().ok()?;
    (size.to_string() == text).then_some(size)
}

fn parse_hash(line: &str) -> Option<Hash> {
    let bytes = BASE64_STANDARD.decode(line).ok()?;
    Some(Hash(bytes.try_into().ok()?))
}
