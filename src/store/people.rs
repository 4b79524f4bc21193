//! Where ids meet rows: enrolling, withdrawing, erasing and looking people up.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::identities::{Reader, Scribe};
use super::{Act, Stored, Writer, fresh, locked};
use crate::assembly::command::Command;
use crate::assembly::event::Turnover;
use crate::assembly::intake::checked_id;
use crate::assembly::part::{Member, Part};
use crate::assembly::register::{Directory, Enrolled, Enrollment, Fields, Identity, Mode};
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::error::{Code, Error, Problem, Result};
use crate::limits;
use crate::numerals::grouped;

/// How an enrollment is meant.
pub struct Intent {
    pub mode: Mode,
    pub dry_run: bool,
    pub allow_large_removal: bool,
    /// The order in which new columns are shown.
    pub columns: Vec<String>,
    /// Only to size tables; 0 if unknown.
    pub expected_rows: u64,
}

impl Intent {
    pub fn plain(mode: Mode) -> Self {
        Self {
            mode,
            dry_run: false,
            allow_large_removal: false,
            columns: Vec::new(),
            expected_rows: 0,
        }
    }
}

/// What an enrollment did, or would do.
pub struct Effect {
    pub turnover: Turnover,
    pub joined: Vec<String>,
    pub changed: Vec<String>,
    pub left: Vec<String>,
    pub unchanged: u64,
    pub large_removal: bool,
    pub warnings: Vec<String>,
}

impl Stored {
    /// Gives the register's columns, and each row's identity to `visit`; nothing for an erased row.
    pub fn identities(
        &self,
        state: &Assembly,
        rows: impl Iterator<Item = u32>,
        visit: impl FnMut(u32, Option<Identity>) -> Result<()>,
    ) -> Result<Vec<String>> {
        self.identities_at(state, state.register.moment(), rows, visit)
    }

    /// The same, with the fields as they were at an earlier moment of the register.
    pub fn identities_at(
        &self,
        state: &Assembly,
        moment: u32,
        rows: impl Iterator<Item = u32>,
        mut visit: impl FnMut(u32, Option<Identity>) -> Result<()>,
    ) -> Result<Vec<String>> {
        let vault = self.vault();
        let mut reader = Reader::new(&vault, &state.register)?;
        rows.into_iter()
            .try_for_each(|row| visit(row, reader.read(row, moment)?))?;
        Ok(reader.columns)
    }

    fn directory(&self) -> Result<Arc<Directory>> {
        let mut kept = locked(&self.directory);
        if let Some(directory) = kept.as_ref() {
            return Ok(directory.clone());
        }
        let (state, mut directory) = (self.state(), Directory::default());
        directory.reserve(state.register.rows().into());
        self.identities(&state, 0..state.register.rows(), |row, identity| {
            identity.inspect(|identity| directory.insert(row, identity));
            Ok(())
        })?;
        Ok(kept.insert(Arc::new(directory)).clone())
    }

    /// The row with this id, even if it has left.
    pub fn row(&self, state: &Assembly, id: &str) -> Result<u32> {
        let directory = self.directory()?;
        let row = checked_id(id, false).ok().and_then(|id| directory.row(&id));
        row.filter(|&row| row < state.register.rows() && !state.register.erased().contains(&row))
            .ok_or_else(|| unknown(id))
    }

    pub fn identity(&self, state: &Assembly, id: &str) -> Result<(u32, Identity, Vec<String>)> {
        let (row, mut found) = (self.row(state, id)?, None);
        let columns = self.identities(state, [row].into_iter(), |_, identity| {
            found = identity;
            Ok(())
        })?;
        Ok((row, found.ok_or_else(|| unknown(id))?, columns))
    }

    /// The person with this id, which in a counted register ends in `#` and a number.
    pub fn member(&self, state: &Assembly, id: &str) -> Result<Member> {
        if state.timeline.settings.count_column.is_none() {
            return Ok(Member {
                row: self.row(state, id)?,
                nth: 1,
            });
        }
        let (row, nth) = id
            .trim()
            .rsplit_once('#')
            .and_then(|(row, nth)| Some((row, nth.parse().ok()?)))
            .ok_or_else(|| unknown(id))?;
        Ok(Member {
            row: self.row(state, row)?,
            nth,
        })
    }
}

fn unknown(id: &str) -> Error {
    let id: String = id.chars().take(limits::ID_BYTES).collect();
    Error::worded(
        Code::NotFound,
        format!("nobody has the id {id:?}"),
        "write the id exactly as the register does, leading zeros included",
    )
}

