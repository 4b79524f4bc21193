//! sled, durability, the format version, backups and erasure. Knows nothing of gRPC.

pub mod backup;
mod clock_note;
mod comparing;
mod configuring;
mod containment;
mod data_dir;
mod database;
pub mod deletion;
pub mod durable;
mod engine;
mod enrolling;
mod examining;
pub mod faults;
mod folder;
mod identities;
mod item;
mod log_reader;
mod lookup;
mod opening;
mod randomness;
mod registering;
mod renaming;
pub mod restore;
mod scrub;
mod stored;
mod system;
mod trial;
pub mod witness;
mod writer;

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub use clock_note::ClockNote;
pub use comparing::Signs;
pub use configuring::{NewSettings, SettingsSummary};
pub use data_dir::DataDir;
pub use enrolling::EnrollOptions;
pub use lookup::FoundPerson;
pub use randomness::fresh_randomness;
#[cfg(test)]
pub use randomness::seeded::seed_this_thread;
pub use scrub::Scrubbed;
pub use stored::StoredAssembly;
pub use writer::Writer;

use crate::error::Error;
use crate::error::store::StoreRefusal;
use crate::numbering::Time;

/// Who acts, and when by the daemon's clock.
#[derive(Clone, Copy)]
pub struct Act<'a> {
    pub actor: &'a str,
    pub time: Time,
}

/// Ignores poisoning. Every value behind these locks is replaced whole, so a panic elsewhere cannot
/// leave it half changed.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A bundle or a backup could not be written to whoever asked for it.
pub fn undelivered(error: io::Error) -> Error {
    let system_message = error.to_string();
    StoreRefusal::Undelivered { system_message }.into()
}
