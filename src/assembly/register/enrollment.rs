//! Compares incoming people with the register and builds the change, one person at a time.

mod similar;
mod stored;

use self::similar::SuspectIds;
use super::Register;
use super::batches::{Batches, ROWS_A_LINE};
use super::directory::{Directory, FieldsDigest, IdKey, Listing};
use super::identity::{Fields, Identity, pseudonym};
use super::names::NamesInForce;
use crate::assembly::event::Turnover;
use crate::assembly::intake::{Facts, Intake, checked_id};
use crate::assembly::sealed::SealedLine;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::assembly::{RegisterRefusal, RowFault};
use crate::error::{Error, Place, Problem, Result};
use crate::ledger::Hash;
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::Value;
use crate::sortition::Stream;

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
    names: NamesInForce,
    mode: Mode,
    /// The settings read rows in a new way, so unchanged rows need records too.
    rereads: bool,
    salts: Stream,
    /// That of the last person. Most registers have only one.
    layout: Option<SentColumns>,
    /// How many rows the register will have.
    rows: usize,
    /// How many people have been sent.
    received: u32,
    batches: Batches<'a>,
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
    /// The first few of them, with their new fields.
    pub changed_fields: Vec<(RowIndex, Fields)>,
    /// The first rows that left.
    pub left: Vec<RowIndex>,
    pub unchanged: u64,
    /// The rows that change, less those that only gain a column for new settings.
    altered: u64,
    rows_before: u64,
    pub suspect_ids: SuspectIds,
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
    /// Stored cells such as `NULL`, which a new file would have had mended.
    StaleCells {
        column: String,
        example: String,
        rows: u64,
    },
}

