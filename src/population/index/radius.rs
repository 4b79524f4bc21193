//! The least radius that holds a given weight, found by counting and selection, not by sorting.

use std::ops::RangeInclusive;

use super::Index;
use super::lanes::{LANES, Lanes, at_most, keep_scalar, ones};
use crate::population::{Point, vectorised};

/// Weighing a leaf costs about as much as picking out one site, so the range is halved until few sites are in it.
const MOST_HALVINGS: usize = 8;

/// Room that one search after another can use.
#[derive(Default)]
pub struct Scratch {
    leaves: Vec<u32>,
    distances: Vec<Lanes<u32>>,
    shell: Vec<(u32, u64)>,
}

impl Index {
    /// The least radius around a point that holds `need`, or `None` if it is above `range`.
    /// The caller knows that it is not below.
    pub fn radius_holding(
        &self,
        point: &Point,
        need: u64,
        range: RangeInclusive<u32>,
        scratch: &mut Scratch,
    ) -> Option<u32> {
        let (mut low, mut high) = range.into_inner();
        scratch.leaves.clear();
        scratch.distances.clear();
        scratch.shell.clear();
        let nearer = vectorised(
            #[inline(always)]
            || {
                self.for_leaves_within(
                    point,
                    high,
                    #[inline(always)]
                    |leaf, _| {
                        let distances = self.leaves.distances(point, leaf);
                        if at_most(&distances, high) & self.live_slots[leaf] != 0 {
                            scratch.leaves.push(leaf as u32);
                            scratch.distances.push(Lanes(distances));
                        }
                    },
                );
                let (mut nearer, mut within) = (0, self.weigh(scratch, high));
                if within < need {
                    return None;
                }
                for _ in 0..MOST_HALVINGS {
                    if low == high || within - nearer < need / 8 {
                        break;
                    }
                    let middle = low.midpoint(high);
                    match self.weigh(scratch, middle) {
                        weight if weight < need => (low, nearer) = (middle + 1, weight),
                        weight => (high, within) = (middle, weight),
                    }
                }
                Some(within - self.pick_shell(scratch, low, high))
            },
        )?;
        weighted_rank(&mut scratch.shell, need - nearer)
    }

    /// Cannot wrap, since the whole weight did not.
    #[inline(always)]
    fn weigh(&self, scratch: &Scratch, limit: u32) -> u64 {
        let mut sums = [0u64; LANES];
        for (&leaf, distances) in scratch.leaves.iter().zip(&scratch.distances) {
            keep_scalar();
            let weights = &self.weights.as_chunks::<LANES>().0[leaf as usize];
            for lane in 0..LANES {
                sums[lane] = sums[lane].wrapping_add(
                    weights[lane] & u64::from(distances.0[lane] <= limit).wrapping_neg(),
                );
            }
        }
        sums.into_iter().fold(0, u64::wrapping_add)
    }

    /// Lists the sites from `low` to `high` away, and returns their weight.
    #[inline(always)]
    fn pick_shell(&self, scratch: &mut Scratch, low: u32, high: u32) -> u64 {
        let mut sum = 0;
        for (&leaf, distances) in scratch.leaves.iter().zip(&scratch.distances) {
            // Distances below `low` wrap round to far above the shell.
            let beyond_low = std::array::from_fn(|lane| distances.0[lane].wrapping_sub(low));
            for lane in ones(at_most(&beyond_low, high - low) & self.live_slots[leaf as usize]) {
                let weight = self.weights[leaf as usize * LANES + lane];
                scratch.shell.push((distances.0[lane], weight));
                sum += weight;
            }
        }
        sum
    }
}

/// The least distance within which the sites weigh `need`.
fn weighted_rank(mut sites: &mut [(u32, u64)], mut need: u64) -> Option<u32> {
    while !sites.is_empty() {
        let (nearer, &mut (distance, weight), further) =
            sites.select_nth_unstable_by_key(sites.len() / 2, |site| site.0);
        let before: u64 = nearer.iter().map(|site| site.1).sum();
        if before >= need {
            sites = nearer;
        } else if before + weight >= need {
            return Some(distance);
        } else {
            (sites, need) = (further, need - before - weight);
        }
    }
    None
}
