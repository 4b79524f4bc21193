//! Damage to stored data, and what keeps the daemon from looking for it.

use std::path::PathBuf;

use super::store::StoreRefusal;
use super::{Code, Error, Refusal};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DamageRefusal {
    Database {
        path: PathBuf,
        what: DatabaseDamage,
    },
    /// The log has fewer entries than `current` records.
    LogCut {
        found: u64,
        recorded: u64,
    },
    /// In data format 1, where nothing else shows how long the log was.
    CheckpointMissing {
        path: PathBuf,
    },
    CheckpointUnreadable {
        path: PathBuf,
    },
    FormatUnreadable {
        path: PathBuf,
        /// What the file should say.
        line: String,
    },
    /// A database cannot be checked, because a copy of it would not fit.
    NoRoom {
        path: PathBuf,
        bytes: u64,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DatabaseDamage {
    Unreadable,
    Panic,
    Hang,
    Checksum {
        kind: &'static str,
        number: u32,
        entry: u64,
    },
    ItemsLost {
        entry: u64,
    },
}

impl DamageRefusal {
    pub fn code(&self) -> Code {
        Code::Storage
    }
}

impl Error {
    /// Whether stored bytes are wrong, which neither free space nor a restart mends.
    pub(crate) fn is_damage(&self) -> bool {
        match &*self.refusal {
            Refusal::Damage(refusal) => !matches!(refusal, DamageRefusal::NoRoom { .. }),
            other => matches!(other, Refusal::Store(StoreRefusal::Damaged(_))),
        }
    }
}
