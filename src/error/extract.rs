//! Why a later extract of the register, or a renaming, is refused.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExtractRefusal {
    /// So many new ids are like enrolled ones. Each example is a new id and the enrolled one.
    SimilarIds {
        rows: u64,
        examples: Vec<(String, String)>,
    },
    /// A new id is in scientific notation.
    RoundedId {
        id: String,
    },
    /// More than a fifth of the register would change, and the caller wanted to be asked.
    LargeChange {
        rows: u64,
        /// If so many leave that this needs allowing too.
        large_removal: Option<u64>,
    },
    UnknownSimilarIds,
    Renaming(RenamingRefusal),
}

/// A pair is an old name and a new one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RenamingRefusal {
    /// The request has both a new name and `undo`, or neither.
    NeitherToNorUndo,
    /// It is blank, too long, or stands for a missing value.
    UnfitName {
        name: String,
    },
    TooManyValues,
    UnknownColumn {
        column: String,
    },
    NotACategory {
        column: String,
    },
    /// Volunteers state the feature, and the register does not have it.
    OnlyDeclared {
        column: String,
    },
    /// These `shares` or quotas still have an old value.
    NamedInSettings {
        keys: Vec<String>,
    },
    /// Nobody has had any of the values, old or new.
    UnknownValue {
        value: String,
    },
    AlreadyOne((String, String)),
    AlreadyRenamed((String, String)),
    /// The new name is that of another column.
    OtherColumn((String, String)),
    /// There is nothing to undo.
    NotRenamed {
        name: String,
    },
    PeopleWentElsewhere((String, String)),
}

impl ExtractRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::SimilarIds { .. } | Self::RoundedId { .. } => Code::InvalidRegister,
            Self::LargeChange { .. } => Code::NeedsConfirmation,
            Self::UnknownSimilarIds | Self::Renaming(_) => Code::InvalidArgument,
        }
    }
}

errors_through! {
    ExtractRefusal:
    Renaming(RenamingRefusal),
}
