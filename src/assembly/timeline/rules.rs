//! Which event may come next. The same words refuse a clerk's command and a forged bundle.

use super::{Awaited, Cycle, Released, Stage, Timeline, first_date};
use crate::assembly::event::{Commitment, Day, Event, Fixed, Restoration, Times, secret_hash};
use crate::assembly::part::malformed;
use crate::assembly::settings::{Entropy, Settings};
use crate::error::{Code, Error, Result};
use crate::ledger::{Entry, Outcome, Source};
use crate::limits;

/// More than any change of a time zone's rules has moved a clock.
const ZONE_SLACK: u64 = 26 * 3_600;

fn ensure(holds: bool, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(malformed(cause)) }
}

fn wrong_state(cause: impl Into<String>, cure: impl Into<String>) -> Error {
    Error::worded(Code::WrongState, cause, cure)
}

impl Timeline {
    pub(super) fn admit_envelope(&self, entry: &Entry<Event>) -> Result<()> {
        ensure(
            entry.index == self.tree.size(),
            "the entry is out of place: one was dropped, added or moved",
        )?;
        ensure(
            entry.previous == self.tree.root()?,
            "the entry does not follow from the entries before it",
        )?;
        ensure(
            entry.time >= self.time(),
            "the entry is dated before the one before it",
        )?;
        ensure(
            entry.sealed.is_some() == entry.event.is_sealed(),
            "the entry's seal does not fit its kind",
        )
    }

    pub fn admit(&self, entry: &Entry<Event>) -> Result<()> {
        self.admit_envelope(entry)?;
        let (time, (cycle, _)) = (entry.time, entry.event.place());
        let in_latest_cycle = || {
            ensure(
                cycle == self.cycle_number(),
                "the entry names the wrong cycle",
            )
        };
        match &entry.event {
            Event::Created { .. } => Err(malformed("the assembly is created twice")),
            Event::Configured { settings } => self.may_configure(settings),
            Event::Enrolled(_) => self.may_move_people(time),
            Event::Committed(commitment) => self.admit_commitment(commitment, time),
            Event::Planned { outcome, .. } => self
                .may_resolve(None, outcome, time)
                .and_then(|_| in_latest_cycle()),
            Event::Announced {
                term,
                register,
                times,
                source,
                ..
            } => {
                self.admit_announcement(*term, register, *times, time)?;
                self.may_await(source, time)
                    .and_then(|()| in_latest_cycle())
            }
            Event::Released { term, outcome, .. } => self
                .may_resolve(Some(*term), outcome, time)
                .and_then(|_| in_latest_cycle()),
            Event::Abandoned { term, reason, .. } => self
                .may_abandon(*term, reason)
                .and_then(|()| in_latest_cycle()),
            Event::Revealed { secret, .. } => {
                ensure(self.owes_secret(), "the secret is revealed out of turn")?;
                ensure(
                    secret_hash(secret) == self.cycle(0)?.commitment.secret_hash,
                    "the revealed secret is not the committed one",
                )?;
                in_latest_cycle()
            }
            Event::Restored(restoration) => self.admit_restoration(restoration),
            Event::Published { .. } => Ok(()),
            event => self.admit_seat_event(event, time),
        }
    }

    /// A cycle by number; 0 is the latest.
    pub fn cycle(&self, number: u32) -> Result<&Cycle> {
        let Some(latest) = self.cycles.last() else {
            let cure = format!(
                "enroll the register, then run `allot commit {}`",
                self.name()
            );
            return Err(Error::worded(
                Code::NotCommitted,
                format!("{} is not committed to a cycle yet", self.name()),
                cure,
            ));
        };
        let Some(index) = number.checked_sub(1) else {
            return Ok(latest);
        };
        self.cycles.get(index as usize).ok_or_else(|| {
            Error::worded(
                Code::NotFound,
                format!("there is no cycle {number}"),
                format!("give a cycle from 1 to {}", self.cycles.len()),
            )
        })
    }

    /// Where a released term stands among all terms.
    pub fn position(&self, cycle: u32, term: u32) -> Result<usize> {
        let cycle = self.cycle(cycle)?;
        if (1..=cycle.released).contains(&term) {
            return Ok(cycle.first_position + term as usize - 1);
        }
        let cause = format!(
            "term {term} of cycle {} has not been released",
            cycle.commitment.cycle
        );
        Err(Error::worded(
            Code::NotFound,
            cause,
            format!(
                "`allot status {}` lists the terms, which count from 1",
                self.name()
            ),
        ))
    }

