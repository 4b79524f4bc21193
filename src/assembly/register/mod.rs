//! The register as auditors see it: every version of every row, under a pseudonym. Ids and names are kept apart.

mod directory;
mod enrollment;
mod leaves;
mod snapshot;

use std::collections::BTreeSet;
use std::ops::Range;

pub use directory::Directory;
pub use enrollment::{Enrolled, Enrollment, Fields, Identity, Mode, pseudonym};
pub use leaves::Leaf;
pub use snapshot::{Rules, Snapshot, Snapshots, View};

use super::event::{Day, Turnover};
use super::part::{Part, Rows, malformed};
use crate::error::Result;
use crate::ledger::Hash;
use crate::limits;
use crate::population::{Feature, FeatureKind, ProfileId, Profiles, Value};

/// Only ever appended to, so a count of records names the register at one moment.
#[derive(Clone)]
pub struct Register {
    pub profiles: Profiles,
    pseudonyms: Vec<Hash>,
    /// For each row, its newest record.
    newest: Vec<u32>,
    records: Vec<Record>,
    /// For each change, its log index and its first record.
    revisions: Vec<(u64, u32)>,
    erased: BTreeSet<u32>,
    people: u64,
}

/// One version of one row.
#[derive(Clone, Copy)]
pub struct Record {
    pub row: u32,
    previous: u32,
    pub present: bool,
    pub barred: bool,
    pub profile: ProfileId,
    /// 0 if unknown.
    pub born: Day,
    pub count: u64,
    /// A keyed hash of the address; 0 for none.
    pub household: u64,
}

/// Where a row's id and fields were stored: a log index, and a place among the rows of that entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Location {
    pub entry: u64,
    pub place: u32,
}

const NONE: u32 = u32::MAX;

impl Register {
    pub fn new(features: usize) -> Self {
        let profiles = Profiles::new(features);
        Self {
            profiles,
            pseudonyms: vec![],
            newest: vec![],
            records: vec![],
            revisions: vec![],
            erased: BTreeSet::new(),
            people: 0,
        }
    }

    /// Rows ever enrolled.
    pub fn rows(&self) -> u32 {
        self.newest.len() as u32
    }

    /// Names the register as it is now.
    pub fn moment(&self) -> u32 {
        self.records.len() as u32
    }

    pub fn people(&self) -> u64 {
        self.people
    }

    pub fn pseudonym(&self, row: u32) -> Hash {
        self.pseudonyms[row as usize]
    }

    pub fn erased(&self) -> &BTreeSet<u32> {
        &self.erased
    }

    /// A row's records with their numbers, newest first.
    fn history(&self, row: u32) -> impl Iterator<Item = (u32, &Record)> {
        let numbered = |number: u32| Some((number, self.records.get(number as usize)?));
        std::iter::successors(
            self.newest.get(row as usize).copied().and_then(numbered),
            move |(_, record)| numbered(record.previous),
        )
    }

    /// The row at a moment, if it was in the register then.
    pub fn at(&self, row: u32, moment: u32) -> Option<&Record> {
        self.last_known(row, moment).filter(|record| record.present)
    }

    pub fn now(&self, row: u32) -> Option<&Record> {
        self.at(row, NONE)
    }

    /// The last that was known of a row at a moment, even if it had left.
    pub fn last_known(&self, row: u32, moment: u32) -> Option<&Record> {
        self.history(row)
            .find(|&(number, _)| number < moment)
            .map(|(_, record)| record)
    }

    /// Rows that left or were barred, and later came back: what steering a call list through the register looks like.
    pub fn comebacks(&self) -> u64 {
        let open = |record: &Record| record.present && !record.barred;
        let came_back = |&row: &u32| {
            let mut since_last_open = self
                .history(row)
                .map(|(_, record)| open(record))
                .skip_while(|open| !open)
                .skip_while(|&open| open);
            since_last_open.any(|open| open)
        };
        (0..self.rows()).filter(came_back).count() as u64
    }

    pub fn present_at(&self, moment: u32) -> impl Iterator<Item = &Record> {
        (0..self.rows()).filter_map(move |row| self.at(row, moment))
    }

    /// Wherever a row's id was stored up to a moment, newest first.
    pub fn locations(&self, row: u32, moment: u32) -> impl Iterator<Item = Location> {
        self.history(row)
            .filter(move |&(number, record)| number < moment && record.present)
            .map(|(number, _)| {
                let (entry, first) = self.revisions[self
                    .revisions
                    .partition_point(|&(_, first)| first <= number)
                    - 1];
                Location {
                    entry,
                    place: number - first,
                }
            })
    }

