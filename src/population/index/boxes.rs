//! Bounding boxes around runs of slots, and the distances from a point to a row of them.

use rayon::prelude::*;

use super::lanes::{Caps, LANES, Lanes, add_to_lanes, features_in_row};
use crate::convert::Convert;
use crate::population::Site;
use crate::population::columns::{Columns, Point, chord, extremes};

/// One box for each run of slots, with [`LANES`] boxes to a row.
///
/// The lists of coordinates run row after row, and within a row feature after feature.
#[derive(Clone, Debug)]
pub struct Boxes {
    caps: Caps,
    /// The [`code_bit`] of every category in the box.
    categories: Vec<Lanes<u32>>,
    numbers: Vec<Intervals<u32>>,
    places: Vec<[Intervals<f64>; 3]>,
    /// One for each box.
    spreads: Vec<u32>,
}

/// The sites in each box of one row.
type RowOfRuns<'a> = [&'a [Site]; LANES];

impl Boxes {
    pub fn new(columns: &Columns, site_by_slot: &[Site], slots_a_box: usize) -> Self {
        let runs: Vec<&[Site]> = site_by_slot.chunks(slots_a_box).collect();
        let rows: Vec<RowOfRuns> = runs.chunks(LANES).map(fill_row).collect();

        let categories = bounds_by_row(&rows, &columns.categories, |column, row| {
            Lanes(row.map(|run| code_bits(&column.values, run)))
        });
        let numbers = bounds_by_row(&rows, &columns.numbers, |column, row| {
            Intervals::of(&column.values, row)
        });
        let places = bounds_by_row(&rows, &columns.places, |column, row| {
            column.axes.each_ref().map(|axis| Intervals::of(axis, row))
        });
        let mut boxes = Self {
            caps: Caps::of(columns),
            categories,
            numbers,
            places,
            spreads: Vec::new(),
        };

        let codes_share_bits: Vec<bool> = columns
            .categories
            .iter()
            .map(|column| column.values.iter().any(|&code| code >= u32::BITS))
            .collect();
        boxes.spreads = (0..runs.len())
            .map(|at| boxes.measure_spread(at, &codes_share_bits))
            .collect();
        boxes
    }

    /// Seen from any site, nothing in a box is further than the box's least distance plus this.
    #[inline(always)]
    pub fn spread(&self, at: usize) -> u32 {
        self.spreads[at]
    }

    /// For each box of a row, a distance that nothing in it is nearer than.
    #[inline(always)]
    pub fn least_distances(&self, point: &Point, row: usize) -> [u32; LANES] {
        let caps = &self.caps;
        let mut sums = [0; LANES];

        let categories =
            features_in_row(&self.categories, row, &caps.categories, &point.categories);
        for (bits, cap, own) in categories {
            add_to_lanes(&mut sums, |lane| {
                let is_absent = bits.0[lane] & code_bit(own) == 0;
                if is_absent { cap } else { 0 }
            });
        }

        let numbers = features_in_row(&self.numbers, row, &caps.numbers, &point.numbers);
        for (intervals, cap, own) in numbers {
            add_to_lanes(&mut sums, |lane| intervals.gap(lane, own).min(cap));
        }

        let places = features_in_row(&self.places, row, &caps.places, &point.places);
        for ([xs, ys, zs], cap, [x, y, z]) in places {
            add_to_lanes(&mut sums, |lane| {
                chord([xs.gap(lane, x), ys.gap(lane, y), zs.gap(lane, z)], cap)
            });
        }
        sums
    }

    /// Adds up a box's widths in all features.
    fn measure_spread(&self, at: usize, codes_share_bits: &[bool]) -> u32 {
        let caps = &self.caps;
        let row = at / LANES;
        let lane = at % LANES;
        let mut spread = 0;

        let categories = features_in_row(&self.categories, row, &caps.categories, codes_share_bits);
        for (bits, cap, share_bits) in categories {
            // Where codes share bits, even a single bit may stand for several categories.
            if share_bits || bits.0[lane].count_ones() > 1 {
                spread += cap;
            }
        }

        let numbers = &self.numbers[row * caps.numbers.len()..];
        for (Intervals { low, high }, &cap) in numbers.iter().zip(&caps.numbers) {
            spread += (high.0[lane] - low.0[lane]).min(cap);
        }

        let places = &self.places[row * caps.places.len()..];
        for (axes, &cap) in places.iter().zip(&caps.places) {
            let length = |axis: &Intervals<f64>| axis.high.0[lane] - axis.low.0[lane];
            spread += chord(axes.each_ref().map(length), cap);
        }
        spread
    }
}

/// A row that is short is filled up with copies of its last box.
fn fill_row<'a>(runs: &[&'a [Site]]) -> RowOfRuns<'a> {
    std::array::from_fn(|lane| runs[lane.min(runs.len() - 1)])
}

/// Bounds each column in each row, in parallel, and lists the results row after row.
fn bounds_by_row<C: Sync, T: Send>(
    rows: &[RowOfRuns],
    columns: &[C],
    bound: impl Fn(&C, &RowOfRuns) -> T + Sync,
) -> Vec<T> {
    rows.par_iter()
        .flat_map_iter(|row| columns.iter().map(|column| bound(column, row)))
        .collect()
}

/// A category's bit in a set of categories. Beyond 32 categories some share a bit, which only
/// makes a box seem nearer than it is.
#[inline(always)]
pub fn code_bit(code: u32) -> u32 {
    1 << (code % u32::BITS)
}

fn code_bits(codes: &[u32], sites: &[Site]) -> u32 {
    let mut bits = 0;
    for site in sites {
        bits |= code_bit(codes[site.to_usize()]);
    }
    bits
}

/// The least and the greatest value of one coordinate, in each box of a row.
#[derive(Clone, Debug)]
struct Intervals<T> {
    low: Lanes<T>,
    high: Lanes<T>,
}

impl<T: Copy + PartialOrd> Intervals<T> {
    fn of(values: &[T], row: &RowOfRuns) -> Self {
        let intervals = row.map(|run| extremes(values, run));
        Self {
            low: Lanes(intervals.map(|(low, _)| low)),
            high: Lanes(intervals.map(|(_, high)| high)),
        }
    }
}

impl Intervals<u32> {
    /// How far a value lies outside one lane's interval. The subtraction cannot wrap.
    #[inline(always)]
    fn gap(&self, lane: usize, own: u32) -> u32 {
        let raised = own.max(self.low.0[lane]);
        let lowered = own.min(self.high.0[lane]);
        raised.wrapping_sub(lowered)
    }
}

impl Intervals<f64> {
    /// How far a value lies outside one lane's interval. It does without `f64::max` and `f64::min`,
    /// whose care for NaN costs instructions.
    #[inline(always)]
    fn gap(&self, lane: usize, own: f64) -> f64 {
        let low = self.low.0[lane];
        let high = self.high.0[lane];
        let raised = if low > own { low } else { own };
        let lowered = if high < own { high } else { own };
        raised - lowered
    }
}
