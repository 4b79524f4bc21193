//! A spatial index over weighted sites, so that a search looks at few of them.
//!
//! Near sites share a leaf, whose distances are computed side by side in vector registers. Each leaf, and each
//! branch of consecutive leaves, has a box that bounds its distance from any point. How sites are dealt into leaves
//! changes the time that a search takes and the order of its hits, never what it finds.

mod lanes;
mod radius;
mod split;
mod view;

use self::lanes::{Boxes, LANES, Leaves, at_most, ones};
pub use self::radius::Scratch;
pub use self::view::View;
use super::cpu::vectorised;
use super::{Point, Population, Site};

const NO_SLOT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Index {
    /// By slot: `LANES` for each leaf, some of them padding with no weight.
    sites: Vec<Site>,
    weights: Vec<u64>,
    slot_of: Vec<u32>,
    leaves: Leaves,
    leaf_boxes: Boxes,
    branch_boxes: Boxes,
    leaf_weights: Vec<u64>,
    /// One bit for each slot of a leaf, and each leaf of a branch, that still has weight.
    live_slots: Vec<u32>,
    live_leaves: Vec<u32>,
}

/// A site that a search found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub distance: u32,
    slot: u32,
}

impl Index {
    /// `weights` is by site. Sites with none are left out.
    pub fn new(population: &Population, weights: &[u64]) -> Self {
        let columns = &population.columns;
        let mut order: Vec<Site> = (0..)
            .zip(weights)
            .filter(|&(_, &weight)| weight > 0)
            .map(|(site, _)| site)
            .collect();
        let leaves = split::into_leaves(columns, &mut order);
        let mut sites = Vec::with_capacity(leaves.len() * LANES);
        let mut slot_weights = Vec::with_capacity(leaves.len() * LANES);
        let mut slot_of = vec![NO_SLOT; weights.len()];
        for leaf in &leaves {
            (sites.len() as u32..)
                .zip(*leaf)
                .for_each(|(slot, &site)| slot_of[site as usize] = slot);
            sites.extend((0..LANES).map(|lane| leaf[lane.min(leaf.len() - 1)]));
            slot_weights.extend(
                (0..LANES).map(|lane| leaf.get(lane).map_or(0, |&site| weights[site as usize])),
            );
        }
        let lowest_bits = |count: usize| u32::MAX >> (32 - count);
        Self {
            leaves: Leaves::new(columns, &sites),
            leaf_boxes: Boxes::new(columns, &sites, LANES),
            branch_boxes: Boxes::new(columns, &sites, LANES * LANES),
            leaf_weights: slot_weights
                .chunks(LANES)
                .map(|leaf| leaf.iter().sum())
                .collect(),
            live_slots: leaves.iter().map(|leaf| lowest_bits(leaf.len())).collect(),
            live_leaves: leaves
                .chunks(LANES)
                .map(|branch| lowest_bits(branch.len()))
                .collect(),
            sites,
            slot_of,
            weights: slot_weights,
        }
    }

    /// Every site, near ones together, then those left out. Searching from them in this order is kind to the cache.
    pub fn order(&self) -> Vec<Site> {
        let slots = (0..)
            .zip(&self.sites)
            .filter(|&(slot, &site)| self.slot_of[site as usize] == slot);
        let left_out = (0..)
            .zip(&self.slot_of)
            .filter(|&(_, &slot)| slot == NO_SLOT);
        slots
            .map(|(_, &site)| site)
            .chain(left_out.map(|(site, _)| site))
            .collect()
    }

    /// Lowers the weight of a site that has some. With none left, it is not found again.
    pub fn take(&mut self, site: Site, weight: u64) {
        let slot = self.slot_of[site as usize] as usize;
        let leaf = slot / LANES;
        self.weights[slot] -= weight;
        self.leaf_weights[leaf] -= weight;
        if self.weights[slot] == 0 {
            self.live_slots[leaf] &= !(1 << (slot % LANES));
        }
        if self.leaf_weights[leaf] == 0 {
            self.live_leaves[leaf / LANES] &= !(1 << (leaf % LANES));
        }
    }

