//! Changes of rows that were taken back after a draw or a seating had used them.

use super::{Moment, Record, Register, View};
use crate::assembly::day::Day;
use crate::population::ProfileId;

/// An honest slip that a draw has used is seldom found and mended so fast.
const BRIEF: i64 = 2 * 86_400;

/// Whatever lasts longer was true.
const A_WHILE: i64 = 2 * 366 * 86_400;

/// Changes that lasted two days at most, in rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reversals {
    /// They were out of the running for the while.
    pub out: u64,
    /// They had other values, another address or count, or were in it only for the while.
    pub other: u64,
}

/// All that a draw knows of a row. Of one that is out of the running, it knows nothing.
type Standing = Option<(u64, ProfileId, Day, u64)>;

/// A row went back to what it was.
struct Reversal {
    before: Standing,
    used: Standing,
    /// The log indices of the change and of its undoing.
    entries: (u64, u64),
}

impl Register {
    /// `uses` are the moments at which people were picked, in order, each with the rules that held.
    /// `seconds_between` takes two log indices.
    ///
    /// It also gives, for each use, how many people were newly out or otherwise for a while. Those who
    /// were erased count among them, since nobody can tell whether they came back.
    pub fn reversals(
        &self,
        uses: &[(Moment, View)],
        seconds_between: impl Fn(u64, u64) -> Option<i64>,
    ) -> (Reversals, Vec<u64>) {
        let first_use_after = |record| uses.partition_point(|(at, _)| at.records <= record);
        let mut reversals = Reversals::default();
        let mut for_a_while = vec![0; uses.len()];
        let mut versions = Vec::new();

        for row in self.rows() {
            versions.clear();
            versions.extend(self.history(row));
            versions.reverse();

            // Neither a former resident counts, nor a row of a wrong file.
            let was_there_before = |next_use: usize| {
                let last_use = uses[..next_use].last();
                last_use.is_none_or(|&(at, _)| self.at(row, at).is_some())
            };

            let mut brief = None;
            for next in 1..versions.len() {
                let first_use = first_use_after(versions[next - 1].0);
                let found = uses.get(first_use);
                let found = found.filter(|(at, _)| at.records <= versions[next].0);
                let Some(reversal) =
                    found.and_then(|(_, view)| self.reversal(&versions, next, view))
                else {
                    continue;
                };

                let (made, undone) = reversal.entries;
                let lasted = seconds_between(made, undone).unwrap_or(i64::MAX);
                if lasted <= BRIEF {
                    brief.get_or_insert(reversal.used);
                } else if lasted <= A_WHILE
                    && reversal.before.is_some()
                    && was_there_before(first_use)
                {
                    for_a_while[first_use] += 1;
                }
            }
            match brief {
                Some(None) => reversals.out += 1,
                Some(Some(_)) => reversals.other += 1,
                None => {}
            }

            if let [.., (_, last), (erasure, _)] = versions[..] {
                let next_use = first_use_after(erasure);
                let is_between_uses = (1..uses.len()).contains(&next_use);
                let is_erased = last.present && self.erased.contains(&row);
                if is_erased && is_between_uses && was_there_before(next_use) {
                    for_a_while[next_use] += 1;
                }
            }
        }
        (reversals, for_a_while)
    }

    /// Of the standing that the version at `next` ended.
    fn reversal(&self, versions: &[(u32, &Record)], next: usize, view: &View) -> Option<Reversal> {
        let standing_at = |place: usize| standing(versions[place].1, view);
        let entry_at = |place: usize| self.location_of(versions[place].0).entry;
        let used = standing_at(next - 1);

        // Changes that a draw cannot tell apart are one.
        let is_other = |&place: &usize| standing_at(place) != used;
        let last_before = (0..next).rfind(is_other);
        let first_after = (next..versions.len()).find(is_other)?;
        let began = entry_at(last_before.map_or(0, |place| place + 1));

        // A renaming and new settings are on record as such.
        let is_renamed = used.is_some() && versions[first_after].1.is_only_reread();
        if is_renamed || Some(began) == self.first_entry() {
            return None;
        }

        let before = last_before.and_then(standing_at);
        let after = standing_at(first_after);
        let is_reversed = before == after || (used.is_none() && before.is_some());
        is_reversed.then(|| Reversal {
            before,
            used,
            entries: (began, entry_at(first_after)),
        })
    }
}

fn standing(record: &Record, view: &View) -> Standing {
    let is_in = record.present && record.count > 0 && view.is_eligible(record);
    is_in.then_some((record.count, record.profile, record.born, record.household))
}
