//! What is refused about witnesses, and why one has not cosigned.

use std::path::PathBuf;

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WitnessRefusal {
    // In the settings, or in what a reader gives.
    NotAWitnessKey,
    UnfitUrl,
    /// Two keys have one name or one secret.
    NamedTwice,
    TooMany,
    QuorumOutOfRange {
        lowest: u32,
        highest: u32,
    },
    /// A receipt holds no draw.
    AskedOfAReceipt,

    // In a log or a bundle.
    /// An entry has no cosignature, repeats a witness, or covers no earlier entry.
    EntryUnfit,
    NotInSettings {
        name: String,
    },
    Forged {
        name: String,
    },

    // At a draw.
    /// No round is named, since too few witnesses have just cosigned.
    TooFewAnswer {
        shortfall: Shortfall,
        failures: Vec<(String, WitnessFailure)>,
    },
    /// By the clocks of too many witnesses, the round that would be named is out already.
    RoundIsOut {
        round: u64,
    },
    /// The awaited value is not taken yet.
    NotCosigned(Shortfall),

    // At a witness of our own.
    UnfitName,
    NameNeeded,
    OtherName {
        kept: String,
    },
    NotALogKey,
    Damaged {
        path: PathBuf,
    },
}

/// Fewer witnesses have cosigned than must.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortfall {
    pub cosigned: u32,
    pub quorum: u32,
}

/// Why a witness gave no cosignature. A status may be public, so no text of its answer is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WitnessFailure {
    /// The operator does not let the daemon call its URL.
    NotAllowed,
    Unreachable,
    Tls,
    TimedOut,
    /// It has not been given the log's key.
    UnknownLog,
    Refused {
        http_status: u16,
    },
    /// The answer has no cosignature by its key.
    BadAnswer,
    /// It has cosigned more entries than the log has.
    KnowsLongerLog {
        size: u64,
    },
    /// It has cosigned entries that the log does not begin with.
    KnowsOtherLog,
}

impl WitnessFailure {
    pub fn is_fork(self) -> bool {
        matches!(self, Self::KnowsLongerLog { .. } | Self::KnowsOtherLog)
    }
}

impl WitnessRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::NotAWitnessKey
            | Self::UnfitUrl
            | Self::NamedTwice
            | Self::TooMany
            | Self::QuorumOutOfRange { .. }
            | Self::AskedOfAReceipt
            | Self::UnfitName
            | Self::NameNeeded
            | Self::OtherName { .. }
            | Self::NotALogKey => Code::InvalidArgument,
            Self::EntryUnfit | Self::NotInSettings { .. } | Self::Forged { .. } => {
                Code::NotVerified
            }
            Self::TooFewAnswer { .. } | Self::RoundIsOut { .. } | Self::NotCosigned(_) => {
                Code::WrongState
            }
            Self::Damaged { .. } => Code::Storage,
        }
    }
}
