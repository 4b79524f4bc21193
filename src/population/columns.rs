//! Quantised coordinates, one column a feature, and the distance between them.
//!
//! Each feature's distance is a metric on whole coordinates, rounded up and cut off at the feature's cap. Rounding
//! up, cutting off and adding all keep the triangle inequality, so it holds exactly.

use super::Site;
use super::cpu::vectorised;

/// A position in one population's metric, which need not be a site.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Point {
    pub(super) categories: Vec<u32>,
    pub(super) numbers: Vec<u32>,
    pub(super) places: Vec<[f64; 3]>,
}

/// Many points, laid out so that the distances to all of them are quick to compute.
#[derive(Clone, Debug, Default)]
pub struct Columns {
    pub(super) len: usize,
    pub(super) categories: Vec<Column<Vec<u32>>>,
    pub(super) numbers: Vec<Column<Vec<u32>>>,
    pub(super) places: Vec<Column<[Vec<f64>; 3]>>,
}

#[derive(Clone, Debug)]
pub(super) struct Column<T> {
    /// The greatest distance in this feature.
    pub cap: u32,
    pub values: T,
}

impl Columns {
    /// The definition of distance, which the faster code is tested against.
    pub fn distance(&self, a: usize, b: usize) -> u32 {
        let categories = self
            .categories
            .iter()
            .map(|c| if c.values[a] == c.values[b] { 0 } else { c.cap });
        let numbers = self
            .numbers
            .iter()
            .map(|c| c.values[a].abs_diff(c.values[b]).min(c.cap));
        let places = self.places.iter().map(|c| {
            let gaps = c
                .values
                .iter()
                .map(|axis| ((axis[a] - axis[b]).abs() as u64).min(u64::from(c.cap)));
            let square: u64 = gaps.map(|gap| gap * gap).sum();
            let root = square.isqrt();
            (root as u32 + u32::from(root * root < square)).min(c.cap)
        });
        categories.chain(numbers).chain(places).sum()
    }

    /// No two points are further apart.
    pub fn diameter(&self) -> u32 {
        self.categories
            .iter()
            .chain(&self.numbers)
            .map(|c| c.cap)
            .chain(self.places.iter().map(|c| c.cap))
            .sum()
    }

    pub fn point(&self, at: usize) -> Point {
        Point {
            categories: self.categories.iter().map(|c| c.values[at]).collect(),
            numbers: self.numbers.iter().map(|c| c.values[at]).collect(),
            places: self
                .places
                .iter()
                .map(|c| c.values.each_ref().map(|axis| axis[at]))
                .collect(),
        }
    }

    pub(super) fn push(&mut self, point: &Point) {
        self.len += 1;
        self.categories
            .iter_mut()
            .zip(&point.categories)
            .for_each(|(c, &code)| c.values.push(code));
        self.numbers
            .iter_mut()
            .zip(&point.numbers)
            .for_each(|(c, &number)| c.values.push(number));
        for (column, place) in self.places.iter_mut().zip(&point.places) {
            column
                .values
                .iter_mut()
                .zip(place)
                .for_each(|(axis, &at)| axis.push(at));
        }
    }

    pub fn select(&self, sites: &[Site]) -> Self {
        let whole = |c: &Column<Vec<u32>>| Column {
            cap: c.cap,
            values: pick(&c.values, sites),
        };
        let place = |c: &Column<[Vec<f64>; 3]>| Column {
            cap: c.cap,
            values: c.values.each_ref().map(|axis| pick(axis, sites)),
        };
        Self {
            len: sites.len(),
            categories: self.categories.iter().map(whole).collect(),
            numbers: self.numbers.iter().map(whole).collect(),
            places: self.places.iter().map(place).collect(),
        }
    }

    /// Replaces `out` with the distance to each point.
    pub fn distances_from(&self, point: &Point, out: &mut Vec<u32>) {
        /// Few enough sums to stay in the first-level cache while the columns stream by.
        const STRETCH: usize = 2048;
        out.resize(self.len, 0);
        vectorised(
            #[inline(always)]
            || {
                for (stretch, sums) in out.chunks_mut(STRETCH).enumerate() {
                    self.fill(point, stretch * STRETCH, sums);
                }
            },
        );
    }

    /// Sums cannot wrap: the caps add up to at most `GREATEST_DISTANCE`.
    #[inline(always)]
    fn fill(&self, point: &Point, start: usize, sums: &mut [u32]) {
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
            let (cap, [xs, ys, zs]) = (column.cap, &column.values);
            for (((sum, x), y), z) in sums
                .iter_mut()
                .zip(&xs[start..])
                .zip(&ys[start..])
                .zip(&zs[start..])
            {
                *sum = sum.wrapping_add(chord([x - own[0], y - own[1], z - own[2]], cap));
            }
        }
    }
}

pub(super) fn pick<T: Copy>(values: &[T], at: &[u32]) -> Vec<T> {
    at.iter().map(|&at| values[at as usize]).collect()
}

/// The least and the greatest value at some sites, of which there must be one.
pub(super) fn ends<T: Copy + PartialOrd>(values: &[T], sites: &[Site]) -> (T, T) {
    let first = values[sites[0] as usize];
    sites
        .iter()
        .map(|&site| values[site as usize])
        .fold((first, first), |(low, high), value| {
            (
                if value < low { value } else { low },
                if value > high { value } else { high },
            )
        })
}

/// The length of a whole vector, rounded up and capped. It is exact: below the cap, the sum of squares is a whole
/// number under 2^48, whose correctly rounded root is whole only if the true root is.
#[inline(always)]
pub(super) fn chord([x, y, z]: [f64; 3], cap: u32) -> u32 {
    /// Adding this leaves the nearest whole number in the low bits; `ceil` and `as` do not vectorise everywhere.
    const ROUNDER: f64 = (1u64 << 52) as f64;
    let (length, cap) = ((x * x + y * y + z * z).sqrt(), f64::from(cap));
    let length = if length < cap { length } else { cap };
    let nearest = length + ROUNDER;
    (if nearest - ROUNDER < length {
        nearest + 1.0
    } else {
        nearest
    })
    .to_bits() as u32
}
