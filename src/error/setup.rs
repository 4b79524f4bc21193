//! Why a check or a rehearsal is refused.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SetupRefusal {
    /// The cycle has more seats than there are eligible people.
    MoreSeatsThanPeople { seats: u64, people: u64 },
    /// Under `rolling`, the terms within which nobody sits twice have more seats than that.
    PeriodTooLong {
        once_in: u32,
        seats: u64,
        people: u64,
    },
    /// A rehearsal is to go on after the last of several different panel sizes.
    MoreTermsThanSizes { sizes: usize },
    /// The draws together have more seats than `limits::REHEARSED_SEATS`.
    TooManyDraws { draws: u32, seats: u64 },
    /// Seats stayed vacant, over all draws, although everybody was invited.
    TooFewWilling { vacant: u64 },
    /// Letters or rates are given for a rehearsal that draws from the register.
    NoVolunteers,
    /// A rehearsed pool has no panel, although further letters went out.
    NoPanel {
        term: u64,
        letters: u64,
        volunteers: u64,
    },
}

impl SetupRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::MoreSeatsThanPeople { .. }
            | Self::PeriodTooLong { .. }
            | Self::NoPanel { .. }
            | Self::TooFewWilling { .. } => Code::TooFewPeople,
            Self::MoreTermsThanSizes { .. } | Self::NoVolunteers => Code::InvalidArgument,
            Self::TooManyDraws { .. } => Code::LimitExceeded,
        }
    }
}
