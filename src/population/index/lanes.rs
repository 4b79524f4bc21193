//! Coordinates and bounding boxes in rows of fixed width, laid out for vector registers.
//!
//! No sum here can wrap: the caps add up to at most `GREATEST_DISTANCE`.

use std::array::from_fn;

use rayon::prelude::*;

use crate::population::columns::{Columns, chord};
use crate::population::{Point, Site};

/// Sites to a leaf, and leaves to a branch. At most 32, so that a `u32` has a bit for each.
pub const LANES: usize = 32;

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

#[derive(Clone, Debug)]
struct Caps {
    categories: Vec<u32>,
    numbers: Vec<u32>,
    places: Vec<u32>,
}

impl Caps {
    fn of(columns: &Columns) -> Self {
        Self {
            categories: columns.categories.iter().map(|column| column.cap).collect(),
            numbers: columns.numbers.iter().map(|column| column.cap).collect(),
            places: columns.places.iter().map(|column| column.cap).collect(),
        }
    }
}

/// Leaf after leaf, one row for each feature.
#[derive(Clone, Debug)]
pub struct Leaves {
    caps: Caps,
    /// Categories whose codes fit a byte, in sets with one cap: their mismatches are counted, then multiplied once.
    narrow_sets: Vec<(u32, Vec<usize>)>,
    narrow_count: usize,
    narrow: Vec<[u8; LANES]>,
    /// The other categories.
    wide_features: Vec<usize>,
    wide: Vec<Lanes<u32>>,
    numbers: Vec<Lanes<u32>>,
    places: Vec<[Lanes<f64>; 3]>,
}

impl Leaves {
    pub fn new(columns: &Columns, slots: &[Site]) -> Self {
        fn row<T: Copy>(values: &[T], leaf: &[Site]) -> Lanes<T> {
            Lanes(from_fn(|lane| values[leaf[lane] as usize]))
        }
        let leaves = || slots.chunks(LANES);
        let places = |leaf| {
            columns
                .places
                .iter()
                .map(move |c| c.values.each_ref().map(|axis| row(axis, leaf)))
        };
        let (caps, codes) = (Caps::of(columns), |feature: usize, leaf| {
            row(&columns.categories[feature].values, leaf)
        });
        let (mut narrow_features, wide_features): (Vec<usize>, Vec<usize>) =
            (0..columns.categories.len()).partition(|&feature| {
                columns.categories[feature]
                    .values
                    .iter()
                    .all(|&code| code < u8::MAX.into())
            });
        narrow_features.sort_by_key(|&feature| caps.categories[feature]);
        let sets = narrow_features.chunk_by(|&a, &b| caps.categories[a] == caps.categories[b]);
        let bytes = |leaf| {
            narrow_features
                .iter()
                .map(move |&feature| codes(feature, leaf).0.map(|code| code as u8))
        };
        Self {
            narrow_sets: sets
                .flat_map(|set| set.chunks(255))
                .map(|set| (caps.categories[set[0]], set.to_vec()))
                .collect(),
            narrow_count: narrow_features.len(),
            narrow: leaves().flat_map(bytes).collect(),
            wide: leaves()
                .flat_map(|leaf| {
                    wide_features
                        .iter()
                        .map(move |&feature| codes(feature, leaf))
                })
                .collect(),
            wide_features,
            caps,
            numbers: leaves()
                .flat_map(|leaf| columns.numbers.iter().map(|c| row(&c.values, leaf)))
                .collect(),
            places: leaves().flat_map(places).collect(),
        }
    }

