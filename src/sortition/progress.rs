//! How long work tells its caller where it is, and how the caller stops it.

use std::panic::{self, AssertUnwindSafe};

use crate::error::Result;
use crate::error::sortition::{Interruption, SortitionRefusal};

/// Hears how far a phase has come, possibly from several threads. It never changes a result.
pub trait Progress: Sync {
    fn report(&self, phase: &'static str, done: u64, of: u64);

    /// Why the result is no longer wanted. Only work within `interruptible` asks.
    fn interruption(&self) -> Option<Interruption> {
        None
    }

    /// Within `interruptible`, the work may end here, as at every report. A long loop that has
    /// nothing to report calls this.
    fn stop_if_asked(&self) {}
}

/// For a caller who does not listen.
impl Progress for () {
    fn report(&self, _phase: &'static str, _done: u64, _of: u64) {}
}

/// For a part of a phase, whose own reports would garble those of the whole.
pub struct Unreported<'a>(pub &'a dyn Progress);

impl Progress for Unreported<'_> {
    fn report(&self, _phase: &'static str, _done: u64, _of: u64) {
        self.stop_if_asked();
    }

    fn stop_if_asked(&self) {
        self.0.stop_if_asked();
    }
}

/// Gives the whole result of `work`, or refuses soon after `caller` names an interruption.
///
/// The work is ended by unwinding, so no method can mistake half a result for a whole one. It must
/// therefore hold no lock, and change nothing that outlives it.
pub fn interruptible<T>(
    caller: &dyn Progress,
    work: impl FnOnce(&dyn Progress) -> Result<T>,
) -> Result<T> {
    let progress = Interruptible(caller);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        progress.stop_if_asked();
        work(&progress)
    }));

    outcome.unwrap_or_else(|payload| match payload.downcast::<Interruption>() {
        Ok(interruption) => Err(SortitionRefusal::Interrupted(*interruption).into()),
        Err(real_panic) => panic::resume_unwind(real_panic),
    })
}

struct Interruptible<'a>(&'a dyn Progress);

impl Progress for Interruptible<'_> {
    fn report(&self, phase: &'static str, done: u64, of: u64) {
        self.0.report(phase, done, of);
        self.stop_if_asked();
    }

    fn stop_if_asked(&self) {
        // A build that cannot unwind would abort, so there the work runs to its end.
        if cfg!(panic = "unwind")
            && let Some(interruption) = self.0.interruption()
        {
            // Unlike `panic!`, this prints nothing. Rayon carries it over from its threads.
            panic::resume_unwind(Box::new(interruption));
        }
    }
}
