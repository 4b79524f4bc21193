//! Changes of rows that were taken back as soon as a draw or a seating had used them.

use super::{Moment, Record, Register, View};
use crate::assembly::day::Day;
use crate::population::ProfileId;

/// In rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reversals {
    /// They were out of the running for the while.
    pub out: u64,
    /// They had other values, another address or count, or were in it only for the while.
    pub other: u64,
}

/// All that a draw knows of a row. Of one that is out of the running, it knows nothing.
type Standing = Option<(u64, ProfileId, Day, u64)>;

impl Register {
    /// `uses` are the moments at which people were picked, in order, each with the rules that held.
    /// `is_brief` takes the log indices of a change and of its undoing.
    pub fn reversals(
        &self,
        uses: &[(Moment, View)],
        is_brief: impl Fn(u64, u64) -> bool,
    ) -> Reversals {
        let mut reversals = Reversals::default();
        let mut versions = Vec::new();

        for row in self.rows() {
            versions.clear();
            versions.extend(self.history(row));
            versions.reverse();

            let reversed = (1..versions.len()).find_map(|next| {
                let lifetime = versions[next - 1].0..versions[next].0;
                let first_use = uses.partition_point(|(at, _)| at.records <= lifetime.start);
                let (_, view) = uses
                    .get(first_use)
                    .filter(|(at, _)| at.records <= lifetime.end)?;
                self.reversal(&versions, next, view, &is_brief)
            });
            match reversed {
                Some(None) => reversals.out += 1,
                Some(Some(_)) => reversals.other += 1,
                None => {}
            }
        }
        reversals
    }

    /// The standing that the version at `next` ended, if the row thereby went back to what it was.
    fn reversal(
        &self,
        versions: &[(u32, &Record)],
        next: usize,
        view: &View,
        is_brief: impl Fn(u64, u64) -> bool,
    ) -> Option<Standing> {
        let standing_at = |place: usize| standing(versions[place].1, view);
        let entry_at = |place: usize| self.location_of(versions[place].0).entry;
        let used = standing_at(next - 1);

        // Changes that a draw cannot tell apart are one.
        let is_other = |&place: &usize| standing_at(place) != used;
        let last_before = (0..next).rfind(is_other);
        let first_after = (next..versions.len()).find(is_other)?;
        let began = entry_at(last_before.map_or(0, |place| place + 1));
        if Some(began) == self.first_entry() {
            return None;
        }

        let before = last_before.and_then(standing_at);
        let after = standing_at(first_after);
        let is_reversed = before == after || (used.is_none() && before.is_some());
        (is_reversed && is_brief(began, entry_at(first_after))).then_some(used)
    }
}

fn standing(record: &Record, view: &View) -> Standing {
    let is_in = record.present && record.count > 0 && view.is_eligible(record);
    is_in.then_some((record.count, record.profile, record.born, record.household))
}
