//! The register as auditors see it: every version of every row, under a pseudonym.
//!
//! Ids and names are kept apart, in `store`.

mod ageing;
mod apply;
mod batches;
mod comparison;
mod directory;
mod enrollment;
mod identity;
mod leaves;
mod names;
mod profiles;
mod reading;
mod renaming;
mod reversals;
mod snapshot;
mod twins;
mod view;

use std::collections::BTreeSet;
use std::sync::Arc;

pub use batches::ROWS_A_LINE;
pub use comparison::ValueChange;
pub use directory::Directory;
pub use enrollment::{Enrolled, Enrollment, EnrollmentWarning, Mode};
pub use identity::{Fields, Identity, fill_absent, pseudonym};
pub use leaves::Leaf;
pub use names::NamesInForce;
pub use reversals::Reversal;
pub use snapshot::{Snapshot, Snapshots};
pub use twins::{RespeltIds, SimilarIds, bare_id};
pub use view::{Rules, View};

use self::names::Names;
use self::reading::Reading;
use super::day::Day;
use super::renaming::Renaming;
use super::settings::Settings;
use crate::convert::Convert;
use crate::ledger::Hash;
use crate::numbering::RowIndex;
use crate::population::ProfileId;

/// Records are only ever appended, so every earlier state of the register can still be read.
#[derive(Clone)]
pub struct Register {
    /// In order, and never empty.
    readings: Vec<Reading>,
    /// By row.
    pseudonyms: Vec<Hash>,
    /// By row, the number of its newest record.
    newest: Vec<u32>,
    records: Vec<Record>,
    revisions: Vec<Revision>,
    erased: BTreeSet<RowIndex>,
    /// Versions that the records before this number replaced have lost their fields.
    replaced_erased_at: u32,
    people: u64,
    rows_present: u64,
    renamings: Vec<Renaming>,
    /// What they come to.
    names: Names,
}

/// Names the register as it once was, by its records, its reading and its renamings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Moment {
    records: u32,
    reading: usize,
    renamings: usize,
}

/// One version of one row.
#[derive(Clone, Copy)]
pub struct Record {
    pub row: RowIndex,
    /// The number of the row's record before this one, or `NO_RECORD`.
    previous: u32,
    /// Where its id and fields stand among those of its entry. It is `NO_PLACE` if the row has left,
    /// or if new settings or a renaming only read it again.
    place: u32,
    /// False once the row has left.
    pub present: bool,
    /// Ruled out by a `require` or `exclude` column.
    pub barred: bool,
    /// Among the profiles of its reading.
    profile: ProfileId,
    pub born: Day,
    /// How many people the row stands for.
    pub count: u64,
    /// A keyed hash of the address, or `NO_HOUSEHOLD`.
    household: u64,
}

/// One logged change of the register.
#[derive(Clone, Copy)]
struct Revision {
    /// Its log index.
    entry: u64,
    first_record: u32,
}

/// Where a row's id and fields were stored: a log index, and a place among the rows of that entry.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct IdentityLocation {
    pub entry: u64,
    pub place: u32,
}

/// In place of an `Option`, which would take more room in each of millions of records.
const NO_RECORD: u32 = u32::MAX;

/// Likewise.
const NO_PLACE: u32 = u32::MAX;

/// As sealed lines and receipts write it.
const NO_HOUSEHOLD: u64 = 0;

impl Register {
    pub fn new(settings: Arc<Settings>) -> Self {
        Self {
            readings: vec![Reading::new(settings, 0)],
            pseudonyms: Vec::new(),
            newest: Vec::new(),
            records: Vec::new(),
            revisions: Vec::new(),
            erased: BTreeSet::new(),
            replaced_erased_at: 0,
            people: 0,
            rows_present: 0,
            renamings: Vec::new(),
            names: Names::default(),
        }
    }

    /// How many rows were ever enrolled.
    pub fn row_count(&self) -> usize {
        self.newest.len()
    }

    /// Every row that was ever enrolled.
    pub fn rows(&self) -> impl Iterator<Item = RowIndex> + use<> {
        (0..self.row_count().to_u32()).map(RowIndex)
    }