    fn between_cycles(&self) -> bool {
        matches!(
            self.stage(),
            Stage::Draft | Stage::Complete | Stage::Abandoned
        )
    }

    pub fn may_configure(&self, settings: &Settings) -> Result<()> {
        settings.check()?;
        let invalid =
            |cause: &str, cure: &str| Err(Error::worded(Code::InvalidSettings, cause, cure));
        if settings.name != self.name() {
            return invalid(
                "the settings name another assembly",
                "an assembly keeps its name; create a new one instead",
            );
        }
        if !self.between_cycles() {
            return Err(wrong_state(
                "the settings are committed for the running cycle",
                "change them when it has ended, with `allot renew --settings`",
            ));
        }
        if !self.cycles.is_empty() && !settings.reads_like(&self.settings) {
            let cause = "after the first commitment, the columns that are read, their kinds and their bands cannot change";
            return invalid(cause, "keep them as they are, or create a new assembly");
        }
        let moved_to = first_date(settings)
            .filter(|&first| Some(first) != first_date(&self.settings))
            .map(|first| Day::from(first.date()));
        if moved_to
            .zip(self.terms.last())
            .is_some_and(|(first, last)| last.times.is_some() && first <= last.register.day)
        {
            return invalid(
                "a new `first` must come after the start of the last term",
                "set it to the start of the next term",
            );
        }
        let every = |settings: &Settings| {
            settings
                .schedule
                .as_ref()
                .map(|schedule| schedule.every.clone())
        };
        let counting = self.terms.len() > self.schedule_base
            && first_date(settings) == first_date(&self.settings);
        if counting && every(settings) != every(&self.settings) {
            return invalid(
                "a new `every` would move the terms already held",
                "set `first` to the start of the next term",
            );
        }
        Ok(())
    }

    /// Once a term's value is public, a change could be aimed at whoever it draws.
    pub fn may_move_people(&self, time: i64) -> Result<()> {
        match &self.awaited {
            Some(Awaited {
                term: Some(term),
                source,
                ..
            }) if source.due().is_some_and(|due| due <= time) => Err(wrong_state(
                format!(
                    "the public value for term {term} is out, so nothing may change until that term is released"
                ),
                format!(
                    "try again after the release; `allot status {}` says what is awaited",
                    self.name()
                ),
            )),
            _ => Ok(()),
        }
    }

    pub fn may_commit(&self) -> Result<()> {
        if self.between_cycles() {
            return Ok(());
        }
        let cause = format!(
            "{} is already committed to cycle {}, which has not ended",
            self.name(),
            self.cycle_number()
        );
        Err(Error::worded(
            Code::AlreadyExists,
            cause,
            "release its terms with `allot draw`, or give it up in public with `allot abandon`",
        ))
    }

    fn admit_commitment(&self, commitment: &Commitment, time: i64) -> Result<()> {
        self.may_commit()?;
        ensure(
            !self.owes_secret(),
            "a cycle begins before the last one's secret is revealed",
        )?;
        ensure(
            commitment.cycle == self.cycle_number() + 1,
            "the entry names the wrong cycle",
        )?;
        ensure(
            commitment.settings == self.settings_entry,
            "the commitment is to other settings than the logged ones",
        )?;
        ensure(
            commitment.method == self.settings.method,
            "the commitment names another method than the settings",
        )?;
        if commitment
            .method
            .version(commitment.method_version)
            .is_none()
        {
            let cause = format!(
                "version {} of method {} is unknown",
                commitment.method_version,
                commitment.method.name()
            );
            return Err(Error::worded(Code::NotVerified, cause, "use a newer allot"));
        }
        self.admit_fixed(&commitment.register, time)?;
        let (seats, people) = (self.settings.seats(), commitment.register.eligible);
        if seats > people {
            let cause = format!(
                "the cycle has {seats} seats, but the register has only {people} eligible people, and nobody sits twice"
            );
            return Err(Error::worded(
                Code::TooFewPeople,
                cause,
                "enroll more people, or lower the seats or terms with `allot configure`",
            ));
        }
        self.may_await(&commitment.source, time)
    }

