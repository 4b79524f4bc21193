//! The one source of keys, salts and secrets.

use crate::error::Result;
use crate::error::store::StoreRefusal;
use crate::ledger::Hash;

/// Thirty-two bytes from the system's randomness.
pub fn fresh_randomness() -> Result<Hash> {
    #[cfg(test)]
    if let Some(next) = seeded::next() {
        return Ok(next);
    }

    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| StoreRefusal::NoRandomness {
        system_message: error.to_string(),
    })?;
    Ok(Hash(bytes))
}

#[cfg(test)]
pub mod seeded {
    use std::cell::Cell;

    use crate::ledger::Hash;

    thread_local! {
        static LAST: Cell<Option<Hash>> = const { Cell::new(None) };
    }

    /// From now on this thread's keys and salts follow from `seed`, so that a test's draws repeat.
    pub fn seed_this_thread(seed: u8) {
        LAST.set(Some(Hash([seed; 32])));
    }

    pub(super) fn next() -> Option<Hash> {
        LAST.set(LAST.get().map(|last| Hash::tagged("next", &[&last.0])));
        LAST.get()
    }
}
