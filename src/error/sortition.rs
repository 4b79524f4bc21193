//! Why a cycle cannot be planned, or a panel not filled.

use super::Code;
use crate::numbering::TermNumber;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortitionRefusal {
    NoTerms,
    TermWithoutSeats {
        term: TermNumber,
    },
    /// The method, named as in the settings, takes only panels of one size.
    UnequalPanelSizes {
        method: &'static str,
    },
    TooManyTerms {
        terms: usize,
        limit: usize,
    },
    TooManySeats {
        seats: u64,
        limit: u64,
    },
    TooManyPeople {
        people: u64,
        limit: u64,
    },
    MoreSeatsThanPeople {
        seats: u64,
        people: u64,
    },
    /// The call lists ran out when only `filled` of a term's seats had somebody.
    TooFewToFill {
        filled: usize,
        seats: usize,
    },
    Interrupted(Interruption),
}

/// Why a plan was given up while it was being computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interruption {
    Abandoned,
    DaemonStops,
}

impl SortitionRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::NoTerms | Self::TermWithoutSeats { .. } | Self::UnequalPanelSizes { .. } => {
                Code::InvalidSettings
            }
            Self::TooManyTerms { .. } | Self::TooManySeats { .. } | Self::TooManyPeople { .. } => {
                Code::LimitExceeded
            }
            Self::MoreSeatsThanPeople { .. } | Self::TooFewToFill { .. } => Code::TooFewPeople,
            Self::Interrupted(Interruption::Abandoned) => Code::WrongState,
            Self::Interrupted(Interruption::DaemonStops) => Code::Unreachable,
        }
    }
}
