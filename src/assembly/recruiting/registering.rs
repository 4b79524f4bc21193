//! Step 2: recording what those who had a letter have answered.

use std::collections::BTreeSet;

use crate::assembly::census::Census;
use crate::assembly::command::Change;
use crate::assembly::day::Day;
use crate::assembly::event::{Event, Registering};
use crate::assembly::member::Member;
use crate::assembly::sealed::{Registration, SealedLine};
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::{Questions, Recruitment, census_for_volunteers};
use crate::convert::Convert;
use crate::error::volunteers::{AnswerFault, Forgery};
use crate::error::{Error, Result};
use crate::ledger::{Hash, tree};
use crate::limits;
use crate::numbering::{TermId, Time};

impl Assembly {
    /// What volunteers are asked for the next term.
    pub fn questions(&self, now: Time) -> Result<Questions<'_>> {
        let next_day = self.timeline.next_day(now);
        let day = self.current_recruitment().map_or(next_day, |open| open.day);

        let census = self.next_census(next_day)?;
        Ok(Questions::new(&self.timeline.settings, &census, day))
    }

    /// The shares that the next panel is to mirror, with ages as on `day`.
    pub(super) fn next_census(&self, day: Day) -> Result<Census> {
        let snapshot = self.snapshot(&self.next_view_on(day));
        Ok(census_for_volunteers(
            &snapshot,
            self.timeline.volunteering()?,
        ))
    }

    /// Whether somebody's letter admits them.
    pub fn may_register(
        &self,
        recruitment: &Recruitment,
        member: Member,
    ) -> Result<(), AnswerFault> {
        if member.nth == 0
            || recruitment.letter_of(member).is_none()
            || !self.register.knows(member.row)
        {
            return Err(AnswerFault::NoLetter);
        }
        if recruitment.addresses && member.nth > limits::PEOPLE_AT_AN_ADDRESS {
            return Err(AnswerFault::TooManyAtAddress);
        }
        Ok(())
    }

    /// They must come in order of row, so that not even the record shows in which order they were
    /// given.
    pub(in crate::assembly) fn record_registrations(
        &self,
        id: TermId,
        registrations: Vec<Registration>,
    ) -> Result<Change> {
        self.timeline.must_be_open(id)?;
        let missing = || Error::internal("an open pool has no letters");
        let recruitment = self.current_recruitment().ok_or_else(missing)?;

        for registration in &registrations {
            self.may_register(recruitment, registration.member)?;
        }
        let is_in_order = registrations.is_sorted_by(|one, next| one.member < next.member);
        if !is_in_order || !self.all_answer_the_questions(&registrations) {
            return Err(Forgery::UnfitRegistrations.into());
        }

        let count = |holds: &dyn Fn(&Registration) -> bool| {
            registrations
                .iter()
                .filter(|one| holds(one))
                .count()
                .to_u32()
        };
        let event = Event::Registered(Registering {
            cycle: id.cycle,
            term: id.term,
            replies: count(&|one| recruitment.latest_of(one.member).is_none()),
            corrections: count(&|one| recruitment.latest_of(one.member).is_some()),
            without_code: count(&|one| !one.by_code),
            root: tree::root_of(&self.leaves_of(&registrations)),
        });

        let sealed = vec![SealedLine::Registrations(registrations)];
        Ok(Change { event, sealed })
    }

    /// A volunteer declares every feature, and nobody else declares any.
    fn all_answer_the_questions(&self, registrations: &[Registration]) -> bool {
        let features = self.timeline.settings.declared_features();
        let asked = BTreeSet::from_iter(features.map(|feature| feature.name()));

        registrations.iter().all(|Registration { answers, .. }| {
            if answers.volunteer() {
                answers.declared.keys().eq(&asked)
            } else {
                answers.declared.is_empty()
            }
        })
    }

    /// What stands for each of them in the public log.
    pub fn leaves_of<'a>(
        &self,
        registrations: impl IntoIterator<Item = &'a Registration>,
    ) -> Vec<Hash> {
        let leaf = |one: &Registration| one.leaf(&self.register.pseudonym(one.member.row));
        registrations.into_iter().map(leaf).collect()
    }
}
