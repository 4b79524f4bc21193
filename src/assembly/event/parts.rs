//! What events of several kinds have in common.

use super::{
    Commitment, Event, FixedRegister, LettersAnnouncement, PoolSummary, Records, Registering,
};
use crate::assembly::counts::SeatCounts;
use crate::ledger::{Outcome, Source};
use crate::numbering::{CycleNumber, TermId, TermNumber};

/// An event's part in a public value's life.
pub enum Randomness<'a> {
    Named(&'a Source),
    Entered(&'a Outcome),
}

impl Event {
    /// As the log spells it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Created { .. } => "created",
            Self::Configured { .. } => "configured",
            Self::Enrolled(_) => "enrolled",
            Self::Committed(_) => "committed",
            Self::Planned { .. } => "planned",
            Self::LettersAnnounced(_) => "letters_announced",
            Self::LettersDrawn { .. } => "letters_drawn",
            Self::Registered(_) => "registered",
            Self::Announced { .. } => "announced",
            Self::Released { .. } => "released",
            Self::Invited { .. } => "invited",
            Self::Replied { .. } => "replied",
            Self::Closed { .. } => "closed",
            Self::Substituted { .. } => "substituted",
            Self::Corrected { .. } => "corrected",
            Self::Abandoned { .. } => "abandoned",
            Self::Revealed { .. } => "revealed",
            Self::Restored(_) => "restored",
            Self::Published { .. } => "published",
            Self::Redated { .. } => "redated",
            Self::Witnessed { .. } => "witnessed",
        }
    }

    /// The cycle and the term that it concerns, where it has them.
    pub fn cycle_and_term(&self) -> (Option<CycleNumber>, Option<TermNumber>) {
        match *self {
            Self::Created { .. }
            | Self::Configured { .. }
            | Self::Enrolled(_)
            | Self::Restored(_)
            | Self::Published { .. }
            | Self::Witnessed { .. }
            | Self::Redated { .. } => (None, None),

            Self::Committed(Commitment { cycle, .. }) | Self::Planned { cycle, .. } => {
                (Some(cycle), None)
            }

            Self::LettersAnnounced(LettersAnnouncement { cycle, term, .. })
            | Self::LettersDrawn { cycle, term, .. }
            | Self::Registered(Registering { cycle, term, .. })
            | Self::Announced { cycle, term, .. }
            | Self::Released { cycle, term, .. }
            | Self::Invited { cycle, term, .. }
            | Self::Replied { cycle, term, .. }
            | Self::Closed { cycle, term, .. }
            | Self::Corrected { cycle, term, .. }
            | Self::Substituted { cycle, term, .. } => (Some(cycle), Some(term)),

            Self::Abandoned { cycle, term, .. } | Self::Revealed { cycle, term, .. } => {
                (Some(cycle), term)
            }
        }
    }

    pub fn randomness(&self) -> Option<Randomness<'_>> {
        match self {
            Self::Committed(Commitment { source, .. })
            | Self::LettersAnnounced(LettersAnnouncement { source, .. })
            | Self::Announced { source, .. } => Some(Randomness::Named(source)),
            Self::Planned { outcome, .. }
            | Self::LettersDrawn { outcome, .. }
            | Self::Released { outcome, .. } => Some(Randomness::Entered(outcome)),

            Self::Created { .. }
            | Self::Configured { .. }
            | Self::Enrolled(_)
            | Self::Registered(_)
            | Self::Invited { .. }
            | Self::Replied { .. }
            | Self::Closed { .. }
            | Self::Substituted { .. }
            | Self::Corrected { .. }
            | Self::Abandoned { .. }
            | Self::Revealed { .. }
            | Self::Restored(_)
            | Self::Published { .. }
            | Self::Witnessed { .. }
            | Self::Redated { .. } => None,
        }
    }

    /// The one that it fixes, if any.
    pub fn register(&self) -> Option<&FixedRegister> {
        if let Self::Committed(Commitment { register, .. })
        | Self::LettersAnnounced(LettersAnnouncement { register, .. })
        | Self::Announced { register, .. } = self
        {
            Some(register)
        } else {
            None
        }
    }

    pub fn register_mut(&mut self) -> Option<&mut FixedRegister> {
        if let Self::Committed(Commitment { register, .. })
        | Self::LettersAnnounced(LettersAnnouncement { register, .. })
        | Self::Announced { register, .. } = self
        {
            Some(register)
        } else {
            None
        }
    }

    /// Whether it sends a released term's letters, or may fill its seats.
    pub fn calls_people(&self) -> bool {
        matches!(
            self,
            Self::Invited { .. }
                | Self::Closed { .. }
                | Self::Substituted { .. }
                | Self::Corrected { .. }
        )
    }

    pub fn seat_counts(&self) -> Option<SeatCounts> {
        if let Self::Invited { counts, .. }
        | Self::Closed { counts, .. }
        | Self::Substituted { counts, .. }
        | Self::Corrected { counts, .. } = self
        {
            *counts
        } else {
            None
        }
    }

    /// The place for them, if it calls people.
    pub fn seat_counts_mut(&mut self) -> Option<&mut Option<SeatCounts>> {
        if let Self::Invited { counts, .. }
        | Self::Closed { counts, .. }
        | Self::Substituted { counts, .. }
        | Self::Corrected { counts, .. } = self
        {
            Some(counts)
        } else {
            None
        }
    }

    /// That of an announcement which closes one.
    pub fn pool(&self) -> Option<&PoolSummary> {
        if let Self::Announced { pool, .. } = self {
            pool.as_deref()
        } else {
            None
        }
    }

    /// For an event about a term's seats: that term, and its records if the event has them.
    pub fn records(&self) -> Option<(TermId, Option<Records>)> {
        if let Self::Invited { records, .. }
        | Self::Replied { records, .. }
        | Self::Closed { records, .. }
        | Self::Substituted { records, .. }
        | Self::Corrected { records, .. } = *self
            && let (Some(cycle), Some(term)) = self.cycle_and_term()
        {
            Some((TermId { cycle, term }, records))
        } else {
            None
        }
    }

    pub(in crate::assembly) fn set_records(&mut self, new: Records) {
        if let Self::Invited { records, .. }
        | Self::Replied { records, .. }
        | Self::Closed { records, .. }
        | Self::Substituted { records, .. }
        | Self::Corrected { records, .. } = self
        {
            *records = Some(new);
        }
    }

    /// Whether its entry has sealed lines.
    pub fn is_sealed(&self) -> bool {
        match self {
            Self::Configured { reread, .. } => reread.is_some(),
            Self::Enrolled(_)
            | Self::Committed(_)
            | Self::Planned { .. }
            | Self::LettersAnnounced(_)
            | Self::LettersDrawn { .. }
            | Self::Registered(_)
            | Self::Released { .. }
            | Self::Invited { .. }
            | Self::Replied { .. }
            | Self::Closed { .. }
            | Self::Corrected { .. }
            | Self::Substituted { .. } => true,

            Self::Announced { secret_hash, .. } => secret_hash.is_some(),

            Self::Created { .. }
            | Self::Abandoned { .. }
            | Self::Revealed { .. }
            | Self::Restored(_)
            | Self::Published { .. }
            | Self::Witnessed { .. }
            | Self::Redated { .. } => false,
        }
    }
}
