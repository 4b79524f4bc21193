//! Which event may come next. The same rules refuse a clerk's command and a forged bundle.
//!
//! `check_entry` checks a whole entry. The `may_` functions are the parts of it that can be asked before
//! there is an entry, so that a command is refused before any costly work.

use super::dates::first_date;
use super::{Awaited, Stage, Timeline, ensure};
use crate::assembly::day::Day;
use crate::assembly::event::{Commitment, Event, FixedRegister, Restoration, TermTimes};
use crate::assembly::settings::{Entropy, Settings};
use crate::error::assembly::{
    AssemblyRefusal, CycleRefusal, Malformed, PublicText, ReconfigurationRefusal, TermRefusal,
};
use crate::error::{Error, Result};
use crate::ledger::{Entry, Outcome, Source};
use crate::limits;
use crate::numbering::{TermId, TermNumber, Time};
use crate::steps::Decision;

impl Timeline {
    #[expect(clippy::too_many_lines, reason = "one arm for each event")]
    pub fn check_entry(&self, entry: &Entry<Event>) -> Result<()> {
        self.check_envelope(entry)?;
        self.check_counts(&entry.event)?;

        let time = entry.time;
        let in_latest_cycle = |cycle| {
            ensure(
                Some(cycle) == self.latest_cycle_number(),
                Malformed::WrongCycle,
            )
        };

        match entry.event {
            Event::Created { .. } => Err(Malformed::SecondCreation.into()),
            Event::Configured {
                ref settings,
                reread,
            } => self.check_configuration(settings, reread.is_some()),
            Event::Enrolled(turnover) => {
                self.check_renaming(turnover.renamed)?;
                self.may_move_people(time)
            }
            Event::Committed(ref commitment) => self.check_commitment(commitment, time),
            Event::Planned { cycle, ref outcome } => {
                self.check_outcome(Decision::Plan, outcome, time)?;
                in_latest_cycle(cycle)
            }
            Event::LettersAnnounced(ref letters) => {
                self.check_letters(letters, time)?;
                in_latest_cycle(letters.cycle)
            }
            Event::LettersDrawn {
                cycle,
                term,
                ref outcome,
            } => {
                self.check_outcome(Decision::Letters(term), outcome, time)?;
                in_latest_cycle(cycle)
            }
            Event::Registered(ref registering) => self.check_registering(registering),
            Event::Announced {
                cycle,
                term,
                register,
                times,
                ref source,
                secret_hash,
                ref pool,
            } => {
                self.check_announcement(term, &register, times, time)?;
                self.check_term_secret(secret_hash)?;
                self.check_pool(term, pool.as_deref(), time)?;
                self.may_await(source, time)?;
                in_latest_cycle(cycle)
            }
            Event::Released {
                cycle,
                term,
                ref outcome,
                ticket,
                ..
            } => {
                self.check_outcome(Decision::Term(term), outcome, time)?;
                self.check_ticket(ticket, outcome)?;
                in_latest_cycle(cycle)
            }
            Event::Invited {
                cycle,
                term,
                wave,
                per_seat,
                ..
            } => self.check_wave(TermId { cycle, term }, wave, per_seat, time),
            Event::Replied { cycle, term, .. } => self.check_replies(TermId { cycle, term }, time),
            Event::Closed {
                cycle,
                term,
                wave,
                vacant,
                counts,
            } => self.check_closing(TermId { cycle, term }, wave, vacant, counts, time),
            Event::Substituted {
                cycle,
                term,
                vacant,
                ..
            } => self.check_substitution(TermId { cycle, term }, vacant, time),
            Event::Corrected {
                cycle,
                term,
                correction,
                vacant,
                ..
            } => self.check_correction(TermId { cycle, term }, correction, vacant, time),
            Event::Abandoned {
                cycle,
                term,
                ref reason,
            } => {
                self.may_abandon(term, reason)?;
                in_latest_cycle(cycle)
            }
            Event::Revealed {
                cycle,
                term,
                secret,
            } => {
                self.check_secret(term, &secret)?;
                in_latest_cycle(cycle)
            }
            Event::Restored(ref restoration) => self.check_restoration(restoration),
            Event::Published { .. } => Ok(()),
            Event::Redated { from, ref reason } => self.check_redating(from, reason, time),
        }
    }

    /// What holds for every entry, whatever its event.
    pub(super) fn check_envelope(&self, entry: &Entry<Event>) -> Result<()> {
        ensure(entry.index == self.tree.size(), Malformed::OutOfPlace)?;
        ensure(
            entry.previous == self.tree.root()?,
            Malformed::WrongPrevious,
        )?;
        let is_correction = matches!(entry.event, Event::Redated { .. });
        ensure(
            is_correction || entry.time >= self.time(),
            Malformed::DatedEarlier,
        )?;
        ensure(
            entry.sealed.is_some() == entry.event.is_sealed(),
            Malformed::SealDoesNotFitKind,
        )
    }

