//! The time zone in which an assembly's times are shown.

use jiff::tz::TimeZone;

use super::proto::Status;

impl Status {
    /// The zone of the assembly's schedule, if it has one and this computer knows that zone.
    pub fn time_zone(&self) -> Option<TimeZone> {
        let schedule = self.settings.as_ref()?.schedule.as_ref()?;
        TimeZone::get(&schedule.time_zone).ok()
    }
}
