//! An order of the sites in which near ones mostly follow one another.
//!
//! Draws depend on every detail here.

use super::Site;
use super::cells::CoarseCell;
use super::sites::Population;
use crate::convert::Convert;

/// What comes of halving a population again and again, each time in its widest feature.
pub struct Tour {
    /// Every site once. The sites of each half stand together.
    pub order: Vec<Site>,
    /// For each size asked for, every site's neighbourhood: the largest half around it that has no
    /// more people than that, or else the site alone. They are numbered from 0 along the tour.
    pub neighbourhoods: Vec<Vec<u32>>,
}

impl Population {
    /// Halves of at most `finest` people are not cut again, so no size should be less.
    ///
    /// `before_cut` lets a caller interrupt the work.
    pub fn tour(&self, sizes: &[u64], finest: u64, before_cut: &dyn Fn()) -> Tour {
        let mut tour = Tour {
            order: Vec::with_capacity(self.sites()),
            neighbourhoods: vec![vec![0; self.sites()]; sizes.len()],
        };
        let mut counts = vec![0; sizes.len()];

        // Each half waits with the people of the whole that it was cut from.
        let all_sites: Vec<Site> = (0..self.sites().to_u32()).collect();
        let mut waiting = vec![(all_sites, u64::MAX)];

        while let Some((sites, people_of_whole)) = waiting.pop() {
            before_cut();
            let people = self.people_on(&sites).to_u64();
            let cell = CoarseCell::new(&self.columns, sites);
            let halves = (people > finest).then(|| cell.halves()).flatten();

            for (level, &size) in sizes.iter().enumerate() {
                if size < people_of_whole && (people <= size || halves.is_none()) {
                    for site in &cell.sites {
                        tour.neighbourhoods[level][site.to_usize()] = counts[level];
                    }
                    counts[level] += 1;
                }
            }

            match halves {
                Some((low, high)) => waiting.extend([(high, people), (low, people)]),
                None => tour.order.extend(cell.sites),
            }
        }
        tour
    }
}