    pub fn site(&self, hit: Hit) -> Site {
        self.sites[hit.slot as usize]
    }

    /// Replaces `hits` with the sites at most `limit` away, in no set order.
    pub fn within(&self, point: &Point, limit: u32, hits: &mut Vec<Hit>) {
        hits.clear();
        vectorised(
            #[inline(always)]
            || {
                self.for_leaves_within(
                    point,
                    limit,
                    #[inline(always)]
                    |leaf, _| {
                        let distances = self.leaves.distances(point, leaf);
                        for lane in ones(at_most(&distances, limit) & self.live_slots[leaf]) {
                            hits.push(Hit {
                                distance: distances[lane],
                                slot: (leaf * LANES + lane) as u32,
                            });
                        }
                    },
                );
            },
        );
    }

    /// Fills `out` with the weight within each [`doubling_radius`] of a site's point, from level 0 up.
    pub fn doubling_weights(&self, point: &Point, out: &mut [u64]) {
        let end = out.len();
        // By level: the weight of the leaves that come to lie wholly inside there, and of parts of leaves.
        let (mut wholes, mut parts) = ([0u64; 34], [0u64; 34]);
        vectorised(
            #[inline(always)]
            || {
                self.for_leaves_within(
                    point,
                    doubling_radius(end.saturating_sub(1)),
                    #[inline(always)]
                    |leaf, least| {
                        let inside = doubling_level(least + self.leaf_boxes.spread(leaf));
                        wholes[inside] += self.leaf_weights[leaf];
                        let cut = doubling_level(least)..inside.min(end);
                        if cut.is_empty() {
                            return;
                        }
                        let distances = self.leaves.distances(point, leaf);
                        for level in cut.rev() {
                            match self.weight_at_most(leaf, &distances, doubling_radius(level)) {
                                0 => break,
                                weight => parts[level] += weight,
                            }
                        }
                    },
                );
            },
        );
        let mut whole = 0;
        for (level, weight) in out.iter_mut().enumerate() {
            whole += wholes[level];
            *weight = whole + parts[level];
        }
    }

    /// Cannot wrap, since the leaf's whole weight did not.
    #[inline(always)]
    fn weight_at_most(&self, leaf: usize, distances: &[u32; LANES], limit: u32) -> u64 {
        let weights = &self.weights[leaf * LANES..][..LANES];
        let mut sum = 0u64;
        for lane in 0..LANES {
            sum = sum
                .wrapping_add(weights[lane] & u64::from(distances[lane] <= limit).wrapping_neg());
        }
        sum
    }

    /// Visits each live leaf whose box is at most `limit` away, with the distance to that box.
    #[inline(always)]
    fn for_leaves_within(&self, point: &Point, limit: u32, mut visit: impl FnMut(usize, u32)) {
        for (row, live_leaves) in self.live_leaves.chunks(LANES).enumerate() {
            let near = at_most(&self.branch_boxes.least_distances(point, row), limit);
            for lane in
                ones(near).filter(|&lane| live_leaves.get(lane).is_some_and(|&live| live != 0))
            {
                let branch = row * LANES + lane;
                let least = self.leaf_boxes.least_distances(point, branch);
                for leaf in ones(at_most(&least, limit) & live_leaves[lane]) {
                    visit(branch * LANES + leaf, least[leaf]);
                }
            }
        }
    }
}

/// 0, 1, 2, 4 and so on.
#[inline(always)]
pub fn doubling_radius(level: usize) -> u32 {
    ((1u64 << level) >> 1) as u32
}

/// The first level whose [`doubling_radius`] is at least this distance.
#[inline(always)]
fn doubling_level(distance: u32) -> usize {
    distance
        .checked_sub(1)
        .map_or(0, |less| 33 - less.leading_zeros() as usize)
}
