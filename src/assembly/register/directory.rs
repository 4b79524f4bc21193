//! Finds rows by id, and tells whether their fields have changed, without holding either in memory.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hasher};

use sha2::{Digest, Sha256};

use super::identity::{Fields, Identity};
use super::twins::{bare_id, is_plain_number};
use crate::convert::Convert;
use crate::ledger::Hash;
use crate::numbering::RowIndex;

/// A client's word for the size of its register is believed only this far.
const ROWS_RESERVED: u64 = 12_000_000;

#[derive(Default)]
pub struct Directory {
    listings: HashMap<IdKey, Listing, BuildHasherDefault<AlreadyHashed>>,
    /// The rows whose ids are not bare, by a hash of the bare id.
    by_bare_id: HashMap<u64, RowIndex, BuildHasherDefault<AlreadyHashed>>,
    /// A second such row, for the few that have one.
    second_by_bare_id: HashMap<u64, RowIndex>,
}

/// The first half of an id's hash. As one `u128` it would pad every listing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct IdKey(u64, u64);

/// What the directory knows of one id.
#[derive(Clone, Copy)]
pub(super) struct Listing {
    pub row: RowIndex,
    /// Its place in the enrollment that brought it, from 1, for messages about that enrollment.
    pub place: u32,
    pub fields: FieldsDigest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct FieldsDigest([u8; 8]);

impl Directory {
    /// Makes room ahead, because growing a large table is costly.
    pub fn reserve(&mut self, rows: u64) {
        self.listings.reserve(rows.min(ROWS_RESERVED).to_usize());
    }

    pub fn row(&self, id: &str) -> Option<RowIndex> {
        self.find(IdKey::of(id)).map(|listing| listing.row)
    }

    /// Adds somebody who was enrolled earlier.
    pub fn insert(&mut self, row: RowIndex, identity: &Identity) {
        let listing = Listing {
            row,
            place: 0,
            fields: FieldsDigest::of(&identity.fields),
        };
        self.list(&identity.id, IdKey::of(&identity.id), listing);
    }

    /// Takes in the ids of a later enrollment.
    pub fn absorb(&mut self, newer: Self) {
        if self.listings.is_empty() {
            *self = newer;
            return;
        }

        self.listings.extend(newer.listings);
        for (hash, row) in newer.by_bare_id.into_iter().chain(newer.second_by_bare_id) {
            self.list_bare(hash, row);
        }
    }

    pub(super) fn find(&self, key: IdKey) -> Option<Listing> {
        self.listings.get(&key).copied()
    }

    pub(super) fn list(&mut self, id: &str, key: IdKey, listing: Listing) {
        self.listings.insert(key, listing);

        if !is_plain_number(id) {
            let bare = bare_id(id);
            if bare != id {
                self.list_bare(hash_of_bare(&bare), listing.row);
            }
        }
    }

    fn list_bare(&mut self, hash: u64, row: RowIndex) {
        if *self.by_bare_id.entry(hash).or_insert(row) != row {
            self.second_by_bare_id.insert(hash, row);
        }
    }

    /// Up to three rows whose ids are like one that is not listed.
    pub(super) fn twins(&self, id: &str) -> impl Iterator<Item = RowIndex> + use<> {
        let bare = bare_id(id);
        let hash = hash_of_bare(&bare);

        let rows = [
            (bare != id).then(|| self.row(&bare)).flatten(),
            self.by_bare_id.get(&hash).copied(),
            self.second_by_bare_id.get(&hash).copied(),
        ];
        rows.into_iter().flatten()
    }

    /// In no particular order, so nothing that decides a seat may depend on it.
    pub(super) fn rows(&self) -> impl Iterator<Item = RowIndex> {
        self.listings.values().map(|listing| listing.row)
    }
}

/// It only finds suspects, so it need not be as costly as an [`IdKey`].
fn hash_of_bare(bare: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bare)
}

impl IdKey {
    pub fn of(id: &str) -> Self {
        let hash = Hash::tagged("allot id", &[id.as_bytes()]);
        let (words, _) = hash.0.as_chunks();
        Self(u64::from_be_bytes(words[0]), u64::from_be_bytes(words[1]))
    }
}

impl FieldsDigest {
    /// An empty cell equals an absent one, so a new, empty column changes nobody.
    pub fn of(fields: &Fields) -> Self {
        /// This byte is never part of UTF-8.
        const SEPARATOR: [u8; 1] = [0xff];

        let mut hasher = Sha256::new();
        for (column, cell) in fields.iter().filter(|(_, cell)| !cell.is_empty()) {
            hasher.update(column);
            hasher.update(SEPARATOR);
            hasher.update(cell);
            hasher.update(SEPARATOR);
        }
        Self(Hash(hasher.finalize().into()).prefix())
    }
}

/// Keys are hashes, so hashing them again would only cost time.
#[derive(Default)]
struct AlreadyHashed(u64);

impl Hasher for AlreadyHashed {
    fn write(&mut self, bytes: &[u8]) {
        self.0 ^= bytes.first_chunk().copied().map_or(0, u64::from_ne_bytes);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}