    fn admit_fixed(&self, register: &Fixed, time: i64) -> Result<()> {
        ensure(
            register.day == self.next_day(time),
            "ages are worked out for the wrong day",
        )?;
        ensure(
            register.eligible <= self.people,
            "more people are eligible than are enrolled",
        )
    }

    /// The source must be the one in the settings, and its value must not exist yet.
    fn may_await(&self, source: &Source, time: i64) -> Result<()> {
        match (self.settings.entropy, source) {
            (Entropy::Local, Source::Local) | (Entropy::Drand, Source::Drand { .. }) => {}
            (Entropy::Ceremony, Source::Ceremony { description, .. }) => {
                public_text(
                    "the ceremony's description",
                    description,
                    "describe the public event first, with --ceremony",
                )?;
            }
            _ => {
                return Err(malformed(
                    "the source of randomness is not the one in the settings",
                ));
            }
        }
        let Some(due) = source.due().filter(|&due| due <= time) else {
            return Ok(());
        };
        let cause = format!(
            "{} was already public at {}, before it was named",
            source.name(),
            self.show_time(due)
        );
        Err(Error::worded(
            Code::BadRandomness,
            cause,
            "name a value that does not exist yet",
        ))
    }

    pub fn may_announce(&self, term: u32, time: i64) -> Result<()> {
        let (cycle, name) = (self.cycle(0)?, self.name());
        let (next, terms) = (cycle.released + 1, cycle.settings.panel_sizes.len());
        match self.stage() {
            Stage::Running => {}
            Stage::Complete => {
                let cause = format!(
                    "the cycle is complete: all {terms} terms are released, and there is no term {term}"
                );
                return Err(Error::worded(
                    Code::CycleComplete,
                    cause,
                    format!("start the next cycle with `allot renew {name}`"),
                ));
            }
            Stage::Abandoned => {
                return Err(wrong_state(
                    "the cycle was abandoned",
                    format!("start a new one with `allot renew {name}`"),
                ));
            }
            _ if term != next => {}
            _ => {
                return Err(wrong_state(
                    self.next_step(time),
                    format!("ask again when `allot status {name}` shows that it is in"),
                ));
            }
        }
        if term != next {
            let cause =
                format!("terms go in order: term {next} of {terms} is next, not term {term}");
            return Err(Error::worded(
                Code::OutOfOrder,
                cause,
                format!("run `allot draw {name} --term {next}`"),
            ));
        }
        Ok(())
    }

    fn admit_announcement(
        &self,
        term: u32,
        register: &Fixed,
        times: Option<Times>,
        time: i64,
    ) -> Result<()> {
        self.may_announce(term, time)?;
        self.admit_fixed(register, time)?;
        let near = |a: i64, b: i64| a.abs_diff(b) <= ZONE_SLACK;
        match (times, self.upcoming(0)) {
            (None, None) => Ok(()),
            (Some(logged), Some((ours, _)))
                if near(logged.due, ours.due)
                    && near(logged.starts, ours.starts)
                    && near(logged.ends, ours.ends) =>
            {
                self.must_be_due(term, &logged, time)
            }
            _ => Err(malformed("the term's dates are not those of the schedule")),
        }
    }

    pub fn must_be_due(&self, term: u32, times: &Times, time: i64) -> Result<()> {
        if time >= times.due {
            return Ok(());
        }
        let cause = format!("term {term} is not due until {}", self.show_time(times.due));
        Err(Error::worded(
            Code::NotDue,
            cause,
            "wait: the schedule is part of the commitment",
        ))
    }

    /// Whether `outcome` settles the awaited plan or term.
    pub fn may_resolve(&self, term: Option<u32>, outcome: &Outcome, time: i64) -> Result<&Awaited> {
        let Some(awaited) = self.awaited.as_ref().filter(|awaited| awaited.term == term) else {
            return Err(self.nothing_awaited());
        };
        if let Outcome::Ceremony(text) = outcome {
            public_text(
                "the ceremony's outcome",
                text,
                "enter the numbers as the description of the ceremony says",
            )?;
        }
        awaited.source.check(outcome)?;
        if let Some(due) = awaited.source.due().filter(|&due| time < due) {
            let cause = format!(
                "{} does not exist until {}",
                awaited.source.name(),
                self.show_time(due)
            );
            return Err(Error::worded(
                Code::NotDue,
                cause,
                "wait until then; if that time has passed, set the daemon's clock right",
            ));
        }
        Ok(awaited)
    }

