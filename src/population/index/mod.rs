//! A spatial index over weighted sites, so that a search looks at few of them.
//!
//! Near sites share a *leaf*, and consecutive leaves share a *branch*. A leaf has [`LANES`] *slots*
//! for its sites, whose distances are computed side by side in vector registers. Each leaf and each
//! branch has a box that bounds its distance from any point, and a search passes over the boxes
//! that are too far away.
//!
//! How the sites are dealt into leaves changes the time that a search takes and the order of its
//! hits, but never what it finds.
//!
//! Whatever runs inside [`vectorised`] is tuned. It is always inlined, and it wraps and casts where
//! it cannot overflow, because a check is a branch and would keep a loop from vectorising.

mod boxes;
mod doubling;
mod lanes;
mod leaves;
mod neighbourhood;
mod radius;
mod split;

pub use self::doubling::doubling_radius;
pub use self::neighbourhood::Neighbourhood;
pub use self::radius::Scratch;

use self::boxes::Boxes;
use self::lanes::{LANES, first_lanes, lanes_at_most, lanes_in};
use self::leaves::Leaves;
use super::Site;
use super::columns::Point;
use super::cpu::vectorised;
use super::sites::Population;
use crate::convert::Convert;

/// Stands for the slot of a site that was left out.
const NO_SLOT: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub struct Index {
    /// A leaf that is not full is padded with copies of its last site, which have no weight.
    site_by_slot: Vec<Site>,
    weight_by_slot: Vec<u64>,
    slot_by_site: Vec<u32>,
    leaves: Leaves,
    leaf_boxes: Boxes,
    branch_boxes: Boxes,
    leaf_weights: Vec<u64>,
    /// For each leaf, a bit for each of its slots that still has weight.
    live_slots: Vec<u32>,
    /// For each branch, a bit for each of its leaves that still has weight.
    live_leaves: Vec<u32>,
}

/// A site that a search found. [`Index::site`] says which.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub distance: u32,
    slot: u32,
}

impl Index {
    /// `weights` has one weight for each site. Sites of weight 0 are left out.
    pub fn new(population: &Population, weights: &[u64]) -> Self {
        let columns = &population.columns;
        let mut weighted_sites: Vec<Site> = (0..weights.len())
            .filter(|&site| weights[site] > 0)
            .map(Convert::to_u32)
            .collect();
        let leaves = split::into_leaves(columns, &mut weighted_sites);

        let mut site_by_slot = Vec::with_capacity(leaves.len() * LANES);
        let mut weight_by_slot = Vec::with_capacity(leaves.len() * LANES);
        let mut slot_by_site = vec![NO_SLOT; weights.len()];
        for &leaf in &leaves {
            let end = site_by_slot.len() + LANES;
            for &site in leaf {
                slot_by_site[site.to_usize()] = site_by_slot.len().to_u32();
                site_by_slot.push(site);
                weight_by_slot.push(weights[site.to_usize()]);
            }
            site_by_slot.resize(end, leaf[leaf.len() - 1]);
            weight_by_slot.resize(end, 0);
        }

        let weights_by_leaf = weight_by_slot.chunks(LANES);
        let branches = leaves.chunks(LANES);
        Self {
            leaves: Leaves::new(columns, &site_by_slot),
            leaf_boxes: Boxes::new(columns, &site_by_slot, LANES),
            branch_boxes: Boxes::new(columns, &site_by_slot, LANES * LANES),
            leaf_weights: weights_by_leaf.map(|leaf| leaf.iter().sum()).collect(),
            live_slots: leaves.iter().map(|leaf| first_lanes(leaf.len())).collect(),
            live_leaves: branches.map(|branch| first_lanes(branch.len())).collect(),
            site_by_slot,
            weight_by_slot,
            slot_by_site,
        }
    }

    /// Every site, with near ones together and those that were left out at the end. Searching from
    /// the sites in this order makes good use of the cache.
    pub fn order(&self) -> Vec<Site> {
        let mut order = Vec::with_capacity(self.slot_by_site.len());
        for (slot, &site) in (0..).zip(&self.site_by_slot) {
            let is_padding = self.slot_by_site[site.to_usize()] != slot;
            if !is_padding {
                order.push(site);
            }
        }
        for (site, &slot) in (0..).zip(&self.slot_by_site) {
            if slot == NO_SLOT {
                order.push(site);
            }
        }
        order
    }

    /// Lowers the weight of a site that has some. Once it has none left, no search finds it.
    pub fn take(&mut self, site: Site, weight: u64) {
        let slot = self.slot_by_site[site.to_usize()].to_usize();
        let leaf = slot / LANES;

        self.weight_by_slot[slot] -= weight;
        if self.weight_by_slot[slot] == 0 {
            self.live_slots[leaf] &= !(1 << (slot % LANES));
        }

        self.leaf_weights[leaf] -= weight;
        if self.leaf_weights[leaf] == 0 {
            self.live_leaves[leaf / LANES] &= !(1 << (leaf % LANES));
        }
    }

    pub fn site(&self, hit: Hit) -> Site {
        self.site_by_slot[hit.slot.to_usize()]
    }

    /// Replaces `hits` with the sites at most `limit` away, in no set order.
    #[expect(clippy::as_conversions, reason = "a tuned loop; slots fit a u32")]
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
                        let found = lanes_at_most(&distances, limit) & self.live_slots[leaf];
                        for lane in lanes_in(found) {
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

    /// Visits each live leaf whose box is at most `limit` away, with the distance to that box.
    ///
    /// Boxes are measured a row at a time: first [`LANES`] branches, and then the leaves of each
    /// branch that is near enough.
    #[inline(always)]
    fn for_leaves_within(&self, point: &Point, limit: u32, mut visit: impl FnMut(usize, u32)) {
        for (row, live_leaves) in self.live_leaves.chunks(LANES).enumerate() {
            let to_branches = self.branch_boxes.least_distances(point, row);
            let near_branches = lanes_at_most(&to_branches, limit);

            // The last row may have fewer branches than lanes.
            let is_live = |&lane: &usize| live_leaves.get(lane).is_some_and(|&live| live != 0);
            for lane in lanes_in(near_branches).filter(is_live) {
                let branch = row * LANES + lane;
                let to_leaves = self.leaf_boxes.least_distances(point, branch);
                for leaf in lanes_in(lanes_at_most(&to_leaves, limit) & live_leaves[lane]) {
                    visit(branch * LANES + leaf, to_leaves[leaf]);
                }
            }
        }
    }

    /// The weight of a leaf's sites that are at most `limit` away, given their distances.
    ///
    /// The sum cannot wrap, since the leaf's whole weight did not.
    #[inline(always)]
    fn leaf_weight_within(&self, leaf: usize, distances: &[u32; LANES], limit: u32) -> u64 {
        let weights = &self.weight_by_slot[leaf * LANES..][..LANES];
        let mut sum = 0u64;
        for lane in 0..LANES {
            sum = sum.wrapping_add(weights[lane] & mask_if(distances[lane] <= limit));
        }
        sum
    }
}

/// All ones or all zeros, to choose between a weight and 0 without a branch.
#[inline(always)]
fn mask_if(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}
