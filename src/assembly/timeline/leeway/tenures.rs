//! Panels that were replaced before they could have served. Each is one more try at the draw.

use super::DAY;
use crate::assembly::timeline::{ReleasedTerm, Timeline};
use crate::convert::Convert;
use crate::numbering::{TermId, Time};

/// Only a schedule can say that a panel is meant to sit for less.
const SHORTEST_SERVICE: i64 = 28 * DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShortTenures {
    pub panels: u64,
    pub first: TermId,
    /// The shortest of them.
    pub days: u64,
}

impl Timeline {
    pub(in crate::assembly::timeline) fn short_tenures(&self) -> Option<ShortTenures> {
        let served = |(position, term)| {
            let successor = self.successor_of(position)?;
            Some((term, begins(successor).seconds_since(begins(term))))
        };
        let tenures: Vec<(&ReleasedTerm, i64)> =
            self.terms.iter().enumerate().filter_map(served).collect();

        // The longest may have had a pause in it.
        let mut lengths: Vec<i64> = tenures.iter().map(|&(_, length)| length).collect();
        lengths.sort_unstable();
        let full_length = lengths.iter().rev().nth(1).copied().unwrap_or(0);

        let scheduled = self.terms.iter().filter_map(|term| term.times);
        let longest_scheduled = scheduled.map(|times| times.ends.seconds_since(times.starts));
        let longest_scheduled = longest_scheduled.max().unwrap_or(0);

        let is_short = |&(term, length): &(&ReleasedTerm, i64)| match term.times {
            Some(_) => length < SHORTEST_SERVICE.min(longest_scheduled / 2),
            None => length < SHORTEST_SERVICE.max(full_length / 4),
        };
        let short: Vec<(&ReleasedTerm, i64)> = tenures.into_iter().filter(is_short).collect();

        let shortest = short.iter().map(|&(_, length)| length).min()?;
        Some(ShortTenures {
            panels: short.len().to_u64(),
            first: short.first()?.0.id,
            days: (shortest.max(0) / DAY).to_u64(),
        })
    }
}

/// Nobody sits before they are drawn, whatever the schedule says.
fn begins(term: &ReleasedTerm) -> Time {
    term.times
        .map_or(term.time, |times| times.starts.max(term.time))
}