    #[inline(always)]
    pub fn distances(&self, point: &Point, leaf: usize) -> [u32; LANES] {
        let mut sums = [0; LANES];
        let mut narrow = self.narrow[leaf * self.narrow_count..].iter();
        for (cap, set) in &self.narrow_sets {
            let mut unlike = [0u8; LANES];
            for (&feature, codes) in set.iter().zip(&mut narrow) {
                let own = point.categories[feature].min(u8::MAX.into()) as u8;
                keep_scalar();
                for lane in 0..LANES {
                    unlike[lane] = unlike[lane].wrapping_add(u8::from(codes[lane] != own));
                }
            }
            add(&mut sums, |lane| cap.wrapping_mul(unlike[lane].into()));
        }
        for (&feature, codes) in self
            .wide_features
            .iter()
            .zip(&self.wide[leaf * self.wide_features.len()..])
        {
            let (cap, own) = (self.caps.categories[feature], point.categories[feature]);
            add(&mut sums, |lane| {
                cap & u32::from(codes.0[lane] != own).wrapping_neg()
            });
        }
        for (numbers, cap, own) in features(&self.numbers, leaf, &self.caps.numbers, &point.numbers)
        {
            add(&mut sums, |lane| numbers.0[lane].abs_diff(own).min(cap));
        }
        for ([x, y, z], cap, own) in features(&self.places, leaf, &self.caps.places, &point.places)
        {
            add(&mut sums, |lane| {
                chord(
                    [x.0[lane] - own[0], y.0[lane] - own[1], z.0[lane] - own[2]],
                    cap,
                )
            });
        }
        sums
    }
}

/// One box for each run of slots, `LANES` boxes to a row.
#[derive(Clone, Debug)]
pub struct Boxes {
    caps: Caps,
    /// The [`code_bit`] of every category in the box.
    categories: Vec<Lanes<u32>>,
    numbers: Vec<Ends<u32>>,
    places: Vec<[Ends<f64>; 3]>,
    spreads: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Ends<T> {
    low: Lanes<T>,
    high: Lanes<T>,
}

impl Boxes {
    pub fn new(columns: &Columns, slots: &[Site], run: usize) -> Self {
        // The last row is filled up with copies of its last box.
        let runs: Vec<&[Site]> = slots.chunks(run).collect();
        let rows = || {
            runs.par_chunks(LANES)
                .map(|row| from_fn(|lane| row[lane.min(row.len() - 1)]))
        };
        let bits = |codes: &[u32], row: [&[Site]; LANES]| {
            Lanes(row.map(|run| {
                run.iter()
                    .fold(0, |bits, &site| bits | code_bit(codes[site as usize]))
            }))
        };
        let places = |row| {
            columns
                .places
                .iter()
                .map(move |c| c.values.each_ref().map(|axis| Ends::of(axis, row)))
        };
        let mut boxes = Self {
            caps: Caps::of(columns),
            categories: rows()
                .flat_map_iter(|row| columns.categories.iter().map(move |c| bits(&c.values, row)))
                .collect(),
            numbers: rows()
                .flat_map_iter(|row| {
                    columns
                        .numbers
                        .iter()
                        .map(move |c| Ends::of(&c.values, row))
                })
                .collect(),
            places: rows().flat_map_iter(places).collect(),
            spreads: Vec::new(),
        };
        let bits_are_shared: Vec<bool> = columns
            .categories
            .iter()
            .map(|c| c.values.iter().any(|&code| code >= u32::BITS))
            .collect();
        boxes.spreads = (0..runs.len())
            .map(|at| boxes.measure_spread(at, &bits_are_shared))
            .collect();
        boxes
    }

    fn measure_spread(&self, at: usize, bits_are_shared: &[bool]) -> u32 {
        let (row, lane, caps) = (at / LANES, at % LANES, &self.caps);
        let categories = features(&self.categories, row, &caps.categories, bits_are_shared).map(
            |(bits, cap, shared)| {
                if shared || bits.0[lane].count_ones() > 1 {
                    cap
                } else {
                    0
                }
            },
        );
        let numbers = self.numbers[row * caps.numbers.len()..]
            .iter()
            .zip(&caps.numbers);
        let places = self.places[row * caps.places.len()..]
            .iter()
            .zip(&caps.places);
        categories
            .chain(numbers.map(|(ends, &cap)| (ends.high.0[lane] - ends.low.0[lane]).min(cap)))
            .chain(places.map(|(axes, &cap)| {
                chord(axes.each_ref().map(|e| e.high.0[lane] - e.low.0[lane]), cap)
            }))
            .sum()
    }