impl Writer<'_> {
    /// Identities go to the disk as they arrive, but count only once the entry is written. `now` is read at the end.
    pub fn enroll(
        &mut self,
        actor: &str,
        now: impl FnOnce() -> i64,
        intent: &Intent,
        people: impl Iterator<Item = Result<(String, Fields)>>,
    ) -> Result<Effect> {
        let (stored, index) = (self.stored, self.begin()?);
        let mut enrolled = self.or_halt(self.stage(index, intent, people))?;
        let effect = self.effect(&mut enrolled)?;
        if intent.dry_run || enrolled.parts.is_empty() {
            return Ok(effect);
        }
        if effect.large_removal && !intent.allow_large_removal {
            let cause = format!(
                "{} rows would leave, more than a fifth of the register; nothing was changed",
                grouped(effect.turnover.left)
            );
            return Err(Error::worded(
                Code::NeedsConfirmation,
                cause,
                "check that the file is the whole register (--dry-run lists who leaves), then add --yes",
            ));
        }
        self.finish(
            &Act { actor, time: now() },
            Command::Enroll(enrolled.turnover, enrolled.parts),
            &(),
        )?;
        let mut directory = locked(&stored.directory);
        match directory.as_mut().and_then(Arc::get_mut) {
            Some(directory) => directory.absorb(enrolled.seen),
            None => *directory = None,
        }
        Ok(effect)
    }

    fn stage(
        &self,
        index: u64,
        intent: &Intent,
        people: impl Iterator<Item = Result<(String, Fields)>>,
    ) -> Result<Enrolled> {
        let (directory, state, vault) = (
            self.stored.directory()?,
            self.stored.state(),
            self.stored.vault(),
        );
        let (register, household_key) = (&state.register, self.stored.keys.household);
        let mut enrollment = Enrollment::new(
            register,
            &directory,
            &state.timeline.settings,
            intent.mode,
            household_key,
            fresh()?,
        );
        enrollment.expect(intent.expected_rows);
        let mut scribe = Scribe::new(&vault, register, index, &intent.columns)?;
        for person in people {
            let (id, fields) = person?;
            if let Some(identity) = enrollment.add(&id, fields)?.filter(|_| !intent.dry_run) {
                scribe.add(identity)?;
            }
        }
        let enrolled = enrollment.finish()?;
        if intent.dry_run {
            Ok(enrolled)
        } else {
            scribe.finish().map(|()| enrolled)
        }
    }

    fn effect(&self, enrolled: &mut Enrolled) -> Result<Effect> {
        let mut left = Vec::new();
        self.stored.identities(
            &self.stored.state(),
            enrolled.left.iter().copied(),
            |_, identity| {
                left.extend(identity.map(|identity| identity.id));
                Ok(())
            },
        )?;
        Ok(Effect {
            turnover: enrolled.turnover,
            large_removal: enrolled.is_large_removal(),
            joined: std::mem::take(&mut enrolled.joined),
            changed: std::mem::take(&mut enrolled.changed),
            left,
            unchanged: enrolled.unchanged,
            warnings: std::mem::take(&mut enrolled.warnings),
        })
    }

    /// Settings that read other columns empty the register, which takes `allow_emptying` if anybody is in it.
    pub fn configure(
        &mut self,
        act: &Act<'_>,
        settings: Settings,
        allow_emptying: bool,
    ) -> Result<()> {
        let timeline = self.stored.timeline();
        if settings == *timeline.settings {
            return Ok(());
        }
        timeline.may_configure(&settings)?;
        let empties = !settings.reads_like(&timeline.settings);
        if empties && timeline.people > 0 && !allow_emptying {
            let cause = "these settings read other columns or bands, so the register would have to be enrolled again";
            return Err(Error::worded(
                Code::NeedsConfirmation,
                cause,
                "add --empty-register, then run `allot enroll` again",
            ));
        }
        self.submit(act, Command::Configure(settings.into()), &())?;
        if !empties {
            return Ok(());
        }
        *locked(&self.stored.directory) = None;
        self.scrub()
    }

    /// Withdrawing somebody who has already left changes nothing.
    pub fn withdraw(&mut self, act: &Act<'_>, ids: &[String]) -> Result<()> {
        let mut rows = self.rows(ids)?;
        rows.retain(|&row| self.stored.state().register.now(row).is_some());
        if rows.is_empty() {
            Ok(())
        } else {
            self.remove(act, rows, false)
        }
    }

    pub fn erase(&mut self, act: &Act<'_>, ids: &[String]) -> Result<()> {
        let rows = self.rows(ids);
        if let Ok(rows) = &rows {
            self.remove(act, rows.clone(), true)?;
            *locked(&self.stored.directory) = None;
        }
        // Even for an unknown id: a refused enrollment may have left it among sled's deleted values.
        self.scrub().and(rows.map(drop))
    }

    fn rows(&self, ids: &[String]) -> Result<Vec<u32>> {
        let (state, mut rows, mut problems) = (self.stored.state(), BTreeSet::new(), Vec::new());
        for (number, id) in (1..).zip(ids) {
            match self.stored.row(&state, id) {
                Ok(row) => drop(rows.insert(row)),
                Err(error) if error.code == Code::NotFound && ids.len() > 1 => problems.push(
                    Problem::worded(format!("id {number}"), error.cause(), error.cure()),
                ),
                Err(error) => return Err(error),
            }
        }
        problems.truncate(limits::PROBLEMS_SHOWN);
        match (rows.is_empty(), problems.is_empty()) {
            (_, false) => Err(Error::worded(
                Code::NotFound,
                "nothing was changed, because some ids are unknown",
                "mend or drop them",
            )
            .with_problems(problems)),
            (true, _) => Err(Error::worded(
                Code::InvalidArgument,
                "no id was given",
                "name at least one",
            )),
            _ => Ok(rows.into_iter().collect()),
        }
    }

    fn remove(&mut self, act: &Act<'_>, rows: Vec<u32>, erase: bool) -> Result<()> {
        let index = self.begin()?;
        let turnover = {
            let state = self.stored.state();
            self.or_halt(
                Scribe::new(&self.stored.vault(), &state.register, index, &[])
                    .and_then(Scribe::finish),
            )?;
            let counts: Vec<_> = rows
                .iter()
                .filter_map(|&row| state.register.now(row))
                .map(|record| record.count)
                .collect();
            let people = state.register.people() - counts.iter().sum::<u64>();
            Turnover {
                left: counts.len() as u64,
                erased: if erase { rows.len() as u64 } else { 0 },
                people,
                ..Turnover::default()
            }
        };
        self.finish(
            act,
            Command::Enroll(
                turnover,
                vec![if erase {
                    Part::Erased(rows)
                } else {
                    Part::Left(rows)
                }],
            ),
            &(),
        )
    }
}
