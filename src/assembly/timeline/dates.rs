//! When terms fall due, start and end.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::{ReleasedTerm, Timeline};
use crate::assembly::day::Day;
use crate::assembly::event::{Event, LettersAnnouncement, TermTimes};
use crate::assembly::schedule::{self, Calendar, LateStart, WallClockTerm};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::numbering::Time;
use crate::steps::LocalTime;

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

/// What our zone rules say of a log. It never decides whether the log is sound.
#[derive(Clone, Debug, PartialEq)]
pub enum ScheduleNotice {
    UnknownZone(String),
    /// So many entries have dates that only other rules could give. `first` is a log index.
    OtherDates {
        first: u64,
        entries: u64,
    },
}

impl Timeline {
    fn calendar(&self) -> Option<Calendar> {
        let calendar = self.settings.schedule.as_ref()?.calendar().ok()?;

        // Of a zone that we do not know, the last term's start is the best evidence.
        if !calendar.knows_zone()
            && let Some(index) = self.next_index().checked_sub(1)
            && let Some(times) = self.terms.last()?.times
        {
            return Some(calendar.with_offset_of(index, times.starts));
        }
        Some(calendar)
    }

    /// How many steps after the schedule's first date the next term starts.
    fn next_index(&self) -> u32 {
        (self.terms.len() - self.schedule_base).to_u32()
    }

    /// The instants of the next term, if there is a schedule.
    pub fn next_term_times(&self) -> Option<TermTimes> {
        self.upcoming(0)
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
        let index = self.next_index() + ahead;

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

    /// Whether [`Self::next_day`] could give this under some zone rules.
    pub(super) fn may_be_next_day(&self, day: Day, time: Time) -> bool {
        let term = self.next_on_the_wall_clock();
        let may_be_unscheduled = term.as_ref().is_none_or(WallClockTerm::is_at_calendar_end);

        term.is_some_and(|term| term.may_start_on(day))
            || (may_be_unscheduled && day == schedule::utc_day(time).into())
    }

    /// Whether the next term could have these instants, and this first day, under some zone rules.
    pub(super) fn may_be_next_times(&self, times: Option<TermTimes>, day: Day) -> bool {
        let Some(term) = self.next_on_the_wall_clock() else {
            return times.is_none();
        };

        match times {
            Some(TermTimes { due, starts, ends }) => {
                term.may_run(starts, ends) && term.may_fall_due(due, starts, day)
            }
            None => term.is_at_calendar_end(),
        }
    }

    fn next_on_the_wall_clock(&self) -> Option<WallClockTerm> {
        let calendar = self.calendar()?;
        calendar.on_the_wall_clock(self.next_index(), self.settings.serves)
    }

    /// Whether our rules would have given the next event other dates.
    pub(super) fn has_other_dates(&self, event: &Event, time: Time) -> bool {
        let differs = if let Event::Committed(commitment) = event {
            commitment.register.day != self.next_day(time)
        } else if let Event::Announced {
            register, times, ..
        }
        | Event::LettersAnnounced(LettersAnnouncement {
            register, times, ..
        }) = event
        {
            register.day != self.next_day(time) || *times != self.next_term_times()
        } else {
            false
        };
        differs && self.unknown_zone().is_none()
    }

    fn unknown_zone(&self) -> Option<&str> {
        let name = &self.settings.schedule.as_ref()?.time_zone;
        (!self.calendar()?.knows_zone()).then_some(name.as_str())
    }

    pub(super) fn schedule_notices(&self) -> impl Iterator<Item = ScheduleNotice> {
        let zone = self.unknown_zone().map(str::to_owned);
        let entries = self.other_dates.len().to_u64();
        let first = self.other_dates.first();

        zone.map(ScheduleNotice::UnknownZone)
            .into_iter()
            .chain(first.map(|&first| ScheduleNotice::OtherDates { first, entries }))
    }

    /// Concerns the coming cycle, or the latest until it has released a term.
    pub fn late_start(&self, now: Time) -> Option<LateStart> {
        let has_released = self.cycles.last().is_some_and(|cycle| cycle.released > 0);
        if has_released && !self.is_between_cycles() {
            return None;
        }

        let terms = self.settings.terms_ahead(0);
        self.calendar()?.late_start(self.next_index(), terms, now)
    }

    pub fn tenure(&self, position: usize) -> Tenure {
        let starts = |term: &ReleasedTerm| term.times.map_or(term.time, |times| times.starts);
        let term = &self.terms[position];
        let successor = self.successor_of(position);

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
pub fn first_date(settings: &Settings) -> Option<DateTime> {
    settings.schedule.as_ref()?.first.parse().ok()
}
