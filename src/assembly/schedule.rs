//! When terms start and fall due, in the council's time zone.

mod mistakes;
#[cfg(test)]
mod tests;
mod wall_clock;

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::{Pieces, PiecesOffset};
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp, ZonedDateTime};
use serde::{Deserialize, Serialize};

pub use wall_clock::WallClockTerm;

use super::zone;
use crate::convert::Convert;
use crate::error::Problem;
use crate::error::schedule::ScheduleMistake;
use crate::error::settings::ScheduleFault;
use crate::numbering::Time;
use crate::steps::LocalTime;

/// A schedule as the settings give it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// When term 1 starts, on the council's clocks: `2027-03-01T09:00`.
    pub first: String,
    /// A name from the IANA database, such as `Europe/Brussels`.
    pub time_zone: String,
    /// The time from one term's start to the next, such as `6 months`.
    pub every: String,
    /// How long before its start a term is drawn, such as `8 weeks`.
    pub lead: Option<String>,
}

/// A schedule whose texts have been understood.
#[derive(Clone, Debug)]
pub struct Calendar {
    first: DateTime,
    /// A fixed offset stands in for a zone that is not known.
    zone: TimeZone,
    knows_zone: bool,
    every: Span,
    lead: Span,
}

/// One term's place in the calendar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// When its panel is to be drawn.
    pub due: Time,
    pub starts: Time,
    /// The day on which it starts, in the council's time zone.
    pub first_day: Date,
}

/// A cycle that starts in the past, or with several terms due at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LateStart {
    pub starts: LocalTime,
    pub is_past: bool,
    pub terms_due: u32,
}

impl Schedule {
    /// Fails with the first key of the settings that is at fault. Stored settings must pass on any
    /// computer and in any year, so nothing that zone rules say is a fault here.
    pub fn calendar(&self) -> Result<Calendar, Problem> {
        let Ok(first) = self.first.parse() else {
            return Err(unreadable_first(&self.first));
        };
        let zone = zone::named(&self.time_zone);

        let every = length_of_time("schedule.every", &self.every)?;
        if every.is_zero() {
            let fault = ScheduleFault::NoTimeApart;
            return Err(Problem::at_key("schedule.every", fault));
        }
        let lead = match &self.lead {
            Some(lead) => length_of_time("schedule.lead", lead)?,
            None => Span::new(),
        };

        let calendar = Calendar {
            first,
            knows_zone: zone.is_some(),
            zone: zone.unwrap_or(TimeZone::UTC),
            every,
            lead,
        };
        // A schedule is of no use unless at least its first term has dates.
        calendar.on_the_wall_clock(0, 0).ok_or_else(past_the_end)?;
        Ok(calendar)
    }
}

fn unreadable_first(text: &str) -> Problem {
    const KEY: &str = "schedule.first";

    match Pieces::parse(text).map(|pieces| pieces.offset()) {
        Ok(Some(PiecesOffset::Zulu)) => mistakes::at_key(KEY, ScheduleMistake::InUtc(text.into())),
        _ => Problem::at_key(KEY, ScheduleFault::NotATime(text.into())),
    }
}

fn past_the_end() -> Problem {
    Problem::at_key("schedule", ScheduleFault::PastCalendarEnd)
}

/// Whether its length depends on what the clocks do meanwhile.
fn has_calendar_units(span: Span) -> bool {
    span.get_years() != 0 || span.get_months() != 0 || span.get_weeks() != 0 || span.get_days() != 0
}

fn length_of_time(key: &str, text: &str) -> Result<Span, Problem> {
    match text.parse::<Span>() {
        Ok(span) if !span.is_negative() => Ok(span),
        _ => Err(Problem::at_key(key, ScheduleFault::NotALength(text.into()))),
    }
}

impl Calendar {
    /// The slot `index` steps after the first.
    pub fn slot(&self, index: u32) -> Result<Slot, Problem> {
        let starts = self.start(index).map_err(|_| past_the_end())?;
        let due = starts.checked_sub(self.lead).map_err(|_| past_the_end())?;
        Ok(Slot {
            due: Time(due.timestamp().as_second()),
            starts: Time(starts.timestamp().as_second()),
            first_day: starts.date(),
        })
    }

    fn start(&self, index: u32) -> Result<ZonedDateTime, jiff::Error> {
        // Counting from the first date, not from the term before, keeps 31 August from drifting to
        // the 28th.
        let first = self.first.to_zoned_datetime(self.zone.clone())?;
        let offset = self.every.checked_mul(i64::from(index))?;

        // Days and months keep the hour on the wall clock, even if the first date fell in an hour
        // that the clocks skipped.
        if has_calendar_units(offset) {
            let on_the_wall_clock = self.first.checked_add(offset)?;
            on_the_wall_clock.to_zoned_datetime(self.zone.clone())
        } else {
            first.checked_add(offset)
        }
    }

    fn wall_clock_start(&self, index: u32) -> Result<DateTime, jiff::Error> {
        let offset = self.every.checked_mul(i64::from(index))?;
        self.first.checked_add(offset)
    }

    /// Whether a cycle of so many terms would be late, if its first is `index` steps on.
    pub fn late_start(&self, index: u32, terms: u32, now: Time) -> Option<LateStart> {
        let time = self.slot(index).ok()?.starts;
        let is_due = |&index: &u32| self.slot(index).is_ok_and(|slot| slot.due <= now);
        let terms_due = (index..index + terms).take_while(is_due).count().to_u32();

        let is_past = time < now;
        let zone = self.zone.clone();
        (is_past || terms_due > 1).then_some(LateStart {
            starts: LocalTime { time, zone },
            is_past,
            terms_due,
        })
    }

    pub fn knows_zone(&self) -> bool {
        self.knows_zone
    }

    /// On clocks with the fixed offset at which the slot `index` starts at this instant.
    pub fn with_offset_of(mut self, index: u32, starts: Time) -> Self {
        if let Ok(wall) = self.wall_clock_start(index)
            && let Ok(seconds) = i32::try_from(wall_clock::seconds(wall) - starts.0)
            && let Ok(offset) = Offset::from_seconds(seconds)
        {
            self.zone = TimeZone::fixed(offset);
        }
        self
    }

    /// The council's time zone.
    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }
}

/// The day in UTC on which a time falls. A time outside the calendar gives its last day.
pub fn utc_day(time: Time) -> Date {
    match Timestamp::from_second(time.0) {
        Ok(instant) => TimeZone::UTC.to_datetime(instant).date(),
        Err(_) => Date::MAX,
    }
}
