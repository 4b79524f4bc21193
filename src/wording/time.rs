//! Times as a council's clocks show them.

use std::fmt;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::numbering::Time;
use crate::steps::LocalTime;

/// Such as `2027-03-01 09:00 Europe/Brussels`. Seconds are shown only if there are any.
pub fn show_time(zone: &TimeZone, time: Time) -> String {
    let Ok(instant) = Timestamp::from_second(time.0) else {
        return format!("Unix time {}", time.0);
    };

    let local = zone.to_datetime(instant);
    let date = local.date();
    let hour = local.hour();
    let minute = local.minute();
    let seconds = match local.second() {
        0 => String::new(),
        second => format!(":{second:02}"),
    };
    let zone_name = match zone.iana_name() {
        Some(name) => name.to_owned(),
        None => format!("UTC{}", zone.to_offset(instant)),
    };

    format!("{date} {hour:02}:{minute:02}{seconds} {zone_name}")
}

impl fmt::Display for LocalTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&show_time(&self.zone, self.time))
    }
}
