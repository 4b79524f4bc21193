//! The least radius that holds a given weight, found by counting and selection, not by sorting.
//!
//! The search computes the distances to all leaves in range once. It then bisects the range of
//! radii, weighing those leaves at each step, until a thin *shell* is left. Only the sites in that
//! shell are listed one by one, and the radius is selected from among their distances.

use std::ops::RangeInclusive;

use super::lanes::{LANES, Lanes, keep_scalar, lanes_at_most, lanes_in};
use super::{Index, mask_if};
use crate::population::columns::Point;
use crate::population::cpu::vectorised;

/// Weighing a leaf costs about as much as listing one site, so it pays to bisect until few sites
/// are left in the shell, but not more often than this.
const MOST_BISECTIONS: usize = 8;

/// Buffers that one search after another can use.
#[derive(Default)]
pub struct Scratch {
    /// The leaves that have a live site in range.
    leaves: Vec<u32>,
    /// For each of those leaves, the distances to its slots.
    distances: Vec<Lanes<u32>>,
    /// The distance and the weight of each site in the shell.
    shell: Vec<(u32, u64)>,
}

impl Index {
    /// The least radius around a point that holds a weight of `need`, or `None` if it lies above
    /// `range`. The caller must know that it does not lie below.
    pub fn radius_holding(
        &self,
        point: &Point,
        need: u64,
        range: RangeInclusive<u32>,
        scratch: &mut Scratch,
    ) -> Option<u32> {
        let (low, high) = range.into_inner();
        scratch.leaves.clear();
        scratch.distances.clear();
        scratch.shell.clear();

        let inside_shell = vectorised(
            #[inline(always)]
            || {
                self.collect_leaves(point, high, scratch);
                self.narrow_to_shell(scratch, need, low, high)
            },
        )?;
        select_radius(&mut scratch.shell, need - inside_shell)
    }

    /// Notes each leaf that has a live site within the limit, with its distances.
    #[inline(always)]
    #[expect(clippy::as_conversions, reason = "a tuned loop; leaves fit a u32")]
    fn collect_leaves(&self, point: &Point, limit: u32, scratch: &mut Scratch) {
        self.for_leaves_within(
            point,
            limit,
            #[inline(always)]
            |leaf, _| {
                let distances = self.leaves.distances(point, leaf);
                if lanes_at_most(&distances, limit) & self.live_slots[leaf] != 0 {
                    scratch.leaves.push(leaf as u32);
                    scratch.distances.push(Lanes(distances));
                }
            },
        );
    }

    /// Lists the sites of a shell in which the radius lies, and returns the weight that is nearer
    /// than the shell. It is `None` if even `high` holds too little.
    #[inline(always)]
    fn narrow_to_shell(
        &self,
        scratch: &mut Scratch,
        need: u64,
        mut low: u32,
        mut high: u32,
    ) -> Option<u64> {
        let mut within_high = self.weigh_collected(scratch, high);
        if within_high < need {
            return None;
        }

        // This understates the weight below `low` until a bisection has raised `low`.
        let mut below_low = 0;
        for _ in 0..MOST_BISECTIONS {
            if low == high || within_high - below_low < need / 8 {
                break;
            }

            let middle = low.midpoint(high);
            let weight = self.weigh_collected(scratch, middle);
            if weight < need {
                low = middle + 1;
                below_low = weight;
            } else {
                high = middle;
                within_high = weight;
            }
        }

        Some(within_high - self.list_shell(scratch, low, high))
    }

    /// The weight within the limit, among the collected leaves.
    ///
    /// Each lane has its own sum until the end. None can wrap, since the whole weight did not.
    #[inline(always)]
    #[expect(clippy::as_conversions, reason = "a tuned loop; it only widens")]
    fn weigh_collected(&self, scratch: &Scratch, limit: u32) -> u64 {
        let mut sums = [0u64; LANES];
        for (&leaf, distances) in scratch.leaves.iter().zip(&scratch.distances) {
            keep_scalar();
            let (weights_by_leaf, _) = self.weight_by_slot.as_chunks::<LANES>();
            let weights = &weights_by_leaf[leaf as usize];
            for lane in 0..LANES {
                let weight = weights[lane] & mask_if(distances.0[lane] <= limit);
                sums[lane] = sums[lane].wrapping_add(weight);
            }
        }
        sums.into_iter().fold(0, u64::wrapping_add)
    }

    /// Lists the sites from `low` to `high` away, and returns their weight.
    #[inline(always)]
    #[expect(clippy::as_conversions, reason = "a tuned loop; it only widens")]
    fn list_shell(&self, scratch: &mut Scratch, low: u32, high: u32) -> u64 {
        let mut shell_weight = 0;
        for (&leaf, distances) in scratch.leaves.iter().zip(&scratch.distances) {
            let leaf = leaf as usize;

            // A distance below `low` wraps round to far above the shell, so one comparison serves
            // for both ends.
            let beyond_low = std::array::from_fn(|lane| distances.0[lane].wrapping_sub(low));
            let in_shell = lanes_at_most(&beyond_low, high - low) & self.live_slots[leaf];

            for lane in lanes_in(in_shell) {
                let weight = self.weight_by_slot[leaf * LANES + lane];
                scratch.shell.push((distances.0[lane], weight));
                shell_weight += weight;
            }
        }
        shell_weight
    }
}

/// The least distance within which the sites weigh `need`. This is quickselect, with weights.
fn select_radius(mut sites: &mut [(u32, u64)], mut need: u64) -> Option<u32> {
    while !sites.is_empty() {
        let (nearer, &mut (distance, weight), further) =
            sites.select_nth_unstable_by_key(sites.len() / 2, |&(distance, _)| distance);
        let nearer_weight: u64 = nearer.iter().map(|&(_, weight)| weight).sum();

        if nearer_weight >= need {
            sites = nearer;
        } else if nearer_weight + weight >= need {
            return Some(distance);
        } else {
            sites = further;
            need -= nearer_weight + weight;
        }
    }
    None
}
