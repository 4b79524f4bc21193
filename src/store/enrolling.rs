//! Changes of who is in the register: enrolling, withdrawing and erasing.

mod same_people;

use std::collections::BTreeSet;

use self::same_people::SamePeople;
use super::comparing::Signs;
use super::identities::{IdentityReader, IdentityWriter, columns};
use super::trial::must_have_room;
use super::writer::Writer;
use super::{Act, fresh_randomness};
use crate::assembly::columns::rename_all;
use crate::assembly::command::Command;
use crate::assembly::event::Turnover;
use crate::assembly::register::{
    Enrolled, Enrollment, EnrollmentWarning, Fields, Identity, Mode, ROWS_A_LINE, SimilarIds,
};
use crate::assembly::sealed::SealedLine;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::extract::ExtractRefusal;
use crate::error::store::{Damage, PeopleRefusal};
use crate::error::{Code, Error, Place, Problem, Result};
use crate::limits;
use crate::numbering::{RowIndex, Time};

/// How an enrollment is meant.
pub struct EnrollOptions {
    pub mode: Mode,
    pub dry_run: bool,
    pub allow_large_removal: bool,
    pub refuse_large_change: bool,
    pub similar_ids: SimilarIds,
    /// The order in which new columns are shown.
    pub columns: Vec<String>,
    /// Only to size tables.
    pub expected_rows: Option<u64>,
}

impl EnrollOptions {
    pub fn plain(mode: Mode) -> Self {
        Self {
            mode,
            dry_run: false,
            allow_large_removal: false,
            refuse_large_change: false,
            similar_ids: SimilarIds::Check,
            columns: Vec::new(),
            expected_rows: None,
        }
    }
}

/// What an enrollment did, or would do. The lists hold the first ids of each kind.
pub struct EnrollmentSummary {
    pub turnover: Turnover,
    pub joined: Vec<String>,
    pub changed: Vec<String>,
    pub left: Vec<String>,
    pub unchanged: u64,
    pub large_removal: bool,
    pub warnings: Vec<EnrollmentWarning>,
    pub signs: Signs,
}

impl EnrollmentSummary {
    pub(super) fn must_be_allowed_by(&self, options: &EnrollOptions) -> Result<()> {
        let needs_allowing = self.large_removal && !options.allow_large_removal;
        let large_removal = needs_allowing.then_some(self.turnover.left);

        // One question names both, since one answer allows both.
        if self.signs.large_change && options.refuse_large_change {
            let rows = self.turnover.changed;
            return Err(ExtractRefusal::LargeChange {
                rows,
                large_removal,
            }
            .into());
        }
        if let Some(rows) = large_removal {
            return Err(PeopleRefusal::LargeRemoval { rows }.into());
        }
        Ok(())
    }
}

