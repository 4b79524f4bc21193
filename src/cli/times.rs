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
use crate::population::text::{self, Why};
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
    let in_iso = in_iso(text)?;
    let instant = in_iso.parse::<Timestamp>().ok();
    let instant = instant
        .or_else(|| local_time(&in_iso, zone))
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
    let day = in_iso(text)?;
    if day.parse::<Date>().is_ok() && !day.contains(':') {
        read(&format!("{day}T23:59:59"), zone, now)
    } else {
        read(text, zone, now)
    }
}

/// Turns `1.6.2027 9:00` into `2027-06-01T09:00`. A text that begins with no date stays as it is.
fn in_iso(written: &str) -> Result<String> {
    let written = text::trim(written);
    let day = text::without_time(written);
    let time = written[day.len()..].trim_start_matches([' ', 'T']);

    match text::date(day) {
        Ok(day) if time.is_empty() => Ok(day.to_string()),
        Ok(day) if time.find(':') == Some(1) => Ok(format!("{day}T0{time}")),
        Ok(day) => Ok(format!("{day}T{time}")),
        Err(why @ (Why::AmbiguousDate | Why::ShortYear)) => Err(Error::worded(
            Code::InvalidArgument,
            format!("{written:?} {}", why.cause()),
            "write the day like 2027-06-01 or 01.06.2027",
        )),
        Err(_) => Ok(written.into()),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn day_or_time(text: &str) -> Result<Time> {
        read_day_or_time(text, &zone::named("Europe/Berlin").unwrap(), Time(0))
    }

    #[test]
    fn a_flag_takes_a_date_in_every_form_that_has_one_meaning() {
        for (text, instant) in [
            ("01.06.2027", "2027-06-01T21:59:59Z"),
            (" 1 June 2027 ", "2027-06-01T21:59:59Z"),
            ("13/06/2027", "2027-06-13T21:59:59Z"),
            ("1.6.2027 9:00", "2027-06-01T07:00:00Z"),
            ("1. Juni 2027, 18:30", "2027-06-01T16:30:00Z"),
            ("2027-06-01T18:30+01:00", "2027-06-01T17:30:00Z"),
            ("2 hours", "1970-01-01T02:00:00Z"),
        ] {
            let instant: Timestamp = instant.parse().unwrap();
            assert_eq!(
                day_or_time(text).unwrap(),
                Time(instant.as_second()),
                "{text}"
            );
        }

        for (text, cause) in [
            ("01/06/2027", "the day or the month first"),
            ("01.06.27", "which century"),
            ("31.06.2027", "not a time"),
            ("13/06/2027 6:00 pm", "not a time"),
        ] {
            let message = day_or_time(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
