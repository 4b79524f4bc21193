//! A lazy queue of centres by radius.
//!
//! Free mass only goes, so a radius once computed stays a lower bound; and a centre's radius is at least its
//! neighbour's less the distance between them. A centre is used only when its exact radius comes before every other
//! centre's bound. Which bounds get sharpened, and when, therefore changes no result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::free::FreeMass;
use crate::population::{Columns, Population, Scratch, Site};

/// Centres that learn from one another's radii.
const NEIGHBOURS: usize = 64;
const LARGEST_BATCH: usize = 256;
/// Fewer neighbourhoods are not worth another thread.
const SMALLEST_TASK: usize = 8;
/// How many centres are tried to learn the scale of the radii.
const SCOUTS: usize = 16;

pub struct Centres {
    queue: BinaryHeap<Reverse<Box<Neighbourhood>>>,
    /// No search stops short of this, or bounds would take many steps to climb from 0.
    least_limit: u32,
    /// Doubles while no centre is found, so that little work is done too early.
    batch: usize,
}

/// Ordered by its first centre.
struct Neighbourhood {
    /// The least bound, and the first site that has it.
    first: (u32, Site),
    sites: Vec<Site>,
    columns: Columns,
    bounds: Vec<u32>,
    /// The state of the free mass for which each bound is the radius itself.
    exact_at: Vec<Option<u64>>,
}

impl Centres {
    pub fn new(population: &Population, free: &FreeMass) -> Self {
        let (order, mut scratch) = (free.order(), Scratch::default());
        let scouts = order.iter().step_by(order.len().div_ceil(SCOUTS).max(1));
        let radius = |&site: &Site| {
            free.radius(
                &population.point_of(site),
                0..=population.diameter(),
                &mut scratch,
            )
        };
        let mut radii: Vec<u32> = scouts
            .filter_map(radius)
            .filter(|&radius| radius > 0)
            .collect();
        radii.sort_unstable();
        Self {
            queue: order
                .chunks(NEIGHBOURS)
                .map(|sites| Reverse(Box::new(Neighbourhood::new(population, sites))))
                .collect(),
            least_limit: radii
                .get(radii.len() / 4)
                .copied()
                .unwrap_or(population.diameter() / 64),
            batch: 1,
        }
    }

    /// The least bound, and the first centre that has it.
    pub fn first(&self) -> Option<(u32, Site)> {
        self.queue.peek().map(|next| next.0.first)
    }

    /// Sharpens the least bounds. Returns false if there is no need: the first centre's is exact.
    pub fn sharpen(&mut self, free: &FreeMass) -> bool {
        let mut batch = Vec::new();
        while batch.len() < self.batch
            && self.queue.peek().is_some_and(|next| !next.0.is_exact(free))
        {
            batch.extend(self.queue.pop().map(|next| next.0));
        }
        let Some(horizon) = batch.last().map(|last| last.first) else {
            self.batch = 1;
            return false;
        };
        self.batch = (self.batch * 2).min(LARGEST_BATCH);
        let least_limit = self.least_limit;
        batch
            .par_iter_mut()
            .with_min_len(SMALLEST_TASK)
            .for_each_init(Default::default, |(scratch, row), near| {
                while near.first <= horizon && !near.is_exact(free) {
                    near.sharpen_first(free, least_limit, scratch, row);
                }
            });
        self.queue.extend(batch.into_iter().map(Reverse));
        true
    }
}

impl Neighbourhood {
    fn new(population: &Population, sites: &[Site]) -> Self {
        let mut sites = sites.to_vec();
        sites.sort_unstable();
        let (bounds, exact_at) = (vec![0; sites.len()], vec![None; sites.len()]);
        Self {
            first: (0, sites[0]),
            columns: population.columns_of_sites(&sites),
            sites,
            bounds,
            exact_at,
        }
    }

    fn place_of_first(&self) -> usize {
        self.sites.partition_point(|&site| site < self.first.1)
    }

    fn is_exact(&self, free: &FreeMass) -> bool {
        self.exact_at[self.place_of_first()] == Some(free.changes())
    }

    fn sharpen_first(
        &mut self,
        free: &FreeMass,
        least_limit: u32,
        scratch: &mut Scratch,
        row: &mut Vec<u32>,
    ) {
        let (at, bound) = (self.place_of_first(), self.first.0);
        let (point, limit) = (
            self.columns.point(at),
            (bound + bound / 8 * 3).max(least_limit),
        );
        let radius = free.radius(&point, bound..=limit, scratch);
        self.exact_at[at] = radius.map(|_| free.changes());
        let learnt = radius.unwrap_or(limit + 1);
        self.columns.distances_from(&point, row);
        for (bound, &distance) in self.bounds.iter_mut().zip(&*row) {
            *bound = learnt.saturating_sub(distance).max(*bound);
        }
        self.first = self
            .bounds
            .iter()
            .copied()
            .zip(self.sites.iter().copied())
            .min()
            .unwrap_or(self.first);
    }
}

impl PartialEq for Neighbourhood {
    fn eq(&self, other: &Self) -> bool {
        self.first == other.first
    }
}

impl Eq for Neighbourhood {}

impl PartialOrd for Neighbourhood {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Neighbourhood {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.first.cmp(&other.first)
    }
}