    /// Seen from any site, nothing in a box is further than the box's least distance plus this.
    #[inline(always)]
    pub fn spread(&self, at: usize) -> u32 {
        self.spreads[at]
    }

    /// For each box of a row, a distance that nothing in it is nearer than.
    #[inline(always)]
    pub fn least_distances(&self, point: &Point, row: usize) -> [u32; LANES] {
        let mut sums = [0; LANES];
        for (bits, cap, own) in features(
            &self.categories,
            row,
            &self.caps.categories,
            &point.categories,
        ) {
            add(&mut sums, |lane| {
                if bits.0[lane] & code_bit(own) == 0 {
                    cap
                } else {
                    0
                }
            });
        }
        for (ends, cap, own) in features(&self.numbers, row, &self.caps.numbers, &point.numbers) {
            add(&mut sums, |lane| {
                own.max(ends.low.0[lane])
                    .wrapping_sub(own.min(ends.high.0[lane]))
                    .min(cap)
            });
        }
        for ([x, y, z], cap, own) in features(&self.places, row, &self.caps.places, &point.places) {
            add(&mut sums, |lane| {
                chord(
                    [
                        x.gap(lane, own[0]),
                        y.gap(lane, own[1]),
                        z.gap(lane, own[2]),
                    ],
                    cap,
                )
            });
        }
        sums
    }
}

impl<T: Copy + PartialOrd> Ends<T> {
    fn of(values: &[T], row: [&[Site]; LANES]) -> Self {
        let ends = row.map(|run| crate::population::columns::ends(values, run));
        Self {
            low: Lanes(ends.map(|(low, _)| low)),
            high: Lanes(ends.map(|(_, high)| high)),
        }
    }
}

impl Ends<f64> {
    #[inline(always)]
    fn gap(&self, lane: usize, own: f64) -> f64 {
        let (low, high) = (self.low.0[lane], self.high.0[lane]);
        (if low > own { low } else { own }) - (if high < own { high } else { own })
    }
}

/// Beyond 32 categories, some share a bit. That only makes a box seem nearer than it is.
#[inline(always)]
pub fn code_bit(code: u32) -> u32 {
    1 << (code % u32::BITS)
}

/// One row of one kind of feature: for each feature its data, its cap and the point's own value.
#[inline(always)]
fn features<'a, T, V: Copy>(
    data: &'a [T],
    row: usize,
    caps: &'a [u32],
    own: &'a [V],
) -> impl Iterator<Item = (&'a T, u32, V)> {
    data[row.wrapping_mul(caps.len())..]
        .iter()
        .zip(caps)
        .zip(own)
        .map(|((data, &cap), &own)| (data, cap, own))
}

/// Stops the compiler from vectorising the loop that calls it. Left alone, it spreads the loop over features or
/// leaves across a register, with gathers, and the code is ten times slower than with the lanes side by side.
#[inline(always)]
pub fn keep_scalar() {
    std::hint::black_box(());
}

#[inline(always)]
fn add(sums: &mut [u32; LANES], term: impl Fn(usize) -> u32) {
    let mut next = [0; LANES];
    for (lane, next) in next.iter_mut().enumerate() {
        *next = sums[lane].wrapping_add(term(lane));
    }
    *sums = next;
    // As `keep_scalar`, and a row of stores is what the compiler most reliably turns into vector code.
    std::hint::black_box(sums);
}

/// A bit for each lane whose distance is within the limit.
#[inline(always)]
pub fn at_most(distances: &[u32; LANES], limit: u32) -> u32 {
    let mut bits = 0;
    for (lane, &distance) in distances.iter().enumerate() {
        bits |= u32::from(distance <= limit) << lane;
    }
    bits
}

/// The places of the set bits, lowest first.
#[inline(always)]
pub fn ones(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
