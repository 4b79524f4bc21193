//! Volunteers' names and how to reach them: the only place where they are.
//!
//! Like identities they are under no hash, so they can be erased. Each is an item of the entry that
//! recorded the registration.

use super::Act;
use super::database::{ItemKey, ItemKind};
use super::identities::details_key;
use super::stored::StoredAssembly;
use super::writer::Writer;
use crate::assembly::command::Command;
use crate::assembly::event::Turnover;
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::sealed::{Registration, SealedLine};
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::{Codes, Recorded, Recruitment};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::store::Damage;
use crate::numbering::TermId;

impl Writer<'_> {
    /// Records registrations, each with the person's details. No two may be of one person.
    pub fn register(
        &mut self,
        act: &Act<'_>,
        term: TermId,
        mut people: Vec<(Registration, Fields)>,
    ) -> Result<()> {
        people.sort_by_key(|(registration, _)| registration.member);
        let (registrations, details): (Vec<_>, Vec<_>) = people.into_iter().unzip();

        // What is refused must not reach the disk, where only a copy of the database removes it.
        let command = || Command::Register(term, registrations.clone());
        self.stored.state().decide(command(), act.time, &())?;

        let index = self.begin()?;
        let database = self.stored.database();
        for (place, fields) in (0..).zip(details).filter(|(_, fields)| !fields.is_empty()) {
            let json = serde_json::to_vec(&fields).unwrap_or_default();
            self.or_halt(database.put(ItemKey::new(index, ItemKind::Details, place), &json))?;
        }
        self.finish(act, command(), &())
    }

    /// Erases what these people have told of themselves, each for the recruitment at that place.
    /// They stay in the register.
    pub fn forget(&mut self, act: &Act<'_>, mut people: Vec<(usize, Member)>) -> Result<()> {
        let state = self.stored.state();
        people.sort_unstable();
        people.dedup();
        people.retain(|&(recruitment, member)| state.recruitments[recruitment].remembers(member));
        if people.is_empty() {
            return Ok(());
        }

        let turnover = Turnover {
            forgotten: people.len().to_u64(),
            people: state.register.people(),
            ..Turnover::default()
        };
        drop(state);
        self.erase_from_disk(act, turnover, vec![SealedLine::Forgotten(people)])
    }
}

impl StoredAssembly {
    /// The secret that hides households is that of the codes too. The hashes' tags keep them apart.
    pub fn codes(&self, recruitment: &Recruitment) -> Codes {
        Codes::new(&self.keys.household, &recruitment.first_entry)
    }

    /// What somebody gave with their latest registration. It is empty once it has been erased.
    pub fn details(
        &self,
        state: &Assembly,
        recruitment: &Recruitment,
        member: Member,
    ) -> Result<Fields> {
        let is_kept = recruitment.remembers(member) && state.register.knows(member.row);
        let Some(recorded) = recruitment.latest_of(member).filter(|_| is_kept) else {
            return Ok(Fields::new());
        };
        self.details_given_with(recorded)
    }

    /// The caller sees to it that they have not been erased.
    pub fn details_given_with(&self, recorded: &Recorded) -> Result<Fields> {
        let Some(json) = self.database().find(details_key(recorded))? else {
            return Ok(Fields::new());
        };
        Ok(serde_json::from_slice(&json).map_err(|_| Damage::PageUnreadable)?)
    }
}
