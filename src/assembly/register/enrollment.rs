//! Compares incoming people with the register and builds the change, one person at a time.

use super::directory::{Directory, FieldsDigest, IdKey, Listing};
use super::identity::{Fields, Identity, pseudonym};
use super::{NO_HOUSEHOLD, Register};
use crate::assembly::day::Day;
use crate::assembly::event::Turnover;
use crate::assembly::intake::{Facts, Intake, checked_id};
use crate::assembly::sealed::{RowBatch, SealedLine};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::assembly::{RegisterRefusal, RowFault};
use crate::error::{Error, Place, Problem, Result};
use crate::ledger::Hash;
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::{ProfileId, Profiles, Value};
use crate::sortition::Stream;

/// Rows to a sealed line, so that no line has to be held whole for a large register.
pub const ROWS_A_LINE: usize = 2_048;

/// What an enrollment means for people who are already in the register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// A known id with other fields is a fault.
    Add,
    /// A known id is overwritten.
    Update,
    /// As `Update`, and whoever is not sent has left.
    Replace,
}

pub struct Enrollment<'a> {
    register: &'a Register,
    directory: &'a Directory,
    settings: &'a Settings,
    mode: Mode,
    household_key: Hash,
    salts: Stream,
    /// That of the last person. Most registers have only one.
    layout: Option<SentColumns>,
    new_profiles: Profiles,
    /// How many rows the register will have.
    rows: usize,
    /// How many people have been sent.
    received: u32,
    /// The sealed line that is being filled.
    batch: RowBatch,
    problems: Vec<Problem>,
    repeats: u64,
    /// For each feature, the rows that have no value.
    missing: Vec<u64>,
    enrolled: Enrolled,
}

/// The columns that a person was sent with.
struct SentColumns {
    columns: Vec<String>,
    /// `None` if they lack one that the settings need.
    intake: Option<Intake>,
}

/// A change that is ready to be logged.
#[derive(Default)]
pub struct Enrolled {
    pub turnover: Turnover,
    pub lines: Vec<SealedLine>,
    /// The first ids that joined.
    pub joined: Vec<String>,
    /// The first ids that changed.
    pub changed: Vec<String>,
    /// The first rows that left.
    pub left: Vec<RowIndex>,
    pub unchanged: u64,
    pub warnings: Vec<EnrollmentWarning>,
    /// Everybody who was sent.
    pub seen: Directory,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EnrollmentWarning {
    /// These rows had the id and the fields of an earlier one.
    MergedRepeats {
        rows: u64,
    },
    MissingValues {
        feature: String,
        rows: u64,
    },
}

impl<'a> Enrollment<'a> {
    /// `salt_seed` must be fresh, and be forgotten afterwards.
    pub fn new(
        register: &'a Register,
        directory: &'a Directory,
        settings: &'a Settings,
        mode: Mode,
        household_key: Hash,
        salt_seed: Hash,
    ) -> Self {
        let mut enrolled = Enrolled::default();
        enrolled.turnover.people = register.people();

        Self {
            register,
            directory,
            settings,
            mode,
            household_key,
            salts: Stream::new(salt_seed.0),
            layout: None,
            new_profiles: Profiles::new(settings.features.len()),
            rows: register.row_count(),
            received: 0,
            batch: RowBatch::default(),
            problems: Vec::new(),
            repeats: 0,
            missing: vec![0; settings.features.len()],
            enrolled,
        }
    }

    /// Makes room for this many rows.
    pub fn reserve(&mut self, rows: u64) {
        self.enrolled.seen.reserve(rows);
    }

    /// Returns what must be stored for this person, if they are new or changed.
    ///
    /// Faults are collected, so that several can be reported at once.
    pub fn add(&mut self, id: &str, fields: Fields) -> Result<Option<Identity>> {
        self.received += 1;
        if self.received.to_usize() > limits::ROWS {
            return Err(RegisterRefusal::TooManyRows.into());
        }

        let problems = match self.compare(id, fields) {
            Ok(identity) => return Ok(identity),
            Err(problems) => problems,
        };
        for problem in problems {
            self.problems
                .push(problem.within(Place::Row(self.received.into())));
        }

        if self.problems.len() >= limits::PROBLEMS_SHOWN {
            return Err(self.refusal());
        }
        Ok(None)
    }

