//! Blocks: sets of like people who are due a seat so often that they would notice a missed turn.
//!
//! The flight could move such a set's mass away term after term. So a block keeps what is poured
//! into it, and gets its seats at even intervals.

use std::cmp::Reverse;

use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::Progress;

/// A block is due a seat in this many terms.
const TERMS: u64 = 24;

pub struct Blocks {
    /// Each block's sites, the one with most people first.
    pub list: Vec<Vec<Site>>,
    of_site: Vec<Option<u32>>,
}

impl Blocks {
    /// The sites of a block are equal in all of `alike_in`, each of which has a value for every site.
    pub fn new(
        population: &Population,
        seats: u32,
        alike_in: &[&[u32]],
        progress: &dyn Progress,
    ) -> Self {
        let people_on = |site: &Site| population.people()[site.to_usize()];
        let is_large = |sites: &&[Site]| {
            let people: u64 = sites.iter().map(people_on).sum();
            people * u64::from(seats) * TERMS >= population.total()
        };

        let mut list: Vec<Vec<Site>> = vec![(0..population.sites().to_u32()).collect()];
        for values in alike_in {
            progress.stop_if_asked();
            let value = |site: &Site| values[site.to_usize()];

            let mut parts = Vec::new();
            for mut sites in list {
                sites.sort_by_key(value);
                let alike = sites.chunk_by(|a, b| value(a) == value(b));
                parts.extend(alike.filter(is_large).map(<[Site]>::to_vec));
            }
            list = parts;
        }

        let mut of_site = vec![None; population.sites()];
        for (block, sites) in (0..).zip(&mut list) {
            sites.sort_by_key(|site| Reverse(people_on(site)));
            for site in sites {
                of_site[site.to_usize()] = Some(block);
            }
        }
        Self { list, of_site }
    }

    /// The site's block, if it is in one.
    pub fn of(&self, site: Site) -> Option<usize> {
        self.of_site[site.to_usize()].map(Convert::to_usize)
    }
}
