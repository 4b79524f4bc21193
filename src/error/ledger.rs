//! Why a proof, a checkpoint or a public value is refused.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LedgerRefusal {
    /// A root or a proof was asked for at a size or an index that the log does not have.
    OutOfRange {
        number: u64,
        entries: u64,
        lowest: u64,
        highest: u64,
    },
    Checkpoint(CheckpointFault),
    /// What was given is not the drand round that is awaited.
    Drand {
        awaited: u64,
        fault: DrandFault,
    },
    /// A ceremony's outcome holds no digit or letter.
    CeremonyEmpty,
    CeremonyNotAscii,
    /// An outcome is of another kind than the source that was named.
    OtherSource,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckpointFault {
    NotVerifierKey,
    NotSignedNote,
    NotSignedByKey,
    /// The text of the signed note is something else than a checkpoint.
    NotCheckpoint,
    /// The checkpoint's origin is not the key's name.
    OtherLog,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrandFault {
    /// The text is not a relay's answer.
    Malformed,
    OtherRound {
        found: u64,
    },
    WrongSignature,
}

impl LedgerRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::OutOfRange { .. } => Code::InvalidArgument,
            Self::Checkpoint(_) => Code::NotVerified,
            Self::Drand { .. }
            | Self::CeremonyEmpty
            | Self::CeremonyNotAscii
            | Self::OtherSource => Code::BadRandomness,
        }
    }
}
