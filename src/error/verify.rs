//! Why a bundle or a receipt does not verify.

use super::{Code, Error};
use crate::numbering::{CycleNumber, TermId, TermNumber, Time};
use crate::steps::Occasion;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VerifyRefusal {
    /// The file could not be read at all, so nothing is known of it.
    Unreadable {
        system_message: String,
    },
    NewerFormat {
        found: u32,
        known: u32,
    },
    /// A receipt holds too little of the log to be compared with an earlier checkpoint.
    HistoryOfAReceipt,
    /// Another file was to be looked up in a bundle.
    NothingToLookUp,
    /// A checkpoint that the reader gave is at fault, not the file.
    EarlierCheckpoint(Box<Error>),
    Failed(Failure),
}

/// The first thing found wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    UnknownFormat,
    FirstLineDamaged,
    LineNotText {
        line: u64,
    },
    LineTooLong {
        line: u64,
        limit_bytes: usize,
    },
    EndsEarly {
        line: u64,
    },
    GoesOn {
        after_line: u64,
    },
    ChangedWhileRead,

    EntryDamaged {
        index: u64,
    },
    EntryOutOfPlace {
        index: u64,
        found: u64,
    },
    ChainBroken {
        index: u64,
    },
    OtherSealedLines {
        index: u64,
    },
    OtherEntries,
    /// An entry is as it was signed, but breaks the rules.
    AtEntry {
        index: u64,
        label: Option<EntryLabel>,
        error: Box<Error>,
    },
    /// The file's checkpoint, or a receipt's entry, is refused in this way.
    Refused(Box<Error>),

    OtherSigner {
        key: String,
    },
    HistoryCut {
        earlier_size: u64,
        size: u64,
    },
    HistoryRewritten {
        earlier_size: u64,
    },

    ReceiptDamaged,
    ReceiptEntryNotLogged,
    NotInRegister(Occasion),
    AnswersNotRecorded,
    NotInPool(TermId),
    /// A later entry holds the term's records. The last has this time.
    ReceiptOutdated {
        term: TermId,
        changed: Time,
    },
}

/// What an entry is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EntryLabel {
    /// As the log spells it.
    pub kind: &'static str,
    pub cycle: Option<CycleNumber>,
    pub term: Option<TermNumber>,
}

impl VerifyRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Unreadable { .. } => Code::File,
            Self::HistoryOfAReceipt | Self::NothingToLookUp => Code::InvalidArgument,
            Self::EarlierCheckpoint(error) => error.code,
            Self::NewerFormat { .. } | Self::Failed(_) => Code::NotVerified,
        }
    }
}

errors_through! { VerifyRefusal: Failed(Failure), }
