//! Draws people without replacement from sites, without ever listing the people.

use std::collections::BTreeMap;

use super::Stream;

/// The numbers below some bound, drawn without replacement.
///
/// This is Fisher and Yates's shuffle, storing only the places that have changed. So its memory
/// grows with the numbers drawn, and not with the bound.
pub struct Urn {
    left: u64,
    /// The number that stands in each place which no longer holds its own.
    moved: BTreeMap<u64, u64>,
}

impl Urn {
    pub fn new(size: u64) -> Self {
        Self {
            left: size,
            moved: BTreeMap::new(),
        }
    }

    /// The urn must not be empty.
    pub fn take(&mut self, stream: &mut Stream) -> u64 {
        let place = stream.below(self.left);
        self.left -= 1;

        let last = self.moved.get(&self.left).copied().unwrap_or(self.left);
        self.moved.insert(place, last).unwrap_or(place)
    }
}

/// With these amounts laid end to end in a line, where each of them ends.
pub fn running_totals(amounts: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut totals = Vec::new();
    let mut total = 0;
    for amount in amounts {
        total += amount;
        totals.push(total);
    }
    totals
}

/// Which stretch of a line holds a place, given where each stretch ends.
pub fn holder(ends: &[u64], place: u64) -> usize {
    ends.partition_point(|&end| end <= place)
}
