//! The pause before something that has failed is tried again.

use std::time::Duration;

/// After each failure the pause doubles, up to this many ticks.
const LONGEST_PAUSE: u32 = 64;

/// It begins at one tick.
#[derive(Clone, Copy, Default)]
pub struct Backoff {
    failures: u32,
}

impl Backoff {
    pub fn note_failure(&mut self) {
        self.failures = self.failures.saturating_add(1);
    }

    pub fn pause(self, tick: Duration) -> Duration {
        tick * 2_u32.saturating_pow(self.failures).min(LONGEST_PAUSE)
    }
}
