//! What the register holds that is no longer current: rows that left, and replaced versions.

use std::ops::Range;

use super::{IdentityLocation, Register};
use crate::convert::Convert;
use crate::numbering::RowIndex;

impl Register {
    /// The rows that have left and are not erased, in order, each with the log index of its
    /// latest leaving.
    pub fn leavers(&self) -> impl Iterator<Item = (RowIndex, u64)> {
        self.rows().filter_map(|row| {
            let absent = self.history(row).take_while(|(_, record)| !record.present);
            let (leaving, _) = absent.last()?;
            self.knows(row)
                .then(|| (row, self.location_of(leaving).entry))
        })
    }

    /// The row of each version that an entry before this log index replaced, and that still has
    /// its fields.
    pub fn rows_replaced_before(&self, entry: u64) -> impl Iterator<Item = RowIndex> {
        let records = self.replaced_erased_at..self.records_before(entry);
        self.replaced_by(records).map(|(row, _)| row)
    }

    /// Where the replaced versions were stored whose fields are erased.
    pub fn erased_versions(&self) -> impl Iterator<Item = IdentityLocation> {
        self.replaced_by(0..self.replaced_erased_at)
            .map(|(_, version)| self.location_of(version))
    }

    /// Counts the versions that lose their fields.
    pub(super) fn erase_replaced_before(&mut self, entry: u64) -> u64 {
        let versions = self.rows_replaced_before(entry).count();

        self.replaced_erased_at = self.records_before(entry).max(self.replaced_erased_at);
        versions.to_u64()
    }

    /// How many records the entry with this log index found.
    fn records_before(&self, entry: u64) -> u32 {
        let earlier = self
            .revisions
            .partition_point(|revision| revision.entry < entry);
        let next = self.revisions.get(earlier);
        next.map_or(self.moment().records, |revision| revision.first_record)
    }

    /// The row and number of each version that one of these records replaced, erased rows apart.
    fn replaced_by(&self, records: Range<u32>) -> impl Iterator<Item = (RowIndex, u32)> {
        records.filter_map(|number| {
            let record = self.records.get(number.to_usize())?;
            if !record.has_identity() {
                return None;
            }

            // Leaving and being read again store no fields, so the version before is replaced.
            let mut earlier = record.previous;
            while !self.records.get(earlier.to_usize())?.has_identity() {
                earlier = self.records[earlier.to_usize()].previous;
            }
            self.knows(record.row).then_some((record.row, earlier))
        })
    }
}
