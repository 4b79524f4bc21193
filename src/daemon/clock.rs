//! The daemon's only source of time, so that tests can run years in moments.

use std::time::Duration;

pub trait Clock: Send + Sync {
    /// Unix seconds.
    fn now(&self) -> i64;

    /// How long the driver sleeps before it looks at the time again. One long sleep would not
    /// survive a suspended machine or a change of the clock.
    fn tick(&self) -> Duration {
        Duration::from_secs(1)
    }
}

pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> i64 {
        jiff::Timestamp::now().as_second()
    }
}