    /// Otherwise an operator could leave out the counts of the one step that would be noticed.
    fn check_counts(&self, event: &Event) -> Result<()> {
        let lacks_them = self.has_counts(event) == Some(false);
        ensure(!(self.is_counting && lacks_them), Malformed::CountsMissing)
    }

    /// Nothing if the event has nothing to count.
    pub(super) fn has_counts(&self, event: &Event) -> Option<bool> {
        if event.calls_people() {
            return Some(event.seat_counts().is_some());
        }

        let has_households = !self.settings.household_columns.is_empty();
        let register = event.register().filter(|_| has_households)?;
        Some(register.households.is_some())
    }

    pub fn may_configure(&self, settings: &Settings) -> Result<()> {
        settings.check()?;
        if settings.changes_retention_alone(&self.settings) {
            return Ok(());
        }

        ensure(
            settings.name == self.name(),
            ReconfigurationRefusal::OtherName,
        )?;
        self.must_be_at_rest(settings)?;
        self.may_change_while_open(settings)?;
        self.may_recount(settings)?;
        self.may_reschedule(settings)
    }

    /// Settings change between cycles, or between the terms of a planless one.
    fn must_be_at_rest(&self, settings: &Settings) -> Result<()> {
        if self.is_between_cycles() {
            return Ok(());
        }

        let cycle = self.latest_cycle()?;
        ensure(cycle.is_planless(), ReconfigurationRefusal::CycleRunning)?;
        ensure(self.awaited.is_none(), ReconfigurationRefusal::ValueAwaited)?;

        // A commitment that comes to nothing is given up in the open, with a reason.
        ensure(
            cycle.released > 0 || !self.is_ended_by(settings),
            ReconfigurationRefusal::EndsBeforeFirstTerm,
        )
    }

    /// The log admits settings that end a planless cycle, but they reveal its secrets, so only a
    /// renewal may bring them.
    pub fn must_not_end_cycle(&self, settings: &Settings) -> Result<()> {
        if !self.is_ended_by(settings) {
            return Ok(());
        }

        let released = self.latest_cycle()?.released;
        Err(ReconfigurationRefusal::WouldEndCycle { released }.into())
    }

    /// A new schedule must leave the terms already held where they are.
    fn may_reschedule(&self, settings: &Settings) -> Result<()> {
        let first = first_date(settings);

        if first == first_date(&self.settings) {
            let every = |settings: &Settings| Some(settings.schedule.as_ref()?.every.clone());
            let no_term_held = self.terms.len() == self.schedule_base;
            return ensure(
                no_term_held || every(settings) == every(&self.settings),
                ReconfigurationRefusal::WouldMoveTerms,
            );
        }

        match (first, self.terms.last()) {
            (Some(first), Some(last)) if last.times.is_some() => ensure(
                Day::from(first.date()) > last.register.day,
                ReconfigurationRefusal::FirstDateTooEarly,
            ),
            _ => Ok(()),
        }
    }

    /// Once a term's value is public, a change could be aimed at whoever it draws.
    pub fn may_move_people(&self, time: Time) -> Result<()> {
        if let Some(awaited) = &self.awaited
            && let Decision::Term(term) = awaited.decides
            && (awaited.is_known_out || awaited.source.due().is_some_and(|due| due <= time))
        {
            let assembly = self.name().to_owned();
            return Err(TermRefusal::ValueIsOut { assembly, term }.into());
        }
        Ok(())
    }

    pub fn may_commit(&self) -> Result<()> {
        if self.is_between_cycles() {
            return Ok(());
        }

        let assembly = self.name().to_owned();
        let cycle = self.latest_cycle()?;
        if cycle.length.is_none() {
            return Err(CycleRefusal::HasNoEnd { assembly }.into());
        }

        let cycle = cycle.number();
        Err(CycleRefusal::StillRunning { assembly, cycle }.into())
    }

    fn check_commitment(&self, commitment: &Commitment, time: Time) -> Result<()> {
        self.may_commit()?;
        ensure(!self.owes_secret(), Malformed::SecretStillOwed)?;
        ensure(
            commitment.cycle == self.next_cycle_number(),
            Malformed::WrongCycle,
        )?;

        ensure(
            commitment.settings == self.settings_entry,
            Malformed::OtherSettings,
        )?;
        ensure(
            commitment.method == self.settings.method,
            Malformed::OtherMethod,
        )?;
        commitment.version()?;

        self.check_register(&commitment.register, time)?;
        let seats = self.settings.people_needed();
        let people = commitment.register.eligible;
        ensure(
            seats <= people,
            CycleRefusal::MoreSeatsThanPeople { seats, people },
        )?;

        if self.settings.volunteers.is_some() {
            return ensure(commitment.source == Source::Local, Malformed::OtherSource);
        }
        self.may_await(&commitment.source, time)
    }

    fn check_register(&self, register: &FixedRegister, time: Time) -> Result<()> {
        ensure(
            self.may_be_next_day(register.day, time),
            Malformed::WrongDay,
        )?;
        ensure(
            register.eligible <= self.people,
            Malformed::MoreEligibleThanEnrolled,
        )
    }

