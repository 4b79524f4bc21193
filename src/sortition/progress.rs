//! How long work tells its caller where it is.

/// Hears how far a phase has come, possibly from several threads. It never changes a result.
pub trait Progress: Sync {
    fn report(&self, phase: &'static str, done: u64, of: u64);
}

/// For a caller who does not listen.
impl Progress for () {
    fn report(&self, _phase: &'static str, _done: u64, _of: u64) {}
}
