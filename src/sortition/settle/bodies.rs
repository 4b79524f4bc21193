//! The sets of terms whose seats settling judges together, and how much each matters.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::convert::Convert;
use crate::sortition::shape::CycleShape;

/// The weight of the bodies that matter most: those that sit together.
pub const FULL_WEIGHT: i64 = 64;
const PREFIX_WEIGHT: i64 = 20;
/// The weight of a run of terms that never sit together.
const WINDOW_WEIGHT: i64 = 4;

pub struct JudgedBodies {
    /// The weightiest first.
    pub(super) list: Vec<JudgedBody>,
    terms: usize,
    /// For each ordered pair of terms, the bodies that hold the first but not the second.
    separating: Vec<Vec<u16>>,
}

pub(super) struct JudgedBody {
    /// In ascending order.
    pub terms: Vec<usize>,
    pub seats: u64,
    pub weight: i64,
    pub is_prefix: bool,
}

impl JudgedBodies {
    /// Panels, prefixes, and the windows of terms that sit together. If terms do not overlap, the
    /// windows are of three terms.
    pub fn in_line(shape: &CycleShape) -> Self {
        let overlaps = shape.serves > 1;
        let window_width = if overlaps { shape.serves.to_usize() } else { 3 };
        let window_weight = if overlaps { FULL_WEIGHT } else { WINDOW_WEIGHT };

        let mut weighted = Vec::new();
        for last in 0..shape.terms() {
            let window_start = (last + 1).saturating_sub(window_width);
            weighted.push((vec![last], panel_weight(shape.serves)));
            weighted.push(((0..=last).collect(), PREFIX_WEIGHT));
            weighted.push(((window_start..=last).collect(), window_weight));
        }
        Self::new(&shape.sizes, weighted)
    }

    /// For equal terms that will be rotated, so that any window round the ring may become a prefix.
    pub fn in_ring(panel_size: u32, terms: usize, serves: u32) -> Self {
        let widths_and_weights = [
            (serves.to_usize(), FULL_WEIGHT),
            (1, panel_weight(serves)),
            (2, WINDOW_WEIGHT),
            (3, WINDOW_WEIGHT),
            (terms / 2, WINDOW_WEIGHT),
        ];

        let mut weighted = Vec::new();
        for (width, weight) in widths_and_weights {
            for first in 0..terms {
                let window = (0..terms).filter(|term| (term + terms - first) % terms < width);
                weighted.push((window.collect(), weight));
            }
        }
        Self::new(&vec![panel_size; terms], weighted)
    }

    /// A set of terms that is listed several times gets the greatest of its weights.
    fn new(sizes: &[u32], weighted: Vec<(Vec<usize>, i64)>) -> Self {
        let mut weights = BTreeMap::new();
        for (terms, weight) in weighted {
            // No swap changes the union.
            if !terms.is_empty() && terms.len() < sizes.len() {
                let greatest = weights.entry(terms).or_insert(0);
                *greatest = weight.max(*greatest);
            }
        }

        let mut list = Vec::new();
        for (terms, weight) in weights {
            list.push(JudgedBody {
                seats: terms.iter().map(|&term| u64::from(sizes[term])).sum(),
                is_prefix: terms.last() == Some(&(terms.len() - 1)),
                terms,
                weight,
            });
        }
        list.sort_by_key(|body| Reverse(body.weight));

        Self {
            separating: separating_bodies(&list, sizes.len()),
            terms: sizes.len(),
            list,
        }
    }

    pub(super) fn terms(&self) -> usize {
        self.terms
    }

    /// The bodies that a seat leaves when it moves from one term to another, the weightiest first.
    pub(super) fn left(&self, from: usize, to: usize) -> &[u16] {
        &self.separating[from * self.terms + to]
    }
}

/// A panel matters less if it never sits alone.
fn panel_weight(serves: u32) -> i64 {
    if serves > 1 {
        FULL_WEIGHT / 2
    } else {
        FULL_WEIGHT
    }
}

fn separating_bodies(bodies: &[JudgedBody], terms: usize) -> Vec<Vec<u16>> {
    let mut separating = vec![Vec::new(); terms * terms];
    for (body, index) in bodies.iter().zip(0..) {
        for outside in (0..terms).filter(|term| body.terms.binary_search(term).is_err()) {
            for inside in &body.terms {
                separating[inside * terms + outside].push(index);
            }
        }
    }
    separating
}
