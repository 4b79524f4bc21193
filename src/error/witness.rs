//! What is refused about witnesses, and why one has not cosigned.

use std::path::PathBuf;

use super::Code;
use crate::numbering::Time;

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
    /// New settings drop all witnesses, lower the quorum, or can do without the present ones.
    Weakened,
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
    /// No value with a due time is named, since too few witnesses have just cosigned.
    TooFewAnswer {
        is_round: bool,
        shortfall: Shortfall,
        failures: Vec<(String, WitnessFailure)>,
    },
    /// By the clock of a witness that the quorum needs, the value that would be named is due already.
    DueAlready {
        /// Nothing for a ceremony.
        round: Option<u64>,
        witness: String,
        their_time: Time,
        own_time: Time,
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
    /// The directory shows that this file was there.
    Lost {
        path: PathBuf,
    },

    // When its operator accepts a restore.
    NotABundleOfOurs,
    NothingToAccept,
    /// The log does not begin with the `size` entries that covered its last draw or wave.
    DrawOrWaveLost {
        size: u64,
    },
    /// The log records no new fork from the checkpoint of `size` entries that was cosigned last.
    ForkNotRecorded {
        size: u64,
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
            | Self::NotALogKey
            | Self::NotABundleOfOurs => Code::InvalidArgument,
            Self::EntryUnfit | Self::NotInSettings { .. } | Self::Forged { .. } => {
                Code::NotVerified
            }
            Self::Weakened
            | Self::TooFewAnswer { .. }
            | Self::DueAlready { .. }
            | Self::NotCosigned(_)
            | Self::NothingToAccept
            | Self::DrawOrWaveLost { .. }
            | Self::ForkNotRecorded { .. } => Code::WrongState,
            Self::Damaged { .. } | Self::Lost { .. } => Code::Storage,
        }
    }
}
