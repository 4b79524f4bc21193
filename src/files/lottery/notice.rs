//! What an organiser should hear of the files, though it stops nothing.

use crate::files::findings::Warning;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    Reading {
        file: String,
        warning: Warning,
    },
    UnknownSetting {
        key: String,
    },
    /// The settings name a method that allot does not have.
    OtherAlgorithm {
        name: String,
    },
    KeptColumnMissing {
        column: String,
    },
    /// A census table has a column that the pool lacks, and its rows were added up across it.
    CensusColumnUnused {
        column: String,
    },
    /// Some volunteers have values that no quota names. The commonest come first.
    Unlisted {
        feature: String,
        values: Vec<UnlistedValue>,
    },
    NobodyHas {
        feature: String,
        value: String,
    },
    /// Minima made from shares were lowered, so that those with unlisted values can sit.
    RoomLeft {
        features: Vec<String>,
        seats: u32,
    },
    /// The percentages do not cover everybody, and were taken as they stand.
    PartialShares {
        features: Vec<String>,
        percent: u64,
    },
    NoAddress {
        people: usize,
    },
    /// So many share one address that it may be a placeholder.
    LargeHousehold {
        people: usize,
        first_id: String,
    },
    Barred {
        by_id: usize,
        by_household: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnlistedValue {
    pub value: String,
    pub people: usize,
    /// The value with a quota that it may be a typo for.
    pub nearest: Option<String>,
}

impl Notice {
    pub(super) fn of_reading(file: &str, warnings: impl IntoIterator<Item = Warning>) -> Vec<Self> {
        let notice = |warning| Self::Reading {
            file: file.into(),
            warning,
        };
        warnings.into_iter().map(notice).collect()
    }
}
