//! A lazy queue of centres, ordered by the radius at which each holds a seat's free mass.
//!
//! Working out every radius after every group would be slow, so the queue holds lower bounds. Free
//! mass only shrinks, so a radius once computed stays a lower bound. And a centre's radius is at
//! least its neighbour's, less the distance between them.
//!
//! A centre is used only when its exact radius comes before every other centre's bound. So which
//! bounds get sharpened, and when, changes no result.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::free::FreeMass;
use crate::population::{Columns, Population, Scratch, Site};
use crate::sortition::Progress;

/// How many centres learn from one another's radii.
const BLOCK_SIZE: usize = 64;
/// The most blocks that are sharpened at once.
const LARGEST_BATCH: usize = 256;
/// Fewer blocks are not worth another thread.
const SMALLEST_TASK: usize = 8;
/// How many centres are tried to learn the scale of the radii.
const SAMPLED_CENTRES: usize = 16;

pub struct CentreQueue {
    blocks: BinaryHeap<Reverse<Box<CentreBlock>>>,
    /// No search stops short of this radius, or bounds would take many steps to climb from 0.
    least_limit: u32,
    /// It starts at 1 and doubles while no centre is found, so that little work is done too early.
    batch_size: usize,
}

impl CentreQueue {
    pub fn new(population: &Population, free: &FreeMass) -> Self {
        let sites = free.order();
        let least_limit = typical_small_radius(population, free, &sites);

        let blocks = sites
            .chunks(BLOCK_SIZE)
            .map(|sites| Reverse(Box::new(CentreBlock::new(population, sites))))
            .collect();
        Self {
            blocks,
            least_limit,
            batch_size: 1,
        }
    }

    /// The least bound, and the first centre that has it.
    pub fn first(&self) -> Option<(u32, Site)> {
        self.blocks.peek().map(|Reverse(block)| block.first)
    }

    /// Sharpens the least bounds. Returns false if there is no need, because the first is exact.
    pub fn sharpen(&mut self, free: &FreeMass, progress: &dyn Progress) -> bool {
        let mut batch = Vec::new();
        while batch.len() < self.batch_size
            && let Some(block) = self.pop_unless_exact(free)
        {
            batch.push(block);
        }

        let Some(horizon) = batch.last().map(|block| block.first) else {
            self.batch_size = 1;
            return false;
        };
        self.batch_size = (self.batch_size * 2).min(LARGEST_BATCH);

        // A block is done once its first centre is exact, or has fallen behind the whole batch.
        let least_limit = self.least_limit;
        batch
            .par_iter_mut()
            .with_min_len(SMALLEST_TASK)
            .for_each_init(Default::default, |(scratch, distances), block| {
                progress.stop_if_asked();
                while block.first <= horizon && !block.first_is_exact(free) {
                    block.sharpen_first(free, least_limit, scratch, distances);
                }
            });

        self.blocks.extend(batch.into_iter().map(Reverse));
        true
    }

    fn pop_unless_exact(&mut self, free: &FreeMass) -> Option<Box<CentreBlock>> {
        let Reverse(next) = self.blocks.peek()?;
        if next.first_is_exact(free) {
            return None;
        }
        self.blocks.pop().map(|Reverse(block)| block)
    }
}

/// The lower quartile of the radii above 0 among a few of the sites, or else a guess.
fn typical_small_radius(population: &Population, free: &FreeMass, sites: &[Site]) -> u32 {
    let step = sites.len().div_ceil(SAMPLED_CENTRES).max(1);
    let mut scratch = Scratch::default();

    let mut radii = Vec::new();
    for &site in sites.iter().step_by(step) {
        let centre = population.point_of(site);
        if let Some(radius) = free.radius(&centre, 0..=population.diameter(), &mut scratch)
            && radius > 0
        {
            radii.push(radius);
        }
    }

    radii.sort_unstable();
    let quartile = radii.get(radii.len() / 4).copied();
    quartile.unwrap_or(population.diameter() / 64)
}

/// Centres that lie near one another. Blocks are ordered by their first centres.
struct CentreBlock {
    /// The least bound, and the first site that has it.
    first: (u32, Site),
    /// In ascending order, which the other fields follow.
    sites: Vec<Site>,
    columns: Columns,
    bounds: Vec<u32>,
    /// For each bound, the value of [`FreeMass::changes`] at which it was the radius itself.
    exact_at: Vec<Option<u64>>,
}

impl CentreBlock {
    fn new(population: &Population, sites: &[Site]) -> Self {
        let mut sites = sites.to_vec();
        sites.sort_unstable();

        Self {
            first: (0, sites[0]),
            columns: population.columns_of_sites(&sites),
            bounds: vec![0; sites.len()],
            exact_at: vec![None; sites.len()],
            sites,
        }
    }

    fn place_of_first(&self) -> usize {
        let (_, first_site) = self.first;
        self.sites.partition_point(|&site| site < first_site)
    }

    fn first_is_exact(&self, free: &FreeMass) -> bool {
        self.exact_at[self.place_of_first()] == Some(free.changes())
    }

    /// Searches for the first centre's radius a little way above its bound, and raises every bound
    /// in the block by what that shows.
    fn sharpen_first(
        &mut self,
        free: &FreeMass,
        least_limit: u32,
        scratch: &mut Scratch,
        distances: &mut Vec<u32>,
    ) {
        let place = self.place_of_first();
        let centre = self.columns.point(place);
        let (bound, _) = self.first;
        let limit = (bound + bound / 8 * 3).max(least_limit);

        let radius = free.radius(&centre, bound..=limit, scratch);
        self.exact_at[place] = radius.map(|_| free.changes());
        let new_bound = radius.unwrap_or(limit + 1);

        self.columns.distances_from(&centre, distances);
        for (bound, &distance) in self.bounds.iter_mut().zip(distances.iter()) {
            *bound = new_bound.saturating_sub(distance).max(*bound);
        }

        let centres = self.bounds.iter().copied().zip(self.sites.iter().copied());
        self.first = centres.min().unwrap_or(self.first);
    }
}

impl PartialEq for CentreBlock {
    fn eq(&self, other: &Self) -> bool {
        self.first == other.first
    }
}

impl Eq for CentreBlock {}

impl PartialOrd for CentreBlock {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for CentreBlock {
    fn cmp(&self, other: &Self) -> Ordering {
        self.first.cmp(&other.first)
    }
}
