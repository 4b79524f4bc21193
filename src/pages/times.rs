//! Times as a councillor reads them.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::api::proto::Status;
use crate::numbering::Time;

/// The council's zone, or UTC for an assembly without a schedule.
pub fn zone_of(status: &Status) -> TimeZone {
    status.time_zone().unwrap_or(TimeZone::UTC)
}

/// Such as `Europe/Brussels`.
pub fn zone_name(zone: &TimeZone) -> &str {
    zone.iana_name().unwrap_or("UTC")
}

/// Such as `1 Mar 2027`.
pub fn day(zone: &TimeZone, time: Time) -> String {
    show(zone, time, "%-d %b %Y")
}

/// Such as `1 Mar 2027, 09:00`.
pub fn minute(zone: &TimeZone, time: Time) -> String {
    show(zone, time, "%-d %b %Y, %H:%M")
}

fn show(zone: &TimeZone, Time(seconds): Time, format: &str) -> String {
    match Timestamp::from_second(seconds) {
        Ok(instant) => zone.to_datetime(instant).strftime(format).to_string(),
        Err(_) => format!("Unix time {seconds}"),
    }
}
