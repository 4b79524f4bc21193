//! A hash table for interning, which holds ids and leaves their keys with its owner.

use crate::convert::Convert;

const FEWEST_SLOTS: usize = 8;

/// A hash set of the ids `0..len`. A `HashMap` would hold every key a second time.
///
/// It uses open addressing with linear probing, and is at most three quarters full.
#[derive(Clone, Debug, Default)]
pub struct IdTable {
    /// Their number is zero or a power of two.
    slots: Vec<HashSlot>,
    len: usize,
}

#[derive(Clone, Copy, Debug, Default)]
struct HashSlot {
    short_hash: u32,
    /// Zero marks an empty slot.
    id_plus_one: u32,
}

impl IdTable {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The id with this hash for which `has_key` holds.
    pub fn find(&self, hash: u64, has_key: impl Fn(u32) -> bool) -> Option<u32> {
        let mask = self.slots.len().checked_sub(1)?;
        let short_hash = shorten(hash);

        let mut at = short_hash.to_usize() & mask;
        loop {
            let slot = self.slots[at];
            let id = slot.id()?;
            if slot.short_hash == short_hash && has_key(id) {
                return Some(id);
            }
            at = (at + 1) & mask;
        }
    }

    /// Adds the next id under this hash, and returns that id.
    pub fn push(&mut self, hash: u64) -> u32 {
        if self.len >= self.slots.len() / 4 * 3 {
            self.grow();
        }

        let id = self.len.to_u32();
        self.len += 1;
        self.insert(HashSlot {
            short_hash: shorten(hash),
            id_plus_one: id + 1,
        });
        id
    }

    fn grow(&mut self) {
        let larger = vec![HashSlot::default(); (self.slots.len() * 2).max(FEWEST_SLOTS)];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.id().is_some() {
                self.insert(slot);
            }
        }
    }

    fn insert(&mut self, slot: HashSlot) {
        let mask = self.slots.len() - 1;
        let mut at = slot.short_hash.to_usize() & mask;
        while self.slots[at].id().is_some() {
            at = (at + 1) & mask;
        }
        self.slots[at] = slot;
    }
}

impl HashSlot {
    fn id(self) -> Option<u32> {
        self.id_plus_one.checked_sub(1)
    }
}

#[expect(clippy::as_conversions, reason = "only the low half is wanted")]
fn shorten(hash: u64) -> u32 {
    hash as u32
}