    fn compare(&mut self, id: &str, fields: Fields) -> Result<Option<Identity>, Vec<Problem>> {
        let is_counted = self.settings.count_column.is_some();
        let id = checked_id(id, is_counted).map_err(|problem| vec![problem])?;
        let facts = self.read(&fields)?;
        let key = IdKey::of(&id);
        let digest = FieldsDigest::of(&fields);

        if let Some(earlier) = self.enrolled.seen.find(key) {
            if earlier.fields != digest {
                let first_row = earlier.place;
                return Err(at_id(RowFault::RepeatedId { id, first_row }));
            }
            self.repeats += 1;
            return Ok(None);
        }

        let listed = self.directory.find(key);
        let row = listed.map_or(RowIndex::at(self.rows), |listed| listed.row);
        self.enrolled.seen.list(
            key,
            Listing {
                row,
                place: self.received,
                fields: digest,
            },
        );
        self.count_missing(&facts);

        let before = self.register.latest(row);
        if before.is_some() {
            if listed.is_some_and(|listed| listed.fields == digest) {
                self.enrolled.unchanged += 1;
                return Ok(None);
            }
            if self.mode == Mode::Add {
                return Err(at_id(RowFault::AlreadyEnrolled { id }));
            }
        }
        self.enrolled
            .count_change(&id, before.map(|before| before.count), facts.count);

        let salt = listed.is_none().then(|| self.begin_row(&id));
        self.push(row, facts);
        Ok(Some(Identity { id, salt, fields }))
    }

    fn read(&mut self, fields: &Fields) -> Result<Facts, Vec<Problem>> {
        let is_laid_out_alike = |layout: &SentColumns| layout.columns.iter().eq(fields.keys());
        if !self.layout.as_ref().is_some_and(is_laid_out_alike) {
            let columns: Vec<String> = fields.keys().cloned().collect();
            let intake = Intake::new(self.settings, &columns);

            let layout = self.layout.insert(SentColumns {
                columns,
                intake: None,
            });
            layout.intake = Some(intake?);
        }

        // A column that is absent has been reported for the first row that lacked it.
        let Some(SentColumns {
            intake: Some(intake),
            ..
        }) = &self.layout
        else {
            return Err(Vec::new());
        };

        let is_too_long =
            |(column, cell): (&String, &String)| column.len().max(cell.len()) > limits::CELL_BYTES;
        if fields.len() > limits::COLUMNS || fields.iter().any(is_too_long) {
            return Err(vec![Problem::new(Place::Fields, RowFault::TooWide)]);
        }

        let cells: Vec<&str> = fields.values().map(String::as_str).collect();
        intake.read(&cells)
    }

    fn count_missing(&mut self, facts: &Facts) {
        for (missing, value) in self.missing.iter_mut().zip(&facts.values) {
            *missing += u64::from(*value == Value::Missing);
        }
    }

    /// Gives a new id its pseudonym, and returns the salt of that.
    fn begin_row(&mut self, id: &str) -> [u8; 16] {
        let high = u128::from(self.salts.next_u64());
        let low = u128::from(self.salts.next_u64());
        let salt = (high << 64 | low).to_be_bytes();

        self.batch.new_pseudonyms.push(pseudonym(&salt, id));
        self.rows += 1;
        salt
    }

    fn push(&mut self, row: RowIndex, facts: Facts) {
        let profile = self.profile(facts.values);
        let household = facts.household.map(|address| self.household(&address));

        let batch = &mut self.batch;
        batch.row.push(row);
        batch.profile.push(profile);
        batch.count.push(facts.count);
        batch.household.push(household.unwrap_or(NO_HOUSEHOLD));
        batch.born.push(facts.born.map_or(Day::UNKNOWN, Day::from));
        batch.barred.push(facts.barred);

        if batch.row.len() == ROWS_A_LINE {
            self.end_line();
        }
    }

