//! The time zone in which an assembly's times are shown and read.

use jiff::tz::TimeZone;

use super::proto::Status;

impl Status {
    /// The zone of the assembly's schedule, if it has one.
    pub fn time_zone(&self) -> Option<TimeZone> {
        let schedule = self.settings.as_ref()?.schedule.as_ref()?;
        TimeZone::get(&schedule.time_zone).ok()
    }
}