    /// The log index of the first change.
    pub fn first_entry(&self) -> Option<u64> {
        self.revisions.first().map(|&(entry, _)| entry)
    }

    /// The log index of the last change.
    pub fn last_entry(&self) -> Option<u64> {
        self.revisions.last().map(|&(entry, _)| entry)
    }

    /// Takes in one logged change and says what it did. The parts may come from a forged bundle.
    pub fn apply(
        &mut self,
        entry: u64,
        features: &[Feature],
        parts: Vec<Part>,
    ) -> Result<Turnover> {
        let first = self.moment();
        self.revisions.push((entry, first));
        let mut turnover = Turnover::default();
        for part in parts {
            match part {
                Part::Rows(rows) => self.put(&rows, features, &mut turnover)?,
                Part::Left(rows) => rows
                    .into_iter()
                    .try_for_each(|row| self.remove(row, &mut turnover))?,
                Part::Erased(rows) => {
                    for row in rows {
                        self.remove(row, &mut turnover)?;
                        turnover.erased += u64::from(self.erased.insert(row));
                    }
                }
                _ => return Err(malformed("a change of the register holds something else")),
            }
        }
        Ok(Turnover {
            people: self.people,
            ..turnover
        })
    }

    fn put(&mut self, rows: &Rows, features: &[Feature], turnover: &mut Turnover) -> Result<()> {
        for values in &rows.new_profiles {
            let number = self.profiles.len();
            let fits = values.len() == features.len()
                && features
                    .iter()
                    .zip(values)
                    .all(|(feature, value)| fits(feature, value));
            if !fits || self.profiles.intern(values) as usize != number {
                return Err(malformed(
                    "a profile is repeated or does not fit the features",
                ));
            }
        }
        self.pseudonyms.extend(&rows.new_pseudonyms);
        let size = rows.row.len();
        let lengths = [
            rows.count.len(),
            rows.household.len(),
            rows.born.len(),
            rows.barred.len(),
        ];
        if rows.profile.len() != size || lengths.iter().any(|&length| length != 0 && length != size)
        {
            return Err(malformed("the register's columns differ in length"));
        }
        for (at, &row) in rows.row.iter().enumerate() {
            if row == self.rows() {
                self.newest.push(NONE);
            }
            let record = Record {
                row,
                previous: NONE,
                present: true,
                barred: rows.barred.get(at).copied().unwrap_or(false),
                profile: rows.profile[at],
                born: rows.born.get(at).copied().unwrap_or_default(),
                count: rows.count.get(at).copied().unwrap_or(1),
                household: rows.household.get(at).copied().unwrap_or(0),
            };
            *if self.now(row).is_some() {
                &mut turnover.changed
            } else {
                &mut turnover.joined
            } += 1;
            self.push(record)?;
        }
        if self.pseudonyms.len() == self.newest.len() {
            Ok(())
        } else {
            Err(malformed("rows and pseudonyms differ in number"))
        }
    }

    fn remove(&mut self, row: u32, turnover: &mut Turnover) -> Result<()> {
        let last = *self
            .last_known(row, NONE)
            .ok_or_else(|| malformed("a row leaves that never joined"))?;
        turnover.left += u64::from(last.present);
        self.push(Record {
            present: false,
            ..last
        })
    }

    fn push(&mut self, record: Record) -> Result<()> {
        /// Far above the limit on people, which a change may pass on the way, and far below overflow.
        const COUNTS: Range<u64> = 0..u64::MAX / 4;
        let (row, number) = (record.row, self.moment());
        let known = row < self.rows()
            && (record.profile as usize) < self.profiles.len()
            && !self.erased.contains(&row);
        if !known
            || number == NONE
            || record.count > limits::PEOPLE
            || !COUNTS.contains(&self.people)
        {
            return Err(malformed("a row of the register is out of range"));
        }
        self.people -= self.now(row).map_or(0, |before| before.count);
        self.people += if record.present { record.count } else { 0 };
        let previous = std::mem::replace(&mut self.newest[row as usize], number);
        self.records.push(Record { previous, ..record });
        Ok(())
    }
}

fn fits(feature: &Feature, value: &Value) -> bool {
    match (value, &feature.kind) {
        (Value::Missing, _) => true,
        (Value::Category { .. }, _) => feature.is_category(),
        (
            Value::Place {
                latitude,
                longitude,
            },
            FeatureKind::Place { .. },
        ) => latitude.abs() <= 90.0 && longitude.abs() <= 360.0,
        (Value::Number(number), FeatureKind::Number { .. } | FeatureKind::Date { .. }) => {
            !feature.is_category() && number.is_finite()
        }
        _ => false,
    }
}
