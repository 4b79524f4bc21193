//! Changes of rows that were taken back after a draw or a seating had used them.

use std::ops::Range;

use super::{Moment, Record, Register, View};
use crate::assembly::day::Day;
use crate::numbering::RowIndex;
use crate::population::ProfileId;

/// All that a draw knows of a row. Of one that is out of the running, it knows nothing.
type Standing = Option<(u64, ProfileId, Day, u64)>;

/// A row went back to what it was. A *use* is a moment at which people were picked.
pub struct Reversal {
    pub row: RowIndex,
    /// The places of the uses that saw the change.
    pub uses: Range<usize>,
    /// For the while, it was out of the running. Otherwise it had other values, another address or
    /// count, or was in it only then.
    pub was_out: bool,
    /// It was in the running before, and in the register at the use before. So it is neither a
    /// former resident nor a row of a wrong file.
    pub was_established: bool,
    /// The log indices of the change and of its undoing.
    pub entries: (u64, u64),
}

impl Register {
    /// The `uses` are in order, each with the rules that held.
    pub fn reversals(&self, uses: &[(Moment, View)]) -> impl Iterator<Item = Reversal> {
        let has_changed = |&row: &RowIndex| self.history(row).nth(1).is_some();

        self.rows().filter(has_changed).flat_map(move |row| {
            let mut versions = Vec::from_iter(self.history(row));
            versions.reverse();
            (1..versions.len()).filter_map(move |next| self.reversal(&versions, next, uses))
        })
    }

    /// For each resident who was erased between two uses, the place of the later one.
    pub fn uses_after_erasures(&self, uses: &[(Moment, View)]) -> impl Iterator<Item = usize> {
        self.erased.iter().filter_map(move |&row| {
            let mut versions = self.history(row);
            let ((erasure, _), (_, last)) = (versions.next()?, versions.next()?);

            let next_use = first_use_after(uses, erasure);
            let is_between_uses = (1..uses.len()).contains(&next_use);
            (last.present && is_between_uses && self.was_at_last_of(row, &uses[..next_use]))
                .then_some(next_use)
        })
    }

    fn was_at_last_of(&self, row: RowIndex, uses: &[(Moment, View)]) -> bool {
        uses.last()
            .is_none_or(|&(at, _)| self.at(row, at).is_some())
    }

    /// Of the standing that the version at `next` ended.
    fn reversal(
        &self,
        versions: &[(u32, &Record)],
        next: usize,
        uses: &[(Moment, View)],
    ) -> Option<Reversal> {
        let row = versions[next].1.row;
        let seen_by =
            first_use_after(uses, versions[next - 1].0)..first_use_after(uses, versions[next].0);
        let (_, view) = uses.get(seen_by.clone())?.first()?;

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
            row,
            was_out: used.is_none(),
            was_established: before.is_some() && self.was_at_last_of(row, &uses[..seen_by.start]),
            uses: seen_by,
            entries: (began, entry_at(first_after)),
        })
    }
}

fn first_use_after(uses: &[(Moment, View)], record: u32) -> usize {
    uses.partition_point(|(at, _)| at.records <= record)
}

fn standing(record: &Record, view: &View) -> Standing {
    let is_in = record.present && record.count > 0 && view.is_eligible(record);
    is_in.then_some((record.count, record.profile, record.born, record.household))
}