impl<'a> Enrollment<'a> {
    /// `salt_seed` must be fresh, and be forgotten afterwards.
    ///
    /// If the settings do not read like the register's, the change is for [`Register::reread`].
    pub fn new(
        register: &'a Register,
        directory: &'a Directory,
        settings: &'a Settings,
        mode: Mode,
        household_key: Hash,
        salt_seed: Hash,
    ) -> Self {
        let reading = register.reading_at(register.moment());
        let rereads = !settings.reads_like(&reading.settings);
        let known_profiles = (!rereads).then_some(&*reading.profiles);

        Self {
            register,
            directory,
            settings,
            names: register.names().in_force(settings),
            mode,
            rereads,
            salts: Stream::new(salt_seed.0),
            layout: None,
            rows: register.row_count(),
            received: 0,
            batches: Batches::new(known_profiles, settings.features.len(), household_key),
            problems: Vec::new(),
            repeats: 0,
            missing: vec![0; settings.features.len()],
            enrolled: Enrolled {
                rows_before: register.rows_present,
                ..Enrolled::nobody(register.people())
            },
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

        let problems = match self.compare(id, self.names.rename_columns(fields)) {
            Ok(identity) => return Ok(identity),
            Err(problems) => problems,
        };
        for problem in problems {
            self.problems
                .push(problem.within(Place::Row(self.received.into())));
        }

        if self.problems.len() >= limits::PROBLEMS_SHOWN {
            return Err(self.refusal(RegisterRefusal::FaultyRows));
        }
        Ok(None)
    }

    fn compare(&mut self, id: &str, fields: Fields) -> Result<Option<Identity>, Vec<Problem>> {
        let is_counted = self.settings.count_column.is_some();
        let id = checked_id(id, is_counted).map_err(|problem| vec![problem])?;
        let mut facts = self.read(&fields)?;
        self.names.replace_values(&mut facts.values);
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
        let listing = Listing {
            row,
            place: self.received,
            fields: digest,
        };
        self.enrolled.seen.list(&id, key, listing);
        self.count_missing(&facts);

        let before = self.register.latest(row);
        let has_same_fields =
            before.is_some() && listed.is_some_and(|listed| listed.fields == digest);
        if has_same_fields && self.keep_unchanged(row, &facts) {
            self.enrolled.unchanged += 1;
            return Ok(None);
        }
        if before.is_some() && !has_same_fields && self.mode == Mode::Add {
            return Err(at_id(RowFault::AlreadyEnrolled { id }));
        }
        self.enrolled
            .count_change(&id, before.map(|before| before.count), facts.count);

        if before.is_some() && self.enrolled.changed_fields.len() < limits::PROBLEMS_SHOWN {
            self.enrolled.changed_fields.push((row, fields.clone()));
        }

        let salt = listed.is_none().then(|| self.begin_row(&id, &fields));
        let record = self.batches.record(row, &facts);
        let is_read_anew =
            || (self.register).could_be_reread_as(self.settings, &record, &facts.values);
        self.enrolled.altered += u64::from(before.is_some() && !(self.rereads && is_read_anew()));

        self.batches.push(&record, facts.values, false);
        Ok(Some(Identity { id, salt, fields }))
    }

    /// Says whether a row with the same fields can pass as unchanged. It cannot if, say, new
    /// settings count its people otherwise.
    fn keep_unchanged(&mut self, row: RowIndex, facts: &Facts) -> bool {
        if !self.rereads {
            // A renaming that is undone gives the same fields their old value again.
            return self.register.renamings().is_empty()
                || self.register.has_values(row, &facts.values);
        }

        let record = self.batches.record(row, facts);
        let fits = self
            .register
            .could_be_reread_as(self.settings, &record, &facts.values);
        if fits {
            self.batches.push(&record, facts.values.clone(), true);
        }
        fits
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
    fn begin_row(&mut self, id: &str, fields: &Fields) -> [u8; 16] {
        self.note_new_id(id, fields);

        let high = u128::from(self.salts.next_u64());
        let low = u128::from(self.salts.next_u64());
        let salt = (high << 64 | low).to_be_bytes();

        self.batches.add_pseudonym(pseudonym(&salt, id));
        self.rows += 1;
        salt
    }

    pub fn finish(mut self) -> Result<Enrolled> {
        if !self.problems.is_empty() {
            return Err(self.refusal(RegisterRefusal::FaultyRows));
        }

        self.enrolled.lines = self.batches.take_lines();
        if self.mode == Mode::Replace {
            self.remove_unseen();
        }
        if self.enrolled.turnover.people > limits::PEOPLE {
            return Err(RegisterRefusal::TooManyPeople.into());
        }

        self.enrolled.warnings.extend(self.warnings());
        self.note_twins_sent();
        Ok(self.enrolled)
    }

    /// Whether each row has been sent.
    fn seen_by_row(&self) -> Vec<bool> {
        let mut is_seen = vec![false; self.rows];
        for row in self.enrolled.seen.rows() {
            is_seen[row.index()] = true;
        }
        is_seen
    }

    /// The rows in the register that have not been sent, in order.
    fn unseen(&self) -> Vec<RowIndex> {
        let is_seen = self.seen_by_row();
        let present = self.register.present_at(self.register.moment());
        let rows = present.map(|record| record.row);
        rows.filter(|row| !is_seen[row.index()]).collect()
    }

    fn remove_unseen(&mut self) {
        let leavers = self.unseen();
        for record in leavers.iter().filter_map(|&row| self.register.latest(row)) {
            self.enrolled.turnover.people -= record.count;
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

        let features = self.settings.features.iter().enumerate();
        for ((index, feature), &rows) in features.zip(&self.missing) {
            if rows > 0 && self.settings.is_in_register(index) {
                let feature = feature.name().to_owned();
                warnings.push(EnrollmentWarning::MissingValues { feature, rows });
            }
        }
        warnings
    }

    fn refusal(&mut self, refusal: RegisterRefusal) -> Error {
        let mut problems = std::mem::take(&mut self.problems);
        problems.truncate(limits::PROBLEMS_SHOWN);
        Error::from(refusal).with_problems(problems)
    }
}

impl Enrolled {
    /// No change yet to a register of so many people.
    pub fn nobody(people: u64) -> Self {
        let mut enrolled = Self::default();
        enrolled.turnover.people = people;
        enrolled
    }

    /// More than a fifth of the register leaves: more often a wrong file than a true change.
    pub fn is_large_removal(&self) -> bool {
        let before = self.turnover.left + self.turnover.changed + self.unchanged;
        self.turnover.left * 5 > before
    }

    /// More than a fifth of the register changes, as it does with a wrong file that has the same ids.
    pub fn is_large_change(&self) -> bool {
        self.altered > 1 && self.altered * 5 > self.rows_before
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
