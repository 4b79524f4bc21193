//! A site's people in the term's random order.

use std::collections::BTreeMap;

use crate::limits;
use crate::population::Site;
use crate::sortition::{Seed, Stream, Version};

/// Fisher and Yates's shuffle of a site's ranks, from the first place up.
///
/// The list of ranks is never written out, so the shuffle costs only the places that are read.
pub(super) struct CallOrder {
    stream: Stream,
    people: u64,
    next_place: u64,
    /// The rank at each place still to come that does not hold its own.
    swapped: BTreeMap<u64, u64>,
}

impl CallOrder {
    pub fn new(version: Version, seed: &Seed, site: Site, people: u64) -> Self {
        let purpose = match version {
            Version::First | Version::Second => "call order",
            #[cfg(test)]
            Version::Trial => "trial call order",
        };

        Self {
            stream: Stream::derived(seed, purpose, site.into()),
            people,
            next_place: 0,
            swapped: BTreeMap::new(),
        }
    }
}

impl Iterator for CallOrder {
    /// A person's rank in the site.
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        let place = self.next_place;
        if place == self.people.min(limits::CALL_LIST) {
            return None;
        }
        self.next_place += 1;

        let rank_at_place = self.swapped.remove(&place).unwrap_or(place);
        let picked = place + self.stream.below(self.people - place);
        if picked == place {
            return Some(rank_at_place);
        }

        // The two places swap their ranks. This one is never read again, so it is not stored.
        let rank_at_picked = self.swapped.insert(picked, rank_at_place).unwrap_or(picked);
        Some(rank_at_picked)
    }
}
