//! How many people are near a centre: first a cheap upper bound, and the exact count on demand.
//!
//! Distances are grouped into *buckets*, and there is one bound for each. The bounds start from the
//! index's boxes alone, and every exact count tightens them.

use crate::convert::Convert;
use crate::population::{Index, Neighbourhood, Point, Population, Scratch};

/// What is known of the people around one centre. Its buffers serve one centre after another.
pub struct PeopleAround<'a> {
    index: &'a Index,
    neighbourhood: Neighbourhood<'a>,
    scratch: Scratch,
    centre: Point,
    /// For each bucket, an upper bound on the people up to its end. The bounds ascend.
    upper_bounds: Vec<u64>,
    /// For each bucket, whether the people up to its end have been counted.
    is_exact: Vec<bool>,
}

impl<'a> PeopleAround<'a> {
    pub fn new(population: &Population, index: &'a Index) -> Self {
        let buckets = bucket_of(population.diameter()) + 1;
        Self {
            index,
            neighbourhood: Neighbourhood::new(index),
            scratch: Scratch::default(),
            centre: Point::default(),
            upper_bounds: vec![0; buckets],
            is_exact: vec![false; buckets],
        }
    }

    pub fn centre(&self) -> &Point {
        &self.centre
    }

    pub fn move_to(&mut self, centre: Point) {
        self.centre = centre;
        self.is_exact.fill(false);

        // Each leaf's people count as if they were all as near as its box.
        self.upper_bounds.fill(0);
        self.neighbourhood.move_to(&self.centre, |least, people| {
            self.upper_bounds[bucket_of(least)] += people;
        });

        let mut people_so_far = 0;
        for bound in &mut self.upper_bounds {
            people_so_far += *bound;
            *bound = people_so_far;
        }
    }

    /// An upper bound on the people within the limit. If it is `need` or more, it is exact.
    pub fn bound_within(&mut self, limit: u32, need: u64) -> u64 {
        let bucket = bucket_of(limit);
        if self.upper_bounds[bucket] >= need && !self.is_exact[bucket] {
            // Counting up to the bucket's end, and not just to the limit, serves later questions.
            self.count_up_to_end_of(bucket);
        }

        if self.upper_bounds[bucket] < need {
            self.upper_bounds[bucket]
        } else {
            self.neighbourhood.weight_within(limit)
        }
    }

    /// The least radius that holds `need` people, unless it is above the limit.
    pub fn radius_holding(&mut self, need: u64, limit: u32) -> Option<u32> {
        self.index
            .radius_holding(&self.centre, need, 0..=limit, &mut self.scratch)
    }

    fn count_up_to_end_of(&mut self, bucket: usize) {
        let people = self.neighbourhood.weight_within(end_of(bucket));
        self.is_exact[bucket] = true;

        // The count is a bound for every nearer bucket too.
        for bound in self.upper_bounds[..=bucket].iter_mut().rev() {
            if *bound <= people {
                break;
            }
            *bound = people;
        }
    }
}

/// Distances share a bucket if they have the same length and the same five leading bits. So there
/// are 16 buckets to a doubling, each up to about 6% beyond the one before. Below 32, each distance
/// has its own.
#[inline(always)]
#[expect(clippy::as_conversions, reason = "in a tuned loop; it only widens")]
fn bucket_of(distance: u32) -> usize {
    let dropped_bits = (distance | 16).ilog2() - 4;
    (dropped_bits * 16 + (distance >> dropped_bits)) as usize
}

/// The greatest distance in a bucket.
fn end_of(bucket: usize) -> u32 {
    let bucket = bucket.to_u32();
    let dropped_bits = (bucket / 16).saturating_sub(1);
    let leading_bits = bucket - dropped_bits * 16;
    ((leading_bits + 1) << dropped_bits) - 1
}
