//! Shows and reads times in an assembly's time zone.

use std::env;

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};

use crate::api::proto::Status;
use crate::assembly::schedule::utc_day;
use crate::assembly::zone;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::numbering::Time;
use crate::wording::show_time;

/// The zone of the assembly's schedule, or else this machine's.
pub fn zone_of(status: &Status) -> TimeZone {
    status.time_zone().unwrap_or_else(zone_of_machine)
}

/// The machine gives the zone's name, and its own rules count only for a name that we lack.
fn zone_of_machine() -> TimeZone {
    let system = TimeZone::system();
    let name = match env::var("TZ") {
        Ok(name) => Some(name.trim_start_matches(':').to_owned()),
        Err(_) => system.iana_name().map(str::to_owned),
    };
    name.and_then(|name| zone::named(&name)).unwrap_or(system)
}

/// By this machine's clock.
pub fn now() -> Time {
    SystemClock.now()
}

/// The date in UTC, by this machine's clock.
pub fn today() -> Date {
    utc_day(now())
}

pub fn show(time: Time, zone: &TimeZone) -> String {
    show_time(zone, time)
}

/// Reads an instant, a time of day with its date in this zone, or a length of time from `now`.
pub fn read(text: &str, zone: &TimeZone, now: Time) -> Result<Time> {
    let instant = text.parse::<Timestamp>().ok();
    let instant = instant
        .or_else(|| local_time(text, zone))
        .or_else(|| time_from_now(text, zone, now));

    match instant {
        Some(instant) => Ok(Time(instant.as_second())),
        None => Err(Error::worded(
            Code::InvalidArgument,
            format!("{text:?} is not a time"),
            "write it like 2027-03-01T18:00 or \"2 hours\"",
        )),
    }
}

/// Like [`read`], but it also takes a day, which stands for its last second.
pub fn read_day_or_time(text: &str, zone: &TimeZone, now: Time) -> Result<Time> {
    if text.parse::<Date>().is_ok() && !text.contains(':') {
        read(&format!("{text}T23:59:59"), zone, now)
    } else {
        read(text, zone, now)
    }
}

fn local_time(text: &str, zone: &TimeZone) -> Option<Timestamp> {
    // A date alone would be taken for midnight, which the user may not mean.
    if !text.contains(':') {
        return None;
    }
    let time: DateTime = text.parse().ok()?;
    zone.to_timestamp(time).ok()
}

fn time_from_now(text: &str, zone: &TimeZone, now: Time) -> Option<Timestamp> {
    let length: Span = text.parse().ok()?;
    let now = Timestamp::from_second(now.0).ok()?;

    let later = now.to_zoned_datetime(zone.clone()).checked_add(length);
    Some(later.ok()?.timestamp())
}
