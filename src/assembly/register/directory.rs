//! Finds rows by id, and tells whether their fields have changed, without holding either in memory.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

use sha2::{Digest, Sha256};

use super::{Fields, Identity};
use crate::ledger::Hash;

#[derive(Default)]
pub struct Directory(pub(super) HashMap<IdKey, Known, BuildHasherDefault<AlreadyHashed>>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct IdKey(u64, u64);

#[derive(Clone, Copy)]
pub(super) struct Known {
    pub row: u32,
    /// Its place in the stream that brought it, for messages.
    pub place: u32,
    pub fields: [u8; 8],
}

/// Keys are pieces of SHA-256, so hashing them again would only cost time.
#[derive(Default)]
pub(super) struct AlreadyHashed(u64);

impl Hasher for AlreadyHashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 ^= bytes.first_chunk().copied().map_or(0, u64::from_ne_bytes);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

impl Directory {
    /// Growing a large table is costly. A client's word for the size is believed only so far.
    pub fn reserve(&mut self, rows: u64) {
        self.0.reserve(rows.min(12_000_000) as usize);
    }

    pub fn row(&self, id: &str) -> Option<u32> {
        self.0.get(&id_key(id)).map(|known| known.row)
    }

    pub fn insert(&mut self, row: u32, identity: &Identity) {
        self.0.insert(
            id_key(&identity.id),
            Known {
                row,
                place: 0,
                fields: fields_digest(&identity.fields),
            },
        );
    }

    pub fn absorb(&mut self, newer: Self) {
        if self.0.is_empty() {
            *self = newer
        } else {
            self.0.extend(newer.0)
        }
    }
}

pub(super) fn id_key(id: &str) -> IdKey {
    let key = u128::from_be_bytes(Hash::tagged("allot id", &[id.as_bytes()]).prefix());
    IdKey((key >> 64) as u64, key as u64)
}

/// An empty cell equals an absent one, so a new, empty column changes nobody.
pub(super) fn fields_digest(fields: &Fields) -> [u8; 8] {
    let mut hasher = Sha256::new();
    for text in fields
        .iter()
        .filter(|(_, cell)| !cell.is_empty())
        .flat_map(|(column, cell)| [column, cell])
    {
        hasher.update(text);
        // Never part of UTF-8.
        hasher.update([0xff]);
    }
    Hash(hasher.finalize().into()).prefix()
}
