//! The daemon's only source of time, so that tests can run years in moments.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::numbering::Time;

pub trait Clock: Send + Sync {
    fn read(&self) -> Reading;

    fn now(&self) -> Time {
        self.read().time
    }

    /// How long the driver sleeps before it looks at the time again. One long sleep would not
    /// survive a suspended machine or a change of the clock.
    fn tick(&self) -> Duration {
        Duration::from_secs(1)
    }
}

/// A time, and what a stopwatch showed at that moment. Setting the clock moves only the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    pub time: Time,
    pub stopwatch_seconds: i64,
}

impl Reading {
    /// What the time should be at a later reading, if it was right at this one.
    pub fn carried_to(self, later: Self) -> Time {
        let elapsed = later.stopwatch_seconds - self.stopwatch_seconds;
        self.time.plus_seconds(elapsed)
    }
}

pub struct SystemClock;

impl Clock for SystemClock {
    fn read(&self) -> Reading {
        static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

        Reading {
            time: Time(jiff::Timestamp::now().as_second()),
            stopwatch_seconds: i64::try_from(STARTED.elapsed().as_secs()).unwrap_or(i64::MAX),
        }
    }
}
