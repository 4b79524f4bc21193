//! A lazy queue of centres by radius.
//!
//! Free mass only goes, so a radius once computed stays a lower bound. A centre is used only when its exact radius
//! comes before every other centre's bound. Which bounds get sharpened, and when, therefore changes no result.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::free::FreeMass;
use crate::population::{Population, Site};

const LARGEST_BATCH: usize = 4096;
/// Fewer centres are not worth another thread.
const SMALLEST_TASK: usize = 16;
/// How many centres are tried to learn the scale of the radii.
const SCOUTS: usize = 32;

pub struct Centres {
    queue: BinaryHeap<Reverse<(u32, Site)>>,
    /// By site: the state of the free mass for which its bound is its radius.
    exact_at: Vec<Option<u64>>,
    /// By site: its place in an order that keeps near sites together.
    place: Vec<u32>,
    /// No search stops short of this, or bounds would take many steps to climb from 0.
    least_limit: u32,
    /// Doubles while no centre is found, so at most half of the work is done too early.
    batch: usize,
}

impl Centres {
    pub fn new(population: &Population, free: &FreeMass) -> Self {
        let (order, mut place, mut hits) = (free.order(), vec![0; population.sites()], Vec::new());
        (0..).zip(&order).for_each(|(at, &site)| place[site as usize] = at);
        let scouts = order.iter().step_by(order.len().div_ceil(SCOUTS).max(1));
        let mut radii: Vec<u32> =
            scouts.filter_map(|&site| free.radius(site, u32::MAX, &mut hits)).filter(|&radius| radius > 0).collect();
        radii.sort_unstable();
        Self {
            queue: (0..population.sites() as Site).map(|site| Reverse((0, site))).collect(),
            exact_at: vec![None; population.sites()],
            place,
            least_limit: radii.get(radii.len() / 4).copied().unwrap_or(population.diameter() / 64),
            batch: 1,
        }
    }

    /// The least bound, and the first centre that has it.
    pub fn first(&self) -> Option<(u32, Site)> {
        self.queue.peek().map(|first| first.0)
    }

    pub fn first_is_exact(&mut self, free: &FreeMass) -> bool {
        let is_exact = self.first().is_some_and(|(_, site)| self.exact_at[site as usize] == Some(free.changes()));
        if is_exact {
            self.batch = 1;
        }
        is_exact
    }

    /// Sharpens the least bounds.
    pub fn refresh(&mut self, free: &FreeMass) {
        let now = Some(free.changes());
        let mut batch = Vec::new();
        while batch.len() < self.batch
            && let Some(next) = self.first().filter(|&(_, site)| self.exact_at[site as usize] != now)
        {
            self.queue.pop();
            batch.push(next);
        }
        self.batch = (self.batch * 2).min(LARGEST_BATCH);
        batch.sort_unstable_by_key(|&(_, site)| self.place[site as usize]);

        let least_limit = self.least_limit;
        let sharpen = |hits: &mut Vec<_>, &(bound, site): &(u32, Site)| {
            let limit = (bound + bound / 2).max(least_limit);
            free.radius(site, limit, hits).map_or((limit + 1, site, None), |radius| (radius, site, now))
        };
        let sharpened: Vec<_> = batch.par_iter().with_min_len(SMALLEST_TASK).map_init(Vec::new, sharpen).collect();
        for (bound, site, exact_at) in sharpened {
            self.queue.push(Reverse((bound, site)));
            self.exact_at[site as usize] = exact_at;
        }
    }
}
