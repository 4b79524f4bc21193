//! When terms fall due, start and end.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::{ReleasedTerm, Timeline};
use crate::assembly::day::Day;
use crate::assembly::event::TermTimes;
use crate::assembly::schedule::{self, Calendar};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::assembly::LocalTime;
use crate::numbering::Time;

/// The time for which a term's members sit.
#[derive(Clone, Copy)]
pub struct Tenure {
    pub starts: Time,
    /// Without a schedule, it is known only once their successors are released.
    pub ends: Option<Time>,
}

impl Tenure {
    pub fn includes(self, time: Time) -> bool {
        self.starts <= time && self.ends.is_none_or(|ends| time < ends)
    }
}

impl Timeline {
    fn calendar(&self) -> Option<Calendar> {
        self.settings.schedule.as_ref()?.calendar().ok()
    }

    /// The instants of the term `ahead` places after the next one, if there is a schedule.
    pub fn upcoming(&self, ahead: u32) -> Option<TermTimes> {
        self.scheduled(ahead).map(|(times, _)| times)
    }

    /// The day on which the next term's ages are worked out, if it is announced at `time`.
    pub fn next_day(&self, time: Time) -> Day {
        match self.scheduled(0) {
            Some((_, first_day)) => first_day,
            None => schedule::utc_day(time).into(),
        }
    }

    fn scheduled(&self, ahead: u32) -> Option<(TermTimes, Day)> {
        let calendar = self.calendar()?;
        let index = (self.terms.len() - self.schedule_base).to_u32() + ahead;

        let slot = calendar.slot(index).ok()?;
        let successor = calendar
            .slot(index.checked_add(self.settings.serves)?)
            .ok()?;
        let times = TermTimes {
            due: slot.due,
            starts: slot.starts,
            ends: successor.starts,
        };
        Some((times, slot.first_day.into()))
    }

    pub fn tenure(&self, position: usize) -> Tenure {
        let starts = |term: &ReleasedTerm| term.times.map_or(term.time, |times| times.starts);
        let term = &self.terms[position];
        let successor = self.terms.get(position + term.serves.to_usize());

        Tenure {
            starts: starts(term),
            ends: term.times.map(|times| times.ends).or(successor.map(starts)),
        }
    }

    /// On the clocks of the schedule's zone, or without a schedule in UTC.
    pub fn local(&self, time: Time) -> LocalTime {
        let zone = self
            .calendar()
            .map_or(TimeZone::UTC, |calendar| calendar.zone().clone());
        LocalTime { time, zone }
    }
}

/// The date from which the schedule counts.
pub(super) fn first_date(settings: &Settings) -> Option<DateTime> {
    settings.schedule.as_ref()?.first.parse().ok()
}