    pub fn nothing_awaited(&self) -> Error {
        wrong_state(
            "no such public value is awaited: each is named first, and entered once",
            format!("see `allot status {}`", self.name()),
        )
    }

    fn may_abandon(&self, term: Option<u32>, reason: &str) -> Result<()> {
        self.cycle(0)?;
        public_text(
            "the reason",
            reason,
            "say why with --reason; the text is public, so name nobody",
        )?;
        if self.between_cycles() {
            return Err(wrong_state(
                "the cycle has already ended",
                "start the next one with `allot renew`",
            ));
        }
        if term.is_some()
            && self
                .awaited
                .as_ref()
                .is_none_or(|awaited| awaited.term != term)
        {
            return Err(wrong_state(
                "no announcement is pending",
                "leave out --announcement to abandon the whole cycle",
            ));
        }
        Ok(())
    }

    fn admit_restoration(&self, restoration: &Restoration) -> Result<()> {
        match (&restoration.fork, restoration.checkpoint) {
            (Some(reason), _) => {
                public_text("the reason for the fork", reason, "say why with --fork")
            }
            (None, Some((size, root)))
                if self.tree.root_at(size).is_ok_and(|ours| ours == root) =>
            {
                Ok(())
            }
            _ => Err(malformed(
                "the restored log does not reach its checkpoint, and records no fork",
            )),
        }
    }

    /// The position of a term whose seats are about to change.
    pub fn may_change_seats(&self, cycle: u32, term: u32, time: i64) -> Result<usize> {
        self.may_move_people(time)?;
        self.position(cycle, term)
    }

    fn admit_seat_event(&self, event: &Event, time: i64) -> Result<()> {
        let (cycle, term) = event.place();
        ensure(cycle > 0, "the entry names the wrong cycle")?;
        let term = &self.terms[self.may_change_seats(cycle, term, time)?];
        if matches!(event, Event::Invited { .. } | Event::Substituted { .. })
            && term.times.is_some_and(|times| times.ends <= time)
        {
            return Err(wrong_state(
                format!(
                    "term {} is over, so nobody can take a seat in it",
                    term.term
                ),
                "check the term's number with `allot status`",
            ));
        }
        match *event {
            Event::Invited { wave, .. } => term
                .may_invite()
                .and_then(|()| ensure(wave == term.waves + 1, "waves are out of order")),
            Event::Closed { wave, vacant, .. } => {
                term.may_close()?;
                ensure(
                    wave == term.waves && vacant <= term.vacant,
                    "the closed wave does not fit the open one",
                )
            }
            Event::Substituted { vacant, .. } => ensure(
                vacant <= term.seats.min(term.vacant + 1),
                "too many seats fall vacant",
            ),
            _ => ensure(term.waves > 0, "there are replies to no invitation"),
        }
    }
}

impl Released {
    pub fn may_invite(&self) -> Result<()> {
        if self.wave_open {
            let cause = format!("wave {} of term {} is still open", self.waves, self.term);
            return Err(wrong_state(
                cause,
                "`allot letters` lists it again; record the replies and run `allot close-wave` first",
            ));
        }
        if self.waves > 0 && self.vacant == 0 {
            return Err(wrong_state(
                format!("every seat of term {} is filled", self.term),
                "if a member leaves, use `allot substitute`",
            ));
        }
        Ok(())
    }

    pub fn may_close(&self) -> Result<()> {
        if self.wave_open {
            return Ok(());
        }
        Err(wrong_state(
            format!("term {} has no open wave", self.term),
            "open one with `allot invite`",
        ))
    }
}

/// Free text for the public log: one short line that says something.
fn public_text(what: &str, text: &str, cure: &str) -> Result<()> {
    let cause = if text.trim().is_empty() {
        format!("{what} is missing")
    } else if text.len() > limits::PUBLIC_TEXT_BYTES || text.chars().any(char::is_control) {
        format!(
            "{what} must be one line of at most {} bytes",
            limits::PUBLIC_TEXT_BYTES
        )
    } else {
        return Ok(());
    };
    Err(Error::worded(Code::InvalidArgument, cause, cure))
}
