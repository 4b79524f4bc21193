//! sled, durability, the format version and backups. Knows nothing of gRPC.

pub mod backup;
mod data_dir;
pub mod durable;
pub mod faults;
mod identities;
mod people;
pub mod restore;
mod stored;
mod vault;
mod writer;

pub use data_dir::DataDir;
pub use people::Intent;
pub use stored::Stored;
pub use writer::{Act, Writer};

use crate::error::{Code, Error, Result};
use crate::ledger::Hash;

/// Thirty-two bytes from the system's randomness.
pub fn fresh() -> Result<Hash> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|error| {
        Error::worded(
            Code::Internal,
            format!("the system gives no randomness: {error}"),
            "check the operating system's random source",
        )
    })?;
    Ok(Hash(bytes))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::worded(
        Code::Storage,
        format!("the stored data is damaged: {cause}"),
        "keep this copy, and restore a backup with `allot restore`",
    )
}

/// Every value behind these locks is replaced whole, so a panic elsewhere cannot leave it half changed.
pub fn locked<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
