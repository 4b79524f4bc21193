//! Gathers the rows of one change into sealed lines.

use super::{NO_HOUSEHOLD, NO_PLACE, NO_RECORD, Record};
use crate::assembly::day::Day;
use crate::assembly::intake::Facts;
use crate::assembly::sealed::{RowBatch, SealedLine};
use crate::convert::Convert;
use crate::ledger::Hash;
use crate::numbering::RowIndex;
use crate::population::{ProfileId, Profiles, Value};

/// Rows to a sealed line, so that no line has to be held whole for a large register.
pub const ROWS_A_LINE: usize = 2_048;

pub(super) struct Batches<'a> {
    /// Those that the reading has already. A new reading has none.
    known_profiles: Option<&'a Profiles>,
    new_profiles: Profiles,
    household_key: Hash,
    /// The sealed line that is being filled.
    batch: RowBatch,
    lines: Vec<SealedLine>,
}

impl<'a> Batches<'a> {
    pub fn new(known_profiles: Option<&'a Profiles>, features: usize, household_key: Hash) -> Self {
        Self {
            known_profiles,
            new_profiles: Profiles::new(features),
            household_key,
            batch: RowBatch::default(),
            lines: Vec::new(),
        }
    }

    /// The record that these facts make, but for its profile and its links.
    pub fn record(&self, row: RowIndex, facts: &Facts) -> Record {
        let household = facts.household.as_deref();

        Record {
            row,
            previous: NO_RECORD,
            place: NO_PLACE,
            present: true,
            barred: facts.barred,
            profile: 0,
            born: facts.born.unwrap_or(Day::UNKNOWN),
            count: facts.count,
            household: household.map_or(NO_HOUSEHOLD, |address| self.household(address)),
        }
    }

    /// That of the row which is pushed next.
    pub fn add_pseudonym(&mut self, pseudonym: Hash) {
        self.batch.new_pseudonyms.push(pseudonym);
    }

    /// `is_unchanged` says that the row has the same fields, and is only read again.
    pub fn push(&mut self, record: &Record, values: Vec<Value>, is_unchanged: bool) {
        let profile = self.profile(values);

        let batch = &mut self.batch;
        batch.row.push(record.row);
        batch.profile.push(profile);
        batch.count.push(record.count);
        batch.household.push(record.household);
        batch.born.push(record.born);
        batch.barred.push(record.barred);
        batch.unchanged.push(is_unchanged);

        if batch.row.len() == ROWS_A_LINE {
            self.end_line();
        }
    }

    pub fn take_lines(&mut self) -> Vec<SealedLine> {
        self.end_line();
        std::mem::take(&mut self.lines)
    }

    /// The number that the profile has in the register, or will have after this change.
    fn profile(&mut self, values: Vec<Value>) -> ProfileId {
        if let Some(profile) = self.known_profiles.and_then(|known| known.find(&values)) {
            return profile;
        }

        let new_so_far = self.new_profiles.len();
        let among_new = self.new_profiles.intern(&values);
        if among_new.to_usize() == new_so_far {
            self.batch.new_profiles.push(values);
        }
        self.known_profiles.map_or(0, Profiles::len).to_u32() + among_new
    }

    /// It has 53 bits, so that any JSON reader keeps it exact, and is odd, so never `NO_HOUSEHOLD`.
    fn household(&self, address: &str) -> u64 {
        let hash = Hash::tagged(
            "allot household",
            &[&self.household_key.0, address.as_bytes()],
        );
        u64::from_be_bytes(hash.prefix()) >> 11 | 1
    }

    fn end_line(&mut self) {
        let mut batch = std::mem::take(&mut self.batch);
        if batch.row.is_empty() {
            return;
        }

        leave_out_if_all(&mut batch.count, &1);
        leave_out_if_all(&mut batch.household, &NO_HOUSEHOLD);
        leave_out_if_all(&mut batch.born, &Day::UNKNOWN);
        leave_out_if_all(&mut batch.barred, &false);
        leave_out_if_all(&mut batch.unchanged, &false);
        self.lines.push(SealedLine::Rows(batch));
    }
}

fn leave_out_if_all<T: PartialEq>(column: &mut Vec<T>, default: &T) {
    if column.iter().all(|cell| cell == default) {
        *column = Vec::new();
    }
}
