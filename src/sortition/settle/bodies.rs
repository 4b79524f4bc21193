//! The sets of terms whose seats settling judges together, and how much each matters.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::sortition::recipe::Cycle;

/// The weight of the bodies that matter most.
pub const FULL_WEIGHT: i64 = 64;
const PREFIX_WEIGHT: i64 = 20;
/// Of a run of terms that never sit together.
const WINDOW_WEIGHT: i64 = 4;

pub struct Bodies {
    /// The weightiest first.
    pub(super) list: Vec<Body>,
    terms: usize,
    /// For each pair of terms, the bodies that hold the first but not the second.
    apart: Vec<Vec<u16>>,
}

pub(super) struct Body {
    pub terms: Vec<usize>,
    pub seats: u64,
    pub weight: i64,
    pub is_prefix: bool,
}

impl Bodies {
    /// Panels, prefixes, and the windows of terms that sit together, or else those of three terms.
    pub fn in_line(cycle: &Cycle) -> Self {
        let overlaps = cycle.serves > 1;
        let (panel, window) = if overlaps {
            (FULL_WEIGHT / 2, FULL_WEIGHT)
        } else {
            (FULL_WEIGHT, WINDOW_WEIGHT)
        };
        let width = if overlaps { cycle.serves as usize } else { 3 };
        let ending_with = |last: usize| {
            let starts = [
                (last, panel),
                (0, PREFIX_WEIGHT),
                ((last + 1).saturating_sub(width), window),
            ];
            starts.map(|(first, weight)| ((first..=last).collect(), weight))
        };
        Self::new(&cycle.sizes, (0..cycle.sizes.len()).flat_map(ending_with))
    }

    /// For equal terms that will be rotated, so that any window round the ring may become a prefix.
    pub fn in_ring(size: u32, terms: usize, serves: u32) -> Self {
        let panel = if serves > 1 {
            FULL_WEIGHT / 2
        } else {
            FULL_WEIGHT
        };
        let widths = [
            (serves as usize, FULL_WEIGHT),
            (1, panel),
            (2, WINDOW_WEIGHT),
            (3, WINDOW_WEIGHT),
            (terms / 2, WINDOW_WEIGHT),
        ];
        let windows = |(width, weight): (usize, i64)| {
            (0..terms).map(move |first| {
                (
                    (0..terms)
                        .filter(|term| (term + terms - first) % terms < width)
                        .collect(),
                    weight,
                )
            })
        };
        Self::new(&vec![size; terms], widths.into_iter().flat_map(windows))
    }

    fn new(sizes: &[u32], weighted: impl Iterator<Item = (Vec<usize>, i64)>) -> Self {
        let terms = sizes.len();
        let mut weights = BTreeMap::new();
        // No swap changes the union.
        for (body, weight) in weighted.filter(|(body, _)| (1..terms).contains(&body.len())) {
            let greatest = weights.entry(body).or_insert(0);
            *greatest = weight.max(*greatest);
        }
        let body = |(terms, weight): (Vec<usize>, i64)| Body {
            seats: terms.iter().map(|&term| u64::from(sizes[term])).sum(),
            is_prefix: terms.last() == Some(&(terms.len() - 1)),
            terms,
            weight,
        };
        let mut list: Vec<Body> = weights.into_iter().map(body).collect();
        list.sort_by_key(|body| Reverse(body.weight));
        let mut apart = vec![Vec::new(); terms * terms];
        for (body, index) in list.iter().zip(0..) {
            for outside in (0..terms).filter(|term| body.terms.binary_search(term).is_err()) {
                body.terms
                    .iter()
                    .for_each(|inside| apart[inside * terms + outside].push(index));
            }
        }
        Self { list, terms, apart }
    }

    pub(super) fn terms(&self) -> usize {
        self.terms
    }

    /// The bodies that a seat leaves when it moves from one term to another.
    pub(super) fn left(&self, from: usize, to: usize) -> &[u16] {
        &self.apart[from * self.terms + to]
    }
}
