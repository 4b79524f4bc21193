//! The totals that balanced rounding holds still: the seats of each category, and the sum of each number.

use std::cmp::Reverse;

use super::flow::{Circulation, Edge};
use crate::population::Population;

/// Fixed point: this many bits lie after the point.
pub const PRECISION: u32 = 24;
pub const ONE: i64 = 1 << PRECISION;

/// Rounding costs the edges times the square of the totals, which is kept below this.
const WORK: usize = 3_000_000_000;
const MOST_TOTALS: usize = 192;

/// The default is none at all.
#[derive(Default)]
pub struct Totals {
    /// Totals in each class.
    each: usize,
    /// Classes of pools are balanced apart from one another.
    class_of_pool: Vec<usize>,
    classes: usize,
    /// By site, what a seat there adds to which totals, from 0 to `ONE`.
    loads: Vec<Vec<(u32, u32)>>,
}

impl Totals {
    /// When there are too many to hold, takes the numbers and then the commonest categories, which stray the most.
    pub fn new(population: &Population, class_of_pool: Vec<usize>) -> Self {
        let classes = class_of_pool.iter().max().map_or(1, |last| last + 1);
        let edges = population.sites() * classes + class_of_pool.len();
        let most = (WORK / edges.max(1)).isqrt().min(MOST_TOTALS) / classes;
        let mut totals = Self {
            each: 0,
            class_of_pool,
            classes,
            loads: vec![Vec::new(); population.sites()],
        };
        for coordinate in population.numbers() {
            let known = || coordinate.iter().flatten().map(|&value| i64::from(value));
            let (low, high) = (known().min().unwrap_or(0), known().max().unwrap_or(0));
            let scaled = |value: u32| (i64::from(value) - low) * ONE / (high - low).max(1);
            totals.add(
                most / 2,
                coordinate.iter().map(|value| value.map_or(0, scaled)),
            );
            totals.add(
                most / 2,
                coordinate
                    .iter()
                    .map(|value| if value.is_none() { ONE } else { 0 }),
            );
        }
        let mut values = Vec::new();
        for column in population.categories() {
            let varied = column
                .people
                .iter()
                .zip(0..)
                .filter(|&(&people, _)| people < population.total());
            values.extend(varied.map(|(&people, value)| (people, column, value)));
        }
        values.sort_by_key(|&(people, ..)| Reverse(people));
        for (_, column, value) in values {
            totals.add(
                most,
                column
                    .of_site
                    .iter()
                    .map(|&other| if other == value { ONE } else { 0 }),
            );
        }
        totals
    }

    /// Adds a total, given by site, unless it is always zero or there are `most` already.
    fn add(&mut self, most: usize, by_site: impl Iterator<Item = i64>) {
        if self.each < most {
            let mut is_used = false;
            for (loads, load) in self
                .loads
                .iter_mut()
                .zip(by_site)
                .filter(|&(_, load)| load != 0)
            {
                loads.push((self.each as u32, load as u32));
                is_used = true;
            }
            self.each += usize::from(is_used);
        }
    }

    pub(super) fn len(&self) -> usize {
        self.each * self.classes
    }

    /// What one seat's mass, sent round a cycle, adds to each total.
    pub(super) fn shifts(&self, edges: &[Edge], cycle: &Circulation) -> Vec<i64> {
        let mut shifts = vec![0; self.len()];
        for &(edge, amount) in cycle.iter().filter(|_| self.each > 0) {
            let Some((pool, site)) = edges[edge].load else {
                continue;
            };
            let first = self.class_of_pool[pool as usize] * self.each;
            for &(total, load) in &self.loads[site as usize] {
                shifts[first + total as usize] += amount * i64::from(load);
            }
        }
        shifts
    }
}
