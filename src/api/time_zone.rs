//! What a status says of the schedule: the zone in which times are shown, and any warnings.

use jiff::tz::TimeZone;

use super::proto::Status;
use crate::assembly::zone;

impl Status {
    /// The zone of the assembly's schedule, if it has one and that zone is known.
    pub fn time_zone(&self) -> Option<TimeZone> {
        let schedule = self.settings.as_ref()?.schedule.as_ref()?;
        zone::named(&schedule.time_zone)
    }

    /// All that the clerk should be warned of in the schedule.
    pub fn warnings(&self) -> impl Iterator<Item = &String> {
        let late_start = Some(&self.late_start).filter(|text| !text.is_empty());
        self.schedule_warnings.iter().chain(late_start)
    }
}
