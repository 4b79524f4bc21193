//! Why time is implausible, and what is refused because of it.

use super::Code;
use crate::steps::LocalTime;

/// Why the daemon does nothing unasked to an assembly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hold {
    /// The last entry is dated well after the clock.
    LogAhead {
        logged: LocalTime,
        now: LocalTime,
    },
    BeaconDisagrees {
        beacon: LocalTime,
        now: LocalTime,
    },
    /// After a restart, this cannot be told from a long outage.
    ClockJumped {
        expected: LocalTime,
        now: LocalTime,
    },
    SeveralTermsDue {
        terms: u32,
        now: LocalTime,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ClockRefusal {
    /// The step would take the log's date, and go wrong by it.
    LogAhead {
        assembly: String,
        logged: LocalTime,
        now: LocalTime,
    },
    /// What is due goes by a clock that is in doubt.
    ErasureHeld {
        assembly: String,
    },
    NothingToCorrect {
        logged: LocalTime,
    },
    /// A genuine drand round shows that it is later than a correction says.
    BeforeKnownRound {
        round: u64,
        published: LocalTime,
    },
}

impl ClockRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::LogAhead { .. }
            | Self::ErasureHeld { .. }
            | Self::NothingToCorrect { .. }
            | Self::BeforeKnownRound { .. } => Code::WrongState,
        }
    }
}
