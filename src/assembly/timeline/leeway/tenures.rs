//! How long panels sat. One that is replaced before it could have served is one more try at the
//! draw, and so is one that is emptied after it has.

use super::DAY;
use crate::assembly::timeline::{ReleasedTerm, Timeline};
use crate::convert::Convert;
use crate::numbering::{TermId, Time};

/// Only a schedule can say that a panel is meant to sit for less.
const SHORTEST_SERVICE: i64 = 28 * DAY;

/// A panel that has sat for so long has served, however long the others sat.
const FULL_SERVICE: i64 = 120 * DAY;

/// Terms that follow each other more closely were drawn together, and not one after the other.
const DRAWN_TOGETHER: i64 = 7 * DAY;

/// Stands in for the length of a first term that has no schedule.
const A_YEAR: i64 = 365 * DAY;

/// How far a panel that has had no letters is through its term.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Service {
    /// As far as the log can tell.
    ToCome,
    Begun,
    /// Its successors have taken over. A schedule ends its terms by a rule of its own.
    Over,
}

/// A run of panels, one after the other, that were replaced before they could have served.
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
    pub(super) fn service(&self, position: usize, now: Time) -> Service {
        let term = &self.terms[position];
        let is_replaced = self.successor_of(position).is_some_and(|successor| {
            let are_together = successor.time.seconds_since(term.time) < DRAWN_TOGETHER;
            !(are_together && self.is_latest_cycle(term.id.cycle))
        });
        if term.times.is_none() && is_replaced {
            return Service::Over;
        }

        // First letters may well go out weeks after the release.
        let sat = now.seconds_since(begins(term));
        let is_past_half = self
            .likely_tenure(position)
            .is_some_and(|all| sat > all / 2);
        if sat > SHORTEST_SERVICE && (is_past_half || term.substitutions > 0) {
            Service::Begun
        } else {
            Service::ToCome
        }
    }

    /// Nothing if it was drawn together with the term before, since nobody knows when it begins.
    fn likely_tenure(&self, position: usize) -> Option<i64> {
        let term = &self.terms[position];
        if let Some(times) = term.times {
            return Some(times.ends.seconds_since(times.starts));
        }

        let before = self.terms[..position].last();
        let gap = before.map_or(A_YEAR, |before| term.time.seconds_since(before.time));
        (gap >= DRAWN_TOGETHER).then(|| gap.saturating_mul(term.serves.into()))
    }

    pub(in crate::assembly::timeline) fn short_tenures(&self) -> Vec<ShortTenures> {
        let scheduled = self.terms.iter().filter_map(|term| term.times);
        let longest_scheduled = scheduled.map(|times| times.ends.seconds_since(times.starts));
        let longest_scheduled = longest_scheduled.max().unwrap_or(0);

        // Those that were not short, in rising order.
        let mut earlier: Vec<i64> = Vec::new();
        let mut runs = Vec::new();
        let mut run: Option<ShortTenures> = None;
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
                let days = (length.max(0) / DAY).to_u64();
                let run = run.get_or_insert(ShortTenures {
                    panels: 0,
                    first: term.id,
                    days,
                    spans_a_renewal: term.id.cycle != successor.id.cycle,
                });
                run.panels += 1;
                run.days = run.days.min(days);
            } else {
                runs.extend(run.take());
                earlier.insert(earlier.partition_point(|&other| other < length), length);
            }
        }
        runs.extend(run);
        runs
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
