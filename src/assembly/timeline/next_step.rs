//! What has to happen next for an assembly to go on.

use super::{Awaited, ReleasedTerm, Timeline};
use crate::assembly::settings::Entropy;
use crate::convert::Convert;
use crate::numbering::{TermNumber, Time};
use crate::steps::{AwaitedValue, LocalTime};

pub enum NextStep {
    Await(AwaitedValue),
    Enroll,
    /// By the schedule, `terms_due` terms are due as soon as the cycle is planned.
    Commit {
        terms_due: u32,
    },
    Renew {
        terms_due: u32,
    },
    WaitUntilDue {
        term: TermNumber,
        due: LocalTime,
    },
    DescribeCeremony {
        term: TermNumber,
    },
    /// The daemon should have announced it by itself.
    Overdue {
        term: TermNumber,
        due: LocalTime,
    },
    Release {
        term: TermNumber,
    },
    Mail {
        term: TermNumber,
        by_ceremony: bool,
    },
    TakeReplies {
        term: TermNumber,
        /// The pool cannot close before then.
        until: Option<LocalTime>,
    },
    /// The latest panel of volunteers has seats that nobody has confirmed.
    Confirm {
        term: TermNumber,
        is_wave_open: bool,
        then: Box<Self>,
    },
}

impl Timeline {
    pub fn next_step(&self, now: Time) -> NextStep {
        if let Some(awaited) = &self.awaited {
            return NextStep::Await(self.awaited_value(awaited));
        }

        let step = self.next_draw(now);
        match self.term_to_confirm(now) {
            Some(term) => NextStep::Confirm {
                term: term.id.term,
                is_wave_open: term.open_wave.is_some(),
                then: step.into(),
            },
            None => step,
        }
    }

    /// The latest term, if it is from volunteers and nothing has begun after it.
    fn term_to_confirm(&self, now: Time) -> Option<&ReleasedTerm> {
        let term = self.terms.last()?;
        let is_latest =
            self.recruitments.last()?.id == term.id && self.is_latest_cycle(term.id.cycle);
        let is_over = term.times.is_some_and(|times| times.ends <= now);

        let is_unconfirmed = term.waves == 0 || term.open_wave.is_some() || term.vacant > 0;
        (is_latest && !is_over && is_unconfirmed).then_some(term)
    }

    fn next_draw(&self, now: Time) -> NextStep {
        match self.cycles.last() {
            None if self.people == 0 => NextStep::Enroll,
            None => NextStep::Commit {
                terms_due: self.terms_due(now),
            },
            Some(_) if self.is_between_cycles() => NextStep::Renew {
                terms_due: self.terms_due(now),
            },
            Some(cycle) => self.step_to_announce(cycle.next_term(), now),
        }
    }

    fn step_to_announce(&self, term: TermNumber, now: Time) -> NextStep {
        if self.current_recruitment().is_some() {
            let until = self.open_until().filter(|&until| now < until);
            let until = until.map(|until| self.local(until));
            return NextStep::TakeReplies { term, until };
        }

        let due = self.next_term_times().map(|times| self.local(times.due));
        match due {
            Some(due) if now < due.time => NextStep::WaitUntilDue { term, due },
            _ if self.settings.volunteers.is_some() => NextStep::Mail {
                term,
                by_ceremony: self.settings.entropy == Entropy::Ceremony
                    && !self.settings.is_drawn_elsewhere(),
            },
            _ if self.settings.entropy == Entropy::Ceremony => NextStep::DescribeCeremony { term },
            Some(due) => NextStep::Overdue { term, due },
            None => NextStep::Release { term },
        }
    }

    /// How many terms are due already, of the rest of this cycle or else of the next.
    pub fn terms_due(&self, now: Time) -> u32 {
        let is_due = |&ahead: &u32| self.upcoming(ahead).is_some_and(|times| times.due <= now);
        let released = match self.cycles.last() {
            Some(cycle) if !self.is_between_cycles() => cycle.released,
            _ => 0,
        };
        let terms = self.settings.terms_ahead(released);
        (0..terms).take_while(is_due).count().to_u32()
    }

    pub fn awaited_value(&self, awaited: &Awaited) -> AwaitedValue {
        AwaitedValue {
            decides: awaited.decides,
            value: (&awaited.source).into(),
            due: awaited.source.due().map(|due| self.local(due)),
        }
    }
}
