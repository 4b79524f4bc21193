//! When terms start and fall due, in the council's time zone.

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp, ZonedDateTime};
use serde::{Deserialize, Serialize};

use crate::error::Problem;
use crate::error::settings::ScheduleFault;
use crate::numbering::Time;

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
    zone: TimeZone,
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

impl Schedule {
    /// Fails with the first key of the settings that is at fault.
    pub fn calendar(&self) -> Result<Calendar, Problem> {
        let Ok(first) = self.first.parse() else {
            let fault = ScheduleFault::NotATime(self.first.clone());
            return Err(Problem::at_key("schedule.first", fault));
        };
        let Ok(zone) = TimeZone::get(&self.time_zone) else {
            let fault = ScheduleFault::UnknownZone(self.time_zone.clone());
            return Err(Problem::at_key("schedule.time_zone", fault));
        };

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
            zone,
            every,
            lead,
        };
        // A schedule is of no use unless at least its first term has dates.
        calendar.slot(0)?;
        Ok(calendar)
    }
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
        let past_the_end = |_| Problem::at_key("schedule", ScheduleFault::PastCalendarEnd);

        let starts = self.start(index).map_err(past_the_end)?;
        let due = starts.checked_sub(self.lead).map_err(past_the_end)?;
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
        let has_calendar_units = offset.get_years() != 0
            || offset.get_months() != 0
            || offset.get_weeks() != 0
            || offset.get_days() != 0;
        if has_calendar_units {
            let on_the_wall_clock = self.first.checked_add(offset)?;
            on_the_wall_clock.to_zoned_datetime(self.zone.clone())
        } else {
            first.checked_add(offset)
        }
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
