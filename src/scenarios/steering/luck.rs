//! Seeded choices.

use std::ops::RangeInclusive;

use crate::convert::Convert;
use crate::ledger::Hash;
use crate::sortition::Stream;

#[derive(Clone)]
pub struct Luck(Stream);

impl Luck {
    pub fn new(purpose: &str, seed: u64) -> Self {
        Self(Stream::derived(&[0; 32], purpose, seed))
    }

    pub fn seed(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub fn hash(&mut self) -> Hash {
        Hash::tagged("luck", &[&self.seed().to_be_bytes()])
    }

    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        let span = range.end() - range.start() + 1;
        range.start() + self.0.below(span.into()).to_u32()
    }

    pub fn percent(&mut self, chance: u32) -> bool {
        self.within(0..=99) < chance
    }

    pub fn place_in<T>(&mut self, items: &[T]) -> usize {
        self.0.index_below(items.len())
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.place_in(items)]
    }

    /// At most so many of them.
    pub fn some<T>(&mut self, items: impl IntoIterator<Item = T>, count: usize) -> Vec<T> {
        let mut items = Vec::from_iter(items);
        self.0.shuffle(&mut items);
        items.truncate(count);
        items
    }
}
