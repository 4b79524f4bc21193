//! The coordinates of the sites in each leaf, and the distances from a point to all of them.

use super::lanes::{Caps, LANES, Lanes, add_to_lanes, features_in_row, keep_scalar};
use crate::convert::Convert;
use crate::population::Site;
use crate::population::columns::{Columns, Point, WholeColumn, chord};

/// Mismatches are counted in a byte, so a batch has no more categories than this.
const LARGEST_BATCH: usize = 255;

/// Each list of rows runs leaf after leaf, and within a leaf feature after feature.
///
/// A category is *narrow* if its codes fit a byte, and otherwise *wide*. One vector instruction
/// compares four times as many narrow codes as wide ones.
#[derive(Clone, Debug)]
pub struct Leaves {
    caps: Caps,
    narrow_batches: Vec<NarrowBatch>,
    /// The number of narrow categories in all batches.
    narrow_count: usize,
    narrow: Vec<[u8; LANES]>,
    /// The places of the wide categories among all categories.
    wide_categories: Vec<usize>,
    wide: Vec<Lanes<u32>>,
    numbers: Vec<Lanes<u32>>,
    places: Vec<[Lanes<f64>; 3]>,
}

/// Narrow categories with one cap. Their mismatches are counted, and then multiplied only once.
#[derive(Clone, Debug)]
struct NarrowBatch {
    cap: u32,
    /// Their places among all categories.
    categories: Vec<usize>,
}

impl Leaves {
    pub fn new(columns: &Columns, site_by_slot: &[Site]) -> Self {
        let caps = Caps::of(columns);
        let (mut narrow_categories, wide_categories): (Vec<usize>, Vec<usize>) =
            (0..columns.categories.len()).partition(|&at| is_narrow(&columns.categories[at]));
        narrow_categories.sort_by_key(|&category| caps.categories[category]);

        let leaf_count = site_by_slot.len() / LANES;
        let mut narrow = Vec::with_capacity(leaf_count * narrow_categories.len());
        let mut wide = Vec::with_capacity(leaf_count * wide_categories.len());
        let mut numbers = Vec::with_capacity(leaf_count * columns.numbers.len());
        let mut places = Vec::with_capacity(leaf_count * columns.places.len());
        for leaf in site_by_slot.chunks(LANES) {
            for &category in &narrow_categories {
                let Lanes(codes) = gather(&columns.categories[category].values, leaf);
                narrow.push(codes.map(narrow_code));
            }
            for &category in &wide_categories {
                wide.push(gather(&columns.categories[category].values, leaf));
            }
            for column in &columns.numbers {
                numbers.push(gather(&column.values, leaf));
            }
            for column in &columns.places {
                places.push(column.axes.each_ref().map(|axis| gather(axis, leaf)));
            }
        }

        Self {
            narrow_batches: batches(&narrow_categories, &caps.categories),
            narrow_count: narrow_categories.len(),
            narrow,
            wide_categories,
            wide,
            numbers,
            places,
            caps,
        }
    }

    /// The distance from a point to each slot of a leaf.
    #[inline(always)]
    pub fn distances(&self, point: &Point, leaf: usize) -> [u32; LANES] {
        let caps = &self.caps;
        let mut sums = [0; LANES];

        let mut narrow_rows = self.narrow[leaf * self.narrow_count..].iter();
        for NarrowBatch { cap, categories } in &self.narrow_batches {
            let mut mismatches = [0u8; LANES];
            for (&category, codes) in categories.iter().zip(&mut narrow_rows) {
                let own = narrow_code(point.categories[category]);
                keep_scalar();
                for lane in 0..LANES {
                    mismatches[lane] = mismatches[lane].wrapping_add(u8::from(codes[lane] != own));
                }
            }
            add_to_lanes(&mut sums, |lane| cap.wrapping_mul(mismatches[lane].into()));
        }

        let wide_rows = &self.wide[leaf * self.wide_categories.len()..];
        for (&category, codes) in self.wide_categories.iter().zip(wide_rows) {
            let cap = caps.categories[category];
            let own = point.categories[category];
            // Negating 1 gives all ones, so this is the cap on a mismatch and otherwise 0.
            add_to_lanes(&mut sums, |lane| {
                cap & u32::from(codes.0[lane] != own).wrapping_neg()
            });
        }

        let numbers = features_in_row(&self.numbers, leaf, &caps.numbers, &point.numbers);
        for (values, cap, own) in numbers {
            add_to_lanes(&mut sums, |lane| values.0[lane].abs_diff(own).min(cap));
        }

        let places = features_in_row(&self.places, leaf, &caps.places, &point.places);
        for ([x, y, z], cap, own) in places {
            add_to_lanes(&mut sums, |lane| {
                let gaps = [x.0[lane] - own[0], y.0[lane] - own[1], z.0[lane] - own[2]];
                chord(gaps, cap)
            });
        }
        sums
    }
}

/// The highest byte is kept free, for a point whose category no site has.
fn is_narrow(column: &WholeColumn) -> bool {
    column.values.iter().all(|&code| code < u8::MAX.into())
}

/// A code that does not fit becomes the highest byte, and so matches no site.
#[inline(always)]
#[expect(clippy::as_conversions, reason = "in a tuned loop; `min` makes it fit")]
fn narrow_code(code: u32) -> u8 {
    code.min(u8::MAX.into()) as u8
}

/// The categories must be in order of their caps.
fn batches(narrow_categories: &[usize], caps: &[u32]) -> Vec<NarrowBatch> {
    narrow_categories
        .chunk_by(|&a, &b| caps[a] == caps[b])
        .flat_map(|with_one_cap| with_one_cap.chunks(LARGEST_BATCH))
        .map(|batch| NarrowBatch {
            cap: caps[batch[0]],
            categories: batch.to_vec(),
        })
        .collect()
}

/// The values of a leaf's sites, side by side.
fn gather<T: Copy>(values: &[T], leaf: &[Site]) -> Lanes<T> {
    Lanes(std::array::from_fn(|lane| values[leaf[lane].to_usize()]))
}
