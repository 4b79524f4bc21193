//! What the bounds on waves of letters refuse.

use super::Code;
use crate::numbering::{TermId, TermNumber};
use crate::steps::LocalTime;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WaveRefusal {
    TooLarge {
        per_seat: u32,
        largest: u32,
    },
    /// The reply period still runs, and so many people have not answered.
    StaysOpen {
        term: TermNumber,
        until: LocalTime,
        silent: u32,
    },
    /// A first wave would empty a panel that has had its time.
    PanelHasServed(TermId),
}

/// The table `[invitations]` is unusable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InvitationsFault {
    NotAPeriod(String),
    NoLetters,
}

impl WaveRefusal {
    pub(super) fn code(&self) -> Code {
        match self {
            Self::TooLarge { .. } => Code::InvalidArgument,
            Self::StaysOpen { .. } | Self::PanelHasServed(_) => Code::WrongState,
        }
    }
}
