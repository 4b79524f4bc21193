//! A site's people in the term's random order.

use std::collections::BTreeMap;

use crate::limits;
use crate::population::Site;
use crate::sortition::{Seed, Stream, Version};

/// Fisher and Yates's shuffle of a site's ranks from the first place up, which costs only the places that are read.
pub(super) struct Order {
    stream: Stream,
    people: u64,
    place: u64,
    /// The places still to come that do not hold their own rank.
    swapped: BTreeMap<u64, u64>,
}

impl Order {
    pub fn new(version: Version, seed: &Seed, site: Site, people: u64) -> Self {
        let purpose = match version {
            Version::First => "call order",
            #[cfg(test)]
            Version::Trial => "trial call order",
        };
        Self {
            stream: Stream::derived(seed, purpose, site.into()),
            people,
            place: 0,
            swapped: BTreeMap::new(),
        }
    }
}

impl Iterator for Order {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        if self.place == self.people.min(limits::CALL_LIST) {
            return None;
        }
        let here = self.place;
        self.place += 1;
        let there = here + self.stream.below(self.people - here);
        let displaced = self.swapped.remove(&here).unwrap_or(here);
        Some(if there == here {
            displaced
        } else {
            self.swapped.insert(there, displaced).unwrap_or(there)
        })
    }
}