impl Writer<'_> {
    /// Identities go to the disk as they arrive, but count only once the entry is written.
    ///
    /// `now` is read at the end, since a large register takes long to arrive.
    pub fn enroll(
        &mut self,
        actor: &str,
        now: impl FnOnce() -> Time,
        options: &EnrollOptions,
        people: impl Iterator<Item = Result<(String, Fields)>>,
    ) -> Result<EnrollmentSummary> {
        let index = self.begin()?;
        let settings = self.stored.timeline().settings.clone();
        let enrolled = self.or_halt(self.receive(index, &settings, options, people))?;

        let act = Act { actor, time: now() };
        let summary = self.summarize(&enrolled, &settings, options, act.time)?;
        if options.dry_run || enrolled.lines.is_empty() {
            return Ok(summary);
        }
        summary.must_be_allowed_by(options)?;

        self.finish(
            &act,
            Command::Enroll(enrolled.turnover, enrolled.lines),
            &(),
        )?;
        self.stored.extend_directory(enrolled.seen);
        Ok(summary)
    }

    /// Compares each person with the register, and files those who are new or changed.
    ///
    /// If the settings read the register in a new way, those who were not sent are read again too.
    pub(super) fn receive(
        &self,
        index: u64,
        settings: &Settings,
        options: &EnrollOptions,
        people: impl Iterator<Item = Result<(String, Fields)>>,
    ) -> Result<Enrolled> {
        let directory = self.stored.directory()?;
        let state = self.stored.state();
        let database = self.stored.database();

        let mut enrollment = Enrollment::new(
            &state.register,
            &directory,
            settings,
            options.mode,
            self.stored.keys.household,
            fresh_randomness()?,
        );
        enrollment.reserve(options.expected_rows.unwrap_or(0));

        let mut new_columns = options.columns.clone();
        let names = state.register.names().in_force(settings);
        rename_all(&mut new_columns, names.columns());
        let mut identities = IdentityWriter::new(&database, &state.register, index, &new_columns)?;
        let mut reader = IdentityReader::new(&database, &state.register)?;

        let mut file = |identity: Option<Identity>| match identity {
            Some(identity) if !options.dry_run => identities.add(identity),
            Some(_) | None => Ok(()),
        };

        let mut same_people = (options.similar_ids == SimilarIds::SamePeople)
            .then(|| SamePeople::new(&state.register, &directory, &mut reader))
            .transpose()?;
        for person in people {
            let (mut id, fields) = person?;
            if let Some(same_people) = &mut same_people {
                id = same_people.read(id, &enrollment, &mut reader)?;
            }
            file(enrollment.add(&id, fields)?)?;
        }

        let unsent = enrollment.rows_to_reread()?;
        if !unsent.is_empty() {
            let mut stored_rows = enrollment.stored_rows(&columns(&database, &state.register)?)?;
            self.stored
                .identities(&state, unsent.into_iter(), |_, identity| {
                    file(stored_rows.add(identity.ok_or(Damage::FieldsMissing)?)?)
                })?;
            stored_rows.finish()?;
        }

        let mut enrolled = enrollment.finish()?;
        if let Some(same_people) = same_people {
            enrolled.suspect_ids.respelt = same_people.found;
        }
        if !options.dry_run {
            identities.finish()?;
        }
        Ok(enrolled)
    }

    pub(super) fn summarize(
        &self,
        enrolled: &Enrolled,
        settings: &Settings,
        options: &EnrollOptions,
        now: Time,
    ) -> Result<EnrollmentSummary> {
        let mut left = Vec::new();
        let leavers = enrolled.left.iter().copied();
        self.stored
            .identities(&self.stored.state(), leavers, |_, identity| {
                left.extend(identity.map(|identity| identity.id));
                Ok(())
            })?;

        Ok(EnrollmentSummary {
            turnover: enrolled.turnover,
            joined: enrolled.joined.clone(),
            changed: enrolled.changed.clone(),
            left,
            unchanged: enrolled.unchanged,
            large_removal: enrolled.is_large_removal(),
            warnings: enrolled.warnings.clone(),
            signs: self.compare(enrolled, settings, options.mode, options.similar_ids, now)?,
        })
    }

    /// Withdrawing somebody who has already left changes nothing.
    pub fn withdraw(&mut self, act: &Act<'_>, ids: &[String]) -> Result<()> {
        let mut rows = self.rows_with(ids)?;
        rows.retain(|&row| self.stored.state().register.latest(row).is_some());

        if rows.is_empty() {
            return Ok(());
        }
        let turnover = self.turnover_without(&rows);
        self.change_without_people(act, turnover, lines_of(&rows, SealedLine::Left))
    }

    pub fn erase(&mut self, act: &Act<'_>, ids: &[String]) -> Result<()> {
        let rows = match self.rows_with(ids) {
            Ok(rows) => rows,
            Err(unknown) => {
                // A refused enrollment may have left this id among sled's deleted values.
                self.rewrite_database()?;
                return Err(unknown);
            }
        };

        let turnover = Turnover {
            erased: rows.len().to_u64(),
            ..self.turnover_without(&rows)
        };
        self.erase_from_disk(act, turnover, lines_of(&rows, SealedLine::Erased))
    }

    /// Erases all that is due at `now`, with one entry and one copy of the database, or with none
    /// if nothing is.
    pub fn erase_expired(&mut self, act: &Act<'_>, now: Time) -> Result<Turnover> {
        let timeline = self.stored.timeline();
        let retention = &timeline.settings.retention;
        let expiry = self.stored.state().expiry(retention, now);

        let rows: Vec<RowIndex> = expiry.rows.iter().map(|due| due.row).collect();
        let turnover = Turnover {
            erased: rows.len().to_u64(),
            erased_versions: expiry.versions,
            forgotten: expiry.details.len().to_u64(),
            ..self.turnover_without(&rows)
        };

        let mut lines = lines_of(&rows, SealedLine::Erased);
        if expiry.versions > 0 {
            let replaced_before = expiry.replaced_before;
            lines.push(SealedLine::ErasedVersions { replaced_before });
        }

        if !expiry.details.is_empty() {
            lines.push(SealedLine::Forgotten(expiry.details));
        }

        if turnover.erases() {
            must_have_room(self.stored.database().path(), self.stored.folder.path())?;
            self.erase_from_disk(act, turnover, lines)?;
        }
        Ok(turnover)
    }

    pub(super) fn erase_from_disk(
        &mut self,
        act: &Act<'_>,
        turnover: Turnover,
        lines: Vec<SealedLine>,
    ) -> Result<()> {
        self.change_without_people(act, turnover, lines)?;
        self.stored.forget_directory();
        self.rewrite_database()
    }

    /// In order and each once. It fails if any id is unknown.
    fn rows_with(&self, ids: &[String]) -> Result<Vec<RowIndex>> {
        if ids.is_empty() {
            return Err(PeopleRefusal::NoId.into());
        }

        let state = self.stored.state();
        let mut rows = BTreeSet::new();
        let mut problems = Vec::new();
        for (number, id) in (1..).zip(ids) {
            match self.stored.row(&state, id) {
                Ok(row) => {
                    rows.insert(row);
                }
                Err(error) if error.code == Code::NotFound && ids.len() > 1 => {
                    problems.push(Problem::new(Place::NthId(number), error));
                }
                Err(error) => return Err(error),
            }
        }

        if !problems.is_empty() {
            problems.truncate(limits::PROBLEMS_SHOWN);
            return Err(Error::from(PeopleRefusal::UnknownIds).with_problems(problems));
        }
        Ok(rows.into_iter().collect())
    }

    /// For a change that stores no ids or fields.
    pub(super) fn change_without_people(
        &mut self,
        act: &Act<'_>,
        turnover: Turnover,
        lines: Vec<SealedLine>,
    ) -> Result<()> {
        let index = self.begin()?;
        self.or_halt(self.carry_columns_over(index))?;

        self.finish(act, Command::Enroll(turnover, lines), &())
    }

    /// The list of columns is read from the register's last change, so each change stores it.
    fn carry_columns_over(&self, index: u64) -> Result<()> {
        let state = self.stored.state();
        let database = self.stored.database();
        IdentityWriter::new(&database, &state.register, index, &[])?.finish()
    }

    fn turnover_without(&self, rows: &[RowIndex]) -> Turnover {
        let register = &self.stored.state().register;
        let mut turnover = Turnover {
            people: register.people(),
            ..Turnover::default()
        };

        for record in rows.iter().filter_map(|&row| register.latest(row)) {
            turnover.left += 1;
            turnover.people -= record.count;
        }
        turnover
    }
}

/// A sealed line is limited in size, and a batch is not.
fn lines_of(rows: &[RowIndex], line: fn(Vec<RowIndex>) -> SealedLine) -> Vec<SealedLine> {
    let chunks = rows.chunks(ROWS_A_LINE);
    chunks.map(|rows| line(rows.to_vec())).collect()
}
