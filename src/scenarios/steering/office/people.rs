//! The commands that change the register or the settings.

use std::collections::BTreeMap;

use super::{KEY, Office};
use crate::assembly::command::Command;
use crate::assembly::event::Turnover;
use crate::assembly::member::Member;
use crate::assembly::register::{Directory, Enrolled, Enrollment, Identity, Mode, Register};
use crate::assembly::renaming::Renaming;
use crate::assembly::sealed::SealedLine;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::numbering::RowIndex;
use crate::scenarios::steering::town::{Id, Resident, Roll};

/// What the store would keep of identities.
#[derive(Clone, Default)]
pub(super) struct Identities {
    /// By row.
    ids: Vec<Id>,
    /// For all who are not erased, their row and what was last sent for them.
    rows: BTreeMap<Id, (RowIndex, Resident)>,
    present: Roll,
}

impl Office {
    pub fn register(&self) -> &Roll {
        &self.identities.present
    }

    pub fn id_of(&self, member: Member) -> Id {
        self.identities.ids[member.row.index()]
    }

    /// `enroll --replace`
    pub fn replace(&mut self, extract: &Roll) -> Result<()> {
        let is_news = |(id, resident): &(&Id, &Resident)| self.register().get(id) != Some(resident);
        let news = extract.iter().filter(is_news).map(|(&id, &one)| (id, one));
        let news = Roll::from_iter(news);
        let leavers = self.register().keys().copied();
        let leavers = Vec::from_iter(leavers.filter(|id| !extract.contains_key(id)));

        let mut lines = self.compare(&self.log().settings.clone(), &news)?.lines;
        if !leavers.is_empty() {
            let mut rows = Vec::from_iter(leavers.iter().map(|id| self.identities.rows[id].0));
            rows.sort_unstable();
            lines.push(SealedLine::Left(rows));
        }
        self.change_register(lines)?;

        for (id, resident) in news {
            let next_row = RowIndex::at(self.identities.ids.len());
            let row = self
                .identities
                .rows
                .get(&id)
                .map_or(next_row, |&(row, _)| row);
            if row == next_row {
                self.identities.ids.push(id);
            }
            self.identities.rows.insert(id, (row, resident));
        }
        self.identities.present = extract.clone();
        Ok(())
    }

    pub fn erase(&mut self, ids: &[Id]) -> Result<()> {
        let known = ids.iter().filter_map(|id| self.identities.rows.get(id));
        let mut rows = Vec::from_iter(known.map(|&(row, _)| row));
        rows.sort_unstable();
        rows.dedup();
        if !rows.is_empty() {
            self.change_register(vec![SealedLine::Erased(rows)])?;
        }

        for id in ids {
            self.identities.rows.remove(id);
            self.identities.present.remove(id);
        }
        Ok(())
    }

    /// Erases what these volunteers of the latest term have told of themselves.
    pub fn forget(&mut self, mut members: Vec<Member>) -> Result<()> {
        let Some(place) = self.state.recruitments.len().checked_sub(1) else {
            return Ok(());
        };
        members.sort_unstable();
        members.retain(|&member| self.state.recruitments[place].remembers(member));
        if members.is_empty() {
            return Ok(());
        }

        let turnover = Turnover {
            forgotten: members.iter().map(|_| 1).sum(),
            people: self.state.register.people(),
            ..Turnover::default()
        };
        let people = members.into_iter().map(|member| (place, member));
        let lines = vec![SealedLine::Forgotten(people.collect())];
        self.submit(Command::Enroll(turnover, lines))
    }

    pub fn rename_district(&mut self, old: &str, new: &str) -> Result<()> {
        self.change_register(vec![SealedLine::Renamed(Renaming {
            column: "district".into(),
            values: vec![old.into()],
            to: Some(new.into()),
        })])
    }

    /// `configure`, or the first half of `renew --settings`.
    pub fn configure(&mut self, settings: Settings) -> Result<()> {
        self.log().may_configure(&settings)?;
        if settings.reads_like(&self.log().settings) {
            return self.submit(Command::Configure(settings.into()));
        }

        let read = self.compare(&settings, &self.register().clone())?;
        self.submit(Command::Reread(settings.into(), read.turnover, read.lines))
    }

    fn compare(&mut self, settings: &Settings, people: &Roll) -> Result<Enrolled> {
        let name = |id: &Id| format!("resident-{id}");

        let mut directory = Directory::default();
        for id in people.keys() {
            if let Some((row, before)) = self.identities.rows.get(id) {
                let identity = Identity {
                    id: name(id),
                    salt: None,
                    fields: before.fields(),
                };
                directory.insert(*row, &identity);
            }
        }

        let (register, salts) = (&self.state.register, self.dice.hash());
        let mut enrollment =
            Enrollment::new(register, &directory, settings, Mode::Update, KEY, salts);
        for (id, resident) in people {
            enrollment.add(&name(id), resident.fields())?;
        }
        enrollment.finish()
    }

    fn change_register(&mut self, lines: Vec<SealedLine>) -> Result<()> {
        if lines.is_empty() {
            return Ok(());
        }

        let mut trial = Register::clone(&self.state.register);
        let turnover = trial.apply(self.log().tree.size(), lines.clone())?;
        self.submit(Command::Enroll(turnover, lines))
    }
}
