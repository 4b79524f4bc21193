//! How much work a search may do.

use crate::convert::Convert;
use crate::sortition::Progress;

/// A stock of steps, which the searches that it is passed to use up. A step is about one
/// multiplication. No clock is read, so a search gives up at the same point on every machine.
pub struct Effort<'a> {
    left: u64,
    progress: &'a dyn Progress,
}

impl<'a> Effort<'a> {
    /// A few seconds' worth.
    pub const USUAL: u64 = 3_000_000_000;

    pub fn new(steps: u64, progress: &'a dyn Progress) -> Self {
        Self {
            left: steps,
            progress,
        }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub(super) fn progress(&self) -> &'a dyn Progress {
        self.progress
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left == 0
    }

    /// Work within `interruptible` may end here.
    pub(super) fn spend(&mut self, steps: usize) {
        self.progress.stop_if_asked();
        self.left = self.left.saturating_sub(steps.to_u64());
    }

    /// Lends `work` one of so many equal parts, so that one hard question cannot starve the next.
    pub(super) fn part<T>(&mut self, parts: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        self.at_most(self.left.div_ceil(parts.max(1).to_u64()), work)
    }

    pub(super) fn at_most<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let lent = steps.min(self.left);
        let mut part = Self::new(lent, self.progress);
        let result = work(&mut part);

        self.left -= lent - part.left;
        result
    }
}
