//! Quantised coordinates, one column for each feature, and the distance between them.
//!
//! Each feature's distance is a metric on whole coordinates, rounded up and cut off at the
//! feature's cap. The distance between two points is the sum over the features. Rounding up,
//! cutting off and adding all keep the triangle inequality, so it holds exactly.

use super::Site;
use super::cpu::vectorised;
use crate::convert::{Convert, whole};

/// How many distances are summed at a time. They are few enough to stay in the first-level cache
/// while the columns stream by.
const BLOCK: usize = 2048;

/// Many points, laid out so that the distances to all of them are quick to compute.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    /// The number of points.
    pub(super) len: usize,
    pub(super) categories: Vec<WholeColumn>,
    pub(super) numbers: Vec<WholeColumn>,
    pub(super) places: Vec<PlaceColumn>,
}

/// A position in one population's metric, which need not be a site.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub(super) categories: Vec<u32>,
    pub(super) numbers: Vec<u32>,
    pub(super) places: Vec<[f64; 3]>,
}

/// Each point's coordinate in one category or number.
#[derive(Clone, Debug)]
pub(super) struct WholeColumn {
    /// The greatest distance in this feature.
    pub cap: u32,
    pub values: Vec<u32>,
}

/// Each point's coordinates in one place, axis by axis.
#[derive(Clone, Debug)]
pub(super) struct PlaceColumn {
    /// The greatest distance in this feature.
    pub cap: u32,
    pub axes: [Vec<f64>; 3],
}

impl Columns {
    /// The definition of distance, which the faster code is tested against.
    pub fn distance(&self, a: usize, b: usize) -> u32 {
        let mut distance = 0;
        for WholeColumn { cap, values } in &self.categories {
            distance += if values[a] == values[b] { 0 } else { *cap };
        }
        for WholeColumn { cap, values } in &self.numbers {
            distance += values[a].abs_diff(values[b]).min(*cap);
        }
        for column in &self.places {
            distance += column.distance(a, b);
        }
        distance
    }

    /// The sum of the caps. No two points are further apart.
    pub fn diameter(&self) -> u32 {
        let categories = self.categories.iter().map(|column| column.cap);
        let numbers = self.numbers.iter().map(|column| column.cap);
        let places = self.places.iter().map(|column| column.cap);
        categories.chain(numbers).chain(places).sum()
    }

    pub fn point(&self, at: usize) -> Point {
        let value = |column: &WholeColumn| column.values[at];
        let place = |column: &PlaceColumn| column.axes.each_ref().map(|axis| axis[at]);
        Point {
            categories: self.categories.iter().map(value).collect(),
            numbers: self.numbers.iter().map(value).collect(),
            places: self.places.iter().map(place).collect(),
        }
    }

    pub(super) fn push(&mut self, point: &Point) {
        self.len += 1;
        for (column, &code) in self.categories.iter_mut().zip(&point.categories) {
            column.values.push(code);
        }
        for (column, &number) in self.numbers.iter_mut().zip(&point.numbers) {
            column.values.push(number);
        }
        for (column, place) in self.places.iter_mut().zip(&point.places) {
            for (axis, &coordinate) in column.axes.iter_mut().zip(place) {
                axis.push(coordinate);
            }
        }
    }

    /// The points at these places, in this order.
    pub fn select(&self, sites: &[Site]) -> Self {
        let select_whole = |column: &WholeColumn| WholeColumn {
            cap: column.cap,
            values: pick(&column.values, sites),
        };
        let select_place = |column: &PlaceColumn| PlaceColumn {
            cap: column.cap,
            axes: column.axes.each_ref().map(|axis| pick(axis, sites)),
        };
        Self {
            len: sites.len(),
            categories: self.categories.iter().map(select_whole).collect(),
            numbers: self.numbers.iter().map(select_whole).collect(),
            places: self.places.iter().map(select_place).collect(),
        }
    }

