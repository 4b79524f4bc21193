//! Mending a term's seats afterwards: a late yes, a restored reserve, a substitution undone.
//!
//! Each is bounded, so that it is no way to choose people, and each is counted in public.
//! `docs/between-terms.md` gives the reasons.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::member::Member;
use super::reply::Reply;
use crate::numbering::{SeatIndex, WaveNumber};

/// What the public log says of a correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Correction {
    /// Of the replies `recorded` together, so many are each kind of [`YesAfterClosing`].
    Replies {
        recorded: u32,
        late: u32,
        restored: u32,
    },
    /// A member has their seat back.
    Substitution,
}

/// A term's corrections so far, as the public can count them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CorrectionCounts {
    pub late: u32,
    pub restored: u32,
    /// The vacant seats that were filled as soon as those two were recorded.
    pub seats_filled: u32,
    pub undone: u32,
}

/// An acceptance of a letter whose wave is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum YesAfterClosing {
    /// It is the first that counts, and ranks behind all that came in time.
    Late,
    /// An earlier one had counted and was withdrawn. It has its old rank again.
    Restored,
}

/// What a term remembers in private, in order to bound its corrections.
#[derive(Clone, Default)]
pub struct Corrections {
    pub late: BTreeSet<Member>,
    pub restored: BTreeSet<Member>,
    /// The seats in which a substitution was undone.
    pub undone: BTreeSet<SeatIndex>,
    closed_waves: u32,
    /// Those whose yes stood when a wave was closed.
    accepted_at_closing: BTreeSet<Member>,
    /// The replies that were recorded, and later replaced by another.
    replaced: BTreeSet<(Member, Reply)>,
}

impl Corrections {
    pub fn is_closed(&self, wave: WaveNumber) -> bool {
        wave.0 <= self.closed_waves
    }

    pub fn was_replaced(&self, member: Member, reply: Reply) -> bool {
        self.replaced.contains(&(member, reply))
    }

    /// What a yes would be from somebody whose wave is closed, and who has another reply now.
    pub fn kind_of_yes(&self, member: Member) -> YesAfterClosing {
        if self.accepted_at_closing.contains(&member) || self.late.contains(&member) {
            YesAfterClosing::Restored
        } else {
            YesAfterClosing::Late
        }
    }

    pub(super) fn note_closing(&mut self, accepted: impl Iterator<Item = Member>) {
        self.closed_waves += 1;
        self.accepted_at_closing.extend(accepted);
    }

    /// Notes that somebody who had a letter in `wave` now has another reply than `before`.
    pub(super) fn note_change(
        &mut self,
        member: Member,
        wave: WaveNumber,
        before: Reply,
        after: Reply,
    ) {
        self.replaced.insert((member, before));

        if after == Reply::Accepted && self.is_closed(wave) {
            match self.kind_of_yes(member) {
                YesAfterClosing::Late => self.late.insert(member),
                YesAfterClosing::Restored => self.restored.insert(member),
            };
        }
    }
}