    /// The number that the profile has in the register, or will have after this change.
    fn profile(&mut self, values: Vec<Value>) -> ProfileId {
        if let Some(profile) = self.register.profiles.find(&values) {
            return profile;
        }

        let new_so_far = self.new_profiles.len();
        let among_new = self.new_profiles.intern(&values);
        if among_new.to_usize() == new_so_far {
            self.batch.new_profiles.push(values);
        }
        self.register.profiles.len().to_u32() + among_new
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
        self.enrolled.lines.push(SealedLine::Rows(batch));
    }

    pub fn finish(mut self) -> Result<Enrolled> {
        if !self.problems.is_empty() {
            return Err(self.refusal());
        }

        self.end_line();
        if self.mode == Mode::Replace {
            self.remove_unseen();
        }
        if self.enrolled.turnover.people > limits::PEOPLE {
            return Err(RegisterRefusal::TooManyPeople.into());
        }

        self.enrolled.warnings = self.warnings();
        Ok(self.enrolled)
    }

    fn remove_unseen(&mut self) {
        let mut is_seen = vec![false; self.rows];
        for row in self.enrolled.seen.rows() {
            is_seen[row.index()] = true;
        }

        let mut leavers = Vec::new();
        for record in self.register.present_at(self.register.moment()) {
            if !is_seen[record.row.index()] {
                leavers.push(record.row);
                self.enrolled.turnover.people -= record.count;
            }
        }

        self.enrolled.turnover.left = leavers.len().to_u64();
        self.enrolled.left = leavers.iter().copied().take(limits::IDS_SHOWN).collect();
        for rows in leavers.chunks(ROWS_A_LINE) {
            self.enrolled.lines.push(SealedLine::Left(rows.to_vec()));
        }
    }

    fn warnings(&self) -> Vec<EnrollmentWarning> {
        let mut warnings = Vec::new();
        if self.repeats > 0 {
            warnings.push(EnrollmentWarning::MergedRepeats { rows: self.repeats });
        }

        for (feature, &rows) in self.settings.features.iter().zip(&self.missing) {
            if rows > 0 {
                let feature = feature.name().to_owned();
                warnings.push(EnrollmentWarning::MissingValues { feature, rows });
            }
        }
        warnings
    }

    fn refusal(&mut self) -> Error {
        let mut problems = std::mem::take(&mut self.problems);
        problems.truncate(limits::PROBLEMS_SHOWN);
        Error::from(RegisterRefusal::FaultyRows).with_problems(problems)
    }
}

impl Enrolled {
    /// More than a fifth of the register leaves: more often a wrong file than a true change.
    pub fn is_large_removal(&self) -> bool {
        let before = self.turnover.left + self.turnover.changed + self.unchanged;
        self.turnover.left * 5 > before
    }

    /// Counts a row that changes, or that joins if it had no people before.
    fn count_change(&mut self, id: &str, people_before: Option<u64>, people_after: u64) {
        let turnover = &mut self.turnover;
        let others = turnover.people - people_before.unwrap_or(0);
        turnover.people = others.saturating_add(people_after);

        let (rows, ids) = match people_before {
            Some(_) => (&mut turnover.changed, &mut self.changed),
            None => (&mut turnover.joined, &mut self.joined),
        };
        *rows += 1;
        if ids.len() < limits::IDS_SHOWN {
            ids.push(id.to_owned());
        }
    }
}

fn at_id(fault: RowFault) -> Vec<Problem> {
    vec![Problem::new(Place::IdCell, fault)]
}

fn leave_out_if_all<T: PartialEq>(column: &mut Vec<T>, default: &T) {
    if column.iter().all(|cell| cell == default) {
        *column = Vec::new();
    }
}
