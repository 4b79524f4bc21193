//! When terms start and fall due, in the council's time zone.

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};

use crate::error::Problem;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    /// When term 1 starts, on the council's clocks: `2027-03-01T09:00`.
    pub first: String,
    pub time_zone: String,
    /// Such as `6 months`.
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

/// One term's place in the calendar. Times are Unix seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub due: i64,
    pub starts: i64,
    pub first_day: Date,
}

impl Schedule {
    /// Fails with the settings key that is at fault.
    pub fn calendar(&self) -> Result<Calendar, Problem> {
        let first = self.first.parse().map_err(|_| {
            let cause = format!("{:?} is not a date and time", self.first);
            Problem::worded(
                "schedule.first",
                cause,
                "write it like \"2027-03-01T09:00\"",
            )
        })?;
        let zone = TimeZone::get(&self.time_zone).map_err(|_| {
            let cause = format!("{:?} is not a known time zone", self.time_zone);
            Problem::worded(
                "schedule.time_zone",
                cause,
                "use a name like \"Europe/Brussels\"",
            )
        })?;
        let every = span("schedule.every", &self.every)?;
        if every.is_zero() {
            return Err(Problem::worded(
                "schedule.every",
                "terms cannot be no time apart",
                "write it like \"6 months\"",
            ));
        }
        let lead = self
            .lead
            .as_deref()
            .map_or(Ok(Span::new()), |lead| span("schedule.lead", lead))?;
        let calendar = Calendar {
            first,
            zone,
            every,
            lead,
        };
        calendar.slot(0)?;
        Ok(calendar)
    }
}

fn span(key: &str, text: &str) -> Result<Span, Problem> {
    let span = text.parse::<Span>().ok().filter(|span| !span.is_negative());
    span.ok_or_else(|| {
        Problem::worded(
            key,
            format!("{text:?} is not a length of time"),
            "write it like \"6 months\" or \"8 weeks\"",
        )
    })
}

impl Calendar {
    /// The slot `index` steps after the first. Counting from the first date keeps 31 August from drifting to the 28th.
    pub fn slot(&self, index: u32) -> Result<Slot, Problem> {
        let slot = || -> Result<Slot, jiff::Error> {
            let first = self.first.to_zoned_datetime(self.zone.clone())?;
            let offset = self.every.checked_mul(i64::from(index))?;
            // Days and months keep the hour on the wall clock, even if the first date fell in a skipped hour.
            let in_days = offset.get_years() != 0
                || offset.get_months() != 0
                || offset.get_weeks() != 0
                || offset.get_days() != 0;
            let starts = if in_days {
                self.first
                    .checked_add(offset)?
                    .to_zoned_datetime(self.zone.clone())?
            } else {
                first.checked_add(offset)?
            };
            let due = starts.checked_sub(self.lead)?;
            Ok(Slot {
                due: due.timestamp().as_second(),
                starts: starts.timestamp().as_second(),
                first_day: starts.date(),
            })
        };
        slot().map_err(|_| {
            Problem::worded(
                "schedule",
                "the terms run past the calendar's end",
                "use an ordinary first date, gap and lead",
            )
        })
    }

    /// A time as the council's clocks show it.
    pub fn show(&self, time: i64) -> String {
        show_in(&self.zone, time)
    }
}

/// A time in UTC, for assemblies without a schedule.
pub fn show_utc(time: i64) -> String {
    show_in(&TimeZone::UTC, time)
}

pub fn show_in(zone: &TimeZone, time: i64) -> String {
    let Ok(instant) = Timestamp::from_second(time) else {
        return format!("Unix time {time}");
    };
    let local = zone.to_datetime(instant);
    let name = zone
        .iana_name()
        .map_or_else(|| format!("UTC{}", zone.to_offset(instant)), String::from);
    let seconds = if local.second() == 0 {
        String::new()
    } else {
        format!(":{:02}", local.second())
    };
    format!(
        "{} {:02}:{:02}{seconds} {name}",
        local.date(),
        local.hour(),
        local.minute()
    )
}

/// The day in UTC on which a time falls.
pub fn utc_day(time: i64) -> Date {
    Timestamp::from_second(time).map_or(Date::MAX, |instant| {
        TimeZone::UTC.to_datetime(instant).date()
    })
}
