//! The weight in balls of doubling radius around a point, all found in one search.

use super::Index;
use crate::population::columns::Point;
use crate::population::cpu::vectorised;

/// Enough for the level of any `u32`.
const LEVELS: usize = 34;

impl Index {
    /// Fills `out` with the weight within each [`doubling_radius`] of a site's point, from level 0.
    ///
    /// A leaf's box gives the levels whose balls miss it, and those whose balls hold all of it.
    /// Only the levels between need the distances to its sites.
    pub fn doubling_weights(&self, point: &Point, out: &mut [u64]) {
        let levels = out.len();
        // For each level, the weight of the leaves that lie wholly in its ball but in no smaller.
        let mut from_whole_leaves = [0u64; LEVELS];
        // For each level, the weight in its ball from the leaves that the ball may cut.
        let mut from_cut_leaves = [0u64; LEVELS];

        vectorised(
            #[inline(always)]
            || {
                self.for_leaves_within(
                    point,
                    doubling_radius(levels.saturating_sub(1)),
                    #[inline(always)]
                    |leaf, least| {
                        let holding_all = doubling_level(least + self.leaf_boxes.spread(leaf));
                        from_whole_leaves[holding_all] += self.leaf_weights[leaf];

                        let cutting = doubling_level(least)..holding_all.min(levels);
                        if cutting.is_empty() {
                            return;
                        }
                        let distances = self.leaves.distances(point, leaf);
                        for level in cutting.rev() {
                            let radius = doubling_radius(level);
                            match self.leaf_weight_within(leaf, &distances, radius) {
                                // The smaller balls hold none of this leaf either.
                                0 => break,
                                weight => from_cut_leaves[level] += weight,
                            }
                        }
                    },
                );
            },
        );

        let mut wholly_inside = 0;
        for (level, weight) in out.iter_mut().enumerate() {
            wholly_inside += from_whole_leaves[level];
            *weight = wholly_inside + from_cut_leaves[level];
        }
    }
}

/// The radius of a level: 0, 1, 2, 4 and so on.
#[inline(always)]
#[expect(clippy::as_conversions, reason = "in a tuned loop; radii fit a u32")]
pub fn doubling_radius(level: usize) -> u32 {
    ((1u64 << level) >> 1) as u32
}

/// The first level whose [`doubling_radius`] is at least this distance.
#[inline(always)]
#[expect(clippy::as_conversions, reason = "in a tuned loop; it only widens")]
fn doubling_level(distance: u32) -> usize {
    match distance.checked_sub(1) {
        None => 0,
        // Level `n + 1` has radius 2^n, which exceeds every number of `n` bits.
        Some(below) => 33 - below.leading_zeros() as usize,
    }
}
