//! Whether a draw has its quorum in time. The daemon, the notices and a reader's verdict all ask
//! here, each with the sightings that it counts.

use std::collections::BTreeMap;

use super::record::{Draw, DrawEnd, Sighting};
use crate::convert::Convert;
use crate::ledger::Source;
use crate::numbering::Time;

/// Each time is when the quorum was complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    InTime(Time),
    /// The value was due by then, or in the log already.
    Late(Time),
    /// The log does not say when the ceremony was to be.
    NoDueTime(Time),
    NoQuorum,
    /// Nobody can know when the daemon had its own randomness.
    Local,
}

/// How one draw stands with some witnesses.
pub struct Standing<'a> {
    pub timing: Timing,
    /// When each, by name, first saw the entry that named the value.
    pub seen_by: BTreeMap<&'a str, Time>,
    /// How many saw it without the outcome, and before any due time.
    pub in_time: u32,
}

impl Draw<'_> {
    pub fn standing<'a>(&self, sightings: &[Sighting<'a>], quorum: u32) -> Standing<'a> {
        let due = self.source.due();
        let is_in_time = |one: &&Sighting| {
            let holds_outcome = matches!(self.end, DrawEnd::Drawn(index) if one.covers(index));
            !holds_outcome && due.is_none_or(|due| one.cosignature.time < due)
        };
        let seen_by = first_sightings(sightings, self.index);
        let in_time = first_sightings(sightings.iter().filter(is_in_time), self.index);

        let complete = |seen: &BTreeMap<&str, Time>| quorum_time(seen.values().copied(), quorum);
        let timing = match (complete(&in_time), complete(&seen_by)) {
            _ if *self.source == Source::Local => Timing::Local,
            (Some(time), _) if due.is_some() => Timing::InTime(time),
            (Some(time), _) => Timing::NoDueTime(time),
            (None, Some(time)) => Timing::Late(time),
            (None, None) => Timing::NoQuorum,
        };
        Standing {
            timing,
            seen_by,
            in_time: in_time.len().to_u32(),
        }
    }
}

/// When each witness, by name, first saw the entry at `index`.
pub(super) fn first_sightings<'a: 'b, 'b>(
    sightings: impl IntoIterator<Item = &'b Sighting<'a>>,
    index: u64,
) -> BTreeMap<&'a str, Time> {
    let mut first = BTreeMap::new();

    for sighting in sightings.into_iter().filter(|one| one.covers(index)) {
        let time = sighting.cosignature.time;
        let earliest = first.entry(sighting.cosignature.name()).or_insert(time);
        *earliest = time.min(*earliest);
    }
    first
}

/// When the last witness that a quorum needs had signed, if so many have.
pub fn quorum_time(times: impl IntoIterator<Item = Time>, quorum: u32) -> Option<Time> {
    let mut times = Vec::from_iter(times);
    times.sort();
    times.get(quorum.to_usize().checked_sub(1)?).copied()
}
