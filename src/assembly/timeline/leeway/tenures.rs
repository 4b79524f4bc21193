//! Panels that were replaced before they could have served. Each is one more try at the draw.

use super::DAY;
use crate::assembly::timeline::{ReleasedTerm, Timeline};
use crate::convert::Convert;
use crate::numbering::{TermId, Time};

/// Only a schedule can say that a panel is meant to sit for less.
const SHORTEST_SERVICE: i64 = 28 * DAY;

/// A panel that has sat for so long has served, however long the others sat.
const FULL_SERVICE: i64 = 120 * DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShortTenures {
    pub panels: u64,
    pub first: TermId,
    /// The shortest of them.
    pub days: u64,
    /// The first one's successor is of a later cycle.
    pub spans_a_renewal: bool,
}

impl ShortTenures {
    /// One gives only two tries, and councils do draw two terms at one ceremony.
    pub fn is_ordinary(self) -> bool {
        self.panels == 1 && !self.spans_a_renewal
    }
}

impl Timeline {
    pub(in crate::assembly::timeline) fn short_tenures(&self) -> Option<ShortTenures> {
        let scheduled = self.terms.iter().filter_map(|term| term.times);
        let longest_scheduled = scheduled.map(|times| times.ends.seconds_since(times.starts));
        let longest_scheduled = longest_scheduled.max().unwrap_or(0);

        // In rising order.
        let mut earlier: Vec<i64> = Vec::new();
        let mut short = Vec::new();
        for (position, term) in self.terms.iter().enumerate() {
            let Some(successor) = self.successor_of(position) else {
                continue;
            };
            let length = begins(successor).seconds_since(begins(term));

            let is_short = if let Some(times) = term.times {
                let until_replaced = begins(successor).seconds_since(times.starts);
                length < SHORTEST_SERVICE.min(longest_scheduled / 2)
                    || is_cut_short(until_replaced, times.ends.seconds_since(times.starts))
            } else {
                let usual = earlier.get(earlier.len() / 2);
                length < SHORTEST_SERVICE || usual.is_some_and(|&usual| is_cut_short(length, usual))
            };
            if is_short {
                short.push((term.id, successor.id, length));
            }
            earlier.insert(earlier.partition_point(|&other| other < length), length);
        }

        let &(first, successor, _) = short.first()?;
        let shortest = short.iter().map(|&(_, _, length)| length).min()?;
        Some(ShortTenures {
            panels: short.len().to_u64(),
            first,
            days: (shortest.max(0) / DAY).to_u64(),
            spans_a_renewal: first.cycle != successor.cycle,
        })
    }
}

fn is_cut_short(length: i64, usual: i64) -> bool {
    length < FULL_SERVICE.min(usual / 3 * 2)
}

/// Nobody sits before they are drawn, whatever the schedule says.
fn begins(term: &ReleasedTerm) -> Time {
    term.times
        .map_or(term.time, |times| times.starts.max(term.time))
}