    /// Replaces `out` with the distance to each point.
    pub fn distances_from(&self, point: &Point, out: &mut Vec<u32>) {
        out.resize(self.len, 0);
        vectorised(
            #[inline(always)]
            || {
                for (block, sums) in out.chunks_mut(BLOCK).enumerate() {
                    self.fill_block(point, block * BLOCK, sums);
                }
            },
        );
    }

    /// Sets `sums` to the distances to the points from `start` on.
    ///
    /// Each inner loop runs down one column without a branch, so that it vectorises. A check for
    /// overflow would be such a branch, hence `wrapping_add`. No sum does wrap, because the caps
    /// add up to at most `GREATEST_DISTANCE`.
    #[inline(always)]
    fn fill_block(&self, point: &Point, start: usize, sums: &mut [u32]) {
        sums.fill(0);

        for (column, &own) in self.categories.iter().zip(&point.categories) {
            let cap = column.cap;
            for (sum, &other) in sums.iter_mut().zip(&column.values[start..]) {
                *sum = sum.wrapping_add(if own == other { 0 } else { cap });
            }
        }

        for (column, &own) in self.numbers.iter().zip(&point.numbers) {
            let cap = column.cap;
            for (sum, &other) in sums.iter_mut().zip(&column.values[start..]) {
                *sum = sum.wrapping_add(own.abs_diff(other).min(cap));
            }
        }

        for (column, &own) in self.places.iter().zip(&point.places) {
            let cap = column.cap;
            let [xs, ys, zs] = &column.axes;
            let sums_and_xs = sums.iter_mut().zip(&xs[start..]);
            for (((sum, x), y), z) in sums_and_xs.zip(&ys[start..]).zip(&zs[start..]) {
                *sum = sum.wrapping_add(chord([x - own[0], y - own[1], z - own[2]], cap));
            }
        }
    }
}

impl PlaceColumn {
    /// The length of the straight line, rounded up and capped. It is worked out in integers alone.
    fn distance(&self, a: usize, b: usize) -> u32 {
        let mut square = 0;
        for axis in &self.axes {
            let gap = whole((axis[a] - axis[b]).abs()).min(u64::from(self.cap));
            square += gap * gap;
        }

        let root = square.isqrt();
        let rounded_up = root.to_u32() + u32::from(root * root < square);
        rounded_up.min(self.cap)
    }
}

/// The length of a vector with whole components, rounded up and capped.
///
/// It equals [`PlaceColumn::distance`] exactly. Below the cap, the sum of squares is a whole number
/// under 2^48, and its correctly rounded root is whole only if the true root is.
#[inline(always)]
#[expect(clippy::as_conversions, reason = "the result is the float's low bits")]
pub(super) fn chord([x, y, z]: [f64; 3], cap: u32) -> u32 {
    /// From 2^52 on, floats are one apart. So adding this rounds to the nearest whole number, and
    /// leaves it in the low bits. `ceil` and a cast from a float do not vectorise everywhere.
    const ROUNDER: f64 = (1u64 << 52) as f64;

    let length = (x * x + y * y + z * z).sqrt();
    let cap = f64::from(cap);
    let length = if length < cap { length } else { cap };

    let nearest = length + ROUNDER;
    let rounded_up = if nearest - ROUNDER < length {
        nearest + 1.0
    } else {
        nearest
    };
    rounded_up.to_bits() as u32
}

/// The values at these indices.
pub(super) fn pick<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|at| values[at.to_usize()]).collect()
}

/// The least and the greatest value at some sites, of which there must be at least one.
pub(super) fn extremes<T: Copy + PartialOrd>(values: &[T], sites: &[Site]) -> (T, T) {
    let mut low = values[sites[0].to_usize()];
    let mut high = low;
    for site in sites {
        let value = values[site.to_usize()];
        low = if value < low { value } else { low };
        high = if value > high { value } else { high };
    }
    (low, high)
}
