//! The daemon's only source of time, so that tests can run years in moments.

use std::time::Duration;

use crate::numbering::Time;

pub trait Clock: Send + Sync {
    fn now(&self) -> Time;

    /// How long the driver sleeps before it looks at the time again. One long sleep would not
    /// survive a suspended machine or a change of the clock.
    fn tick(&self) -> Duration {
        Duration::from_secs(1)
    }
}

pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Time {
        Time(jiff::Timestamp::now().as_second())
    }
}