    /// Whether the row was ever enrolled, and has not been erased.
    pub fn knows(&self, row: RowIndex) -> bool {
        row.index() < self.row_count() && !self.erased.contains(&row)
    }

    /// Names the register as it is now.
    pub fn moment(&self) -> Moment {
        Moment {
            records: self.records.len().to_u32(),
            reading: self.readings.len() - 1,
            renamings: self.renamings.len(),
        }
    }

    pub fn people(&self) -> u64 {
        self.people
    }

    pub fn pseudonym(&self, row: RowIndex) -> Hash {
        self.pseudonyms[row.index()]
    }

    pub fn erased(&self) -> &BTreeSet<RowIndex> {
        &self.erased
    }

    /// The row at a moment, if it was in the register then.
    pub fn at(&self, row: RowIndex, moment: Moment) -> Option<&Record> {
        self.last_known(row, moment).filter(|record| record.present)
    }

    /// The row, if it is in the register now.
    pub fn latest(&self, row: RowIndex) -> Option<&Record> {
        self.at(row, self.moment())
    }

    pub fn has_changed_since(&self, row: RowIndex, moment: Moment) -> bool {
        self.newest[row.index()] >= moment.records
    }

    /// The rows that were in the register at a moment, in order.
    pub fn present_at(&self, moment: Moment) -> impl Iterator<Item = &Record> {
        self.rows().filter_map(move |row| self.at(row, moment))
    }

    /// The last that was known of a row at a moment, even if it had left.
    fn last_known(&self, row: RowIndex, moment: Moment) -> Option<&Record> {
        let (_, record) = self
            .history(row)
            .find(|&(number, _)| number < moment.records)?;
        Some(record)
    }

    /// A row's records with their numbers, newest first.
    fn history(&self, row: RowIndex) -> impl Iterator<Item = (u32, &Record)> {
        let numbered = |number: u32| Some((number, self.records.get(number.to_usize())?));
        let newest = self.newest.get(row.index()).copied().and_then(numbered);
        std::iter::successors(newest, move |(_, record)| numbered(record.previous))
    }

    /// How many rows left or were barred, and later came back.
    pub fn comebacks(&self) -> u64 {
        let came_back = |&row: &RowIndex| {
            // Going back in time: past a last absence and the stay before it, to an earlier stay.
            self.history(row)
                .filter(|(_, record)| !record.is_only_reread())
                .map(|(_, record)| record.present && !record.barred)
                .skip_while(|&could_be_drawn| !could_be_drawn)
                .skip_while(|&could_be_drawn| could_be_drawn)
                .any(|could_be_drawn| could_be_drawn)
        };
        self.rows().filter(came_back).count().to_u64()
    }

    /// Wherever a row's id was stored up to a moment, newest first.
    pub fn locations(
        &self,
        row: RowIndex,
        moment: Moment,
    ) -> impl Iterator<Item = IdentityLocation> {
        self.history(row)
            .filter(move |&(number, record)| number < moment.records && record.has_identity())
            .map(|(number, _)| self.location_of(number))
    }

    fn location_of(&self, record: u32) -> IdentityLocation {
        let begun = self
            .revisions
            .partition_point(|revision| revision.first_record <= record);

        IdentityLocation {
            entry: self.revisions[begun - 1].entry,
            place: self.records[record.to_usize()].place,
        }
    }

    /// The log index of the first change.
    pub fn first_entry(&self) -> Option<u64> {
        self.revisions.first().map(|revision| revision.entry)
    }

    /// The log index of the last change.
    pub fn last_entry(&self) -> Option<u64> {
        self.revisions.last().map(|revision| revision.entry)
    }
}

impl Record {
    pub fn household(&self) -> Option<u64> {
        (self.household != NO_HOUSEHOLD).then_some(self.household)
    }

    /// Whether an id and fields were stored with it.
    fn has_identity(&self) -> bool {
        self.place != NO_PLACE
    }

    /// Whether the settings or the names changed, and not the row.
    fn is_only_reread(&self) -> bool {
        self.present && !self.has_identity()
    }
}
