//! Why a check or a rehearsal is refused.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SetupRefusal {
    /// The cycle has more seats than there are eligible people.
    MoreSeatsThanPeople { seats: u64, people: u64 },
    /// The draws together have more seats than `limits::REHEARSED_SEATS`.
    TooManyDraws { draws: u32, seats: u64 },
    /// Seats stayed vacant, over all draws, although everybody was invited.
    TooFewWilling { vacant: u64 },
}

impl SetupRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::MoreSeatsThanPeople { .. } | Self::TooFewWilling { .. } => Code::TooFewPeople,
            Self::TooManyDraws { .. } => Code::LimitExceeded,
        }
    }
}
