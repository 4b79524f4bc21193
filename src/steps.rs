//! Names for the steps of a draw: what is decided, by which public value, and when.
//!
//! The timeline, the verifier and refusals all hold them, so they are in no folder.

use jiff::tz::TimeZone;

use crate::numbering::{CycleNumber, TermId, TermNumber, Time};

/// What a public value decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Plan,
    /// A mailing for a term from volunteers.
    Letters(TermNumber),
    Term(TermNumber),
}

/// A public value, as much of it as its name needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PublicValue {
    Local,
    Drand { round: u64 },
    Ceremony { description: String },
}

/// What waits for which value, and until when.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AwaitedValue {
    pub decides: Decision,
    pub value: PublicValue,
    pub due: Option<LocalTime>,
}

/// An instant, and the clocks on which the council reads it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalTime {
    pub time: Time,
    pub zone: TimeZone,
}

/// The step that fixed a receipt's register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    Commitment(CycleNumber),
    Announcement(TermId),
}