    /// The source must be the one in the settings, and its value must not exist yet.
    pub(super) fn may_await(&self, source: &Source, time: Time) -> Result<()> {
        let entropy = match source {
            Source::Local => Entropy::Local,
            Source::Drand { .. } => Entropy::Drand,
            Source::Ceremony { .. } => Entropy::Ceremony,
        };
        ensure(entropy == self.settings.entropy, Malformed::OtherSource)?;

        if let Source::Ceremony { description, .. } = source {
            check_public_text(PublicText::CeremonyDescription, description)?;
        }

        if let Some(due) = source.due()
            && due <= time
        {
            return Err(TermRefusal::ValueAlreadyPublic {
                value: source.into(),
                due: self.local(due),
            }
            .into());
        }
        Ok(())
    }

    pub fn may_announce(&self, term: TermNumber) -> Result<()> {
        let cycle = self.latest_cycle()?;
        let assembly = self.name().to_owned();
        let terms = cycle.terms();
        let next = cycle.next_term();

        let refusal = if self.stage() == Stage::Complete {
            TermRefusal::CycleComplete {
                assembly,
                term,
                terms,
            }
        } else if cycle.abandoned {
            TermRefusal::CycleAbandoned { assembly }
        } else if term != next {
            TermRefusal::OutOfOrder {
                from_volunteers: self.settings.volunteers.is_some(),
                assembly,
                term,
                next,
                terms: cycle.length,
            }
        } else if let Some(awaited) = &self.awaited {
            TermRefusal::Waiting {
                assembly,
                awaited: self.awaited_value(awaited),
            }
        } else {
            return Ok(());
        };
        Err(refusal.into())
    }

    pub(super) fn check_announcement(
        &self,
        term: TermNumber,
        register: &FixedRegister,
        times: Option<TermTimes>,
        time: Time,
    ) -> Result<()> {
        self.may_announce(term)?;
        self.check_register(register, time)?;

        ensure(
            self.may_be_next_times(times, register.day),
            Malformed::OffSchedule,
        )?;
        self.must_be_due(term, times, time)
    }

    /// A term without `times` is due whenever it is asked for.
    pub fn must_be_due(
        &self,
        term: TermNumber,
        times: Option<TermTimes>,
        time: Time,
    ) -> Result<()> {
        if let Some(times) = times
            && time < times.due
        {
            let due = self.local(times.due);
            return Err(TermRefusal::NotDue { term, due }.into());
        }
        Ok(())
    }

    fn check_outcome(&self, decides: Decision, outcome: &Outcome, time: Time) -> Result<()> {
        if self.awaited_decision() != Some(decides) {
            return Err(self.nothing_awaited());
        }
        self.may_resolve(outcome, time)?;
        Ok(())
    }

    /// Gives the plan or term that `outcome` settles.
    pub fn may_resolve(&self, outcome: &Outcome, time: Time) -> Result<&Awaited> {
        let Some(awaited) = &self.awaited else {
            return Err(self.nothing_awaited());
        };

        if let Outcome::Ceremony(text) = outcome {
            check_public_text(PublicText::CeremonyOutcome, text)?;
        }
        awaited.source.check(outcome)?;

        if let Some(due) = awaited.source.due()
            && time < due
        {
            let value = (&awaited.source).into();
            let due = self.local(due);
            return Err(TermRefusal::ValueNotYetPublic { value, due }.into());
        }
        Ok(awaited)
    }

    pub fn nothing_awaited(&self) -> Error {
        let assembly = self.name().to_owned();
        TermRefusal::NothingAwaited { assembly }.into()
    }

    pub fn may_abandon(&self, announcement: Option<TermNumber>, reason: &str) -> Result<()> {
        self.latest_cycle()?;
        check_public_text(PublicText::ReasonToAbandon, reason)?;
        ensure(!self.is_between_cycles(), CycleRefusal::AlreadyEnded)?;

        match announcement {
            Some(term) => ensure(
                [Decision::Term(term), Decision::Letters(term)]
                    .map(Some)
                    .contains(&self.awaited_decision()),
                CycleRefusal::NoAnnouncementToAbandon,
            ),
            None => Ok(()),
        }
    }

    fn check_restoration(&self, restoration: &Restoration) -> Result<()> {
        if let Some(reason) = &restoration.fork {
            return check_public_text(PublicText::ReasonToFork, reason);
        }

        let is_reached = |(size, root)| self.tree.root_at(size).is_ok_and(|ours| ours == root);
        ensure(
            restoration.checkpoint.is_some_and(is_reached),
            Malformed::UnrecordedFork,
        )
    }
}

/// Free text for the public log is one short line that says something.
pub(super) fn check_public_text(what: PublicText, text: &str) -> Result<()> {
    ensure(!text.trim().is_empty(), AssemblyRefusal::TextMissing(what))?;

    let is_fit = text.len() <= limits::PUBLIC_TEXT_BYTES && !text.chars().any(char::is_control);
    ensure(is_fit, AssemblyRefusal::TextUnfit(what))
}
