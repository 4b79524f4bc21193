//! The totals that balanced rounding holds still: the seats of each category value, and the sum of
//! each number. The cube method calls them its balancing variables.

use std::cmp::Reverse;

use super::flow::{Circulation, Edge, PoolSite};
use crate::convert::Convert;
use crate::population::{CategoryColumn, Population};

/// In fixed point, this many bits lie after the point.
pub const PRECISION: u32 = 24;
pub const ONE: i64 = 1 << PRECISION;

/// Rounding costs the edges times the square of the totals, which is kept below this.
const MOST_WORK: usize = 3_000_000_000;
const MOST_TOTALS: usize = 192;

/// The totals to hold. The default is none at all.
///
/// Pools fall into classes, which are balanced apart from one another. Each class has its own copy
/// of every total.
#[derive(Default)]
pub struct Totals {
    per_class: usize,
    classes: usize,
    class_of_pool: Vec<usize>,
    /// By site, what a seat there adds to the totals of its pool's class.
    loads: Vec<Vec<Load>>,
}

/// What a seat adds to one total.
#[derive(Clone, Copy)]
struct Load {
    /// Its place among the totals of one class.
    total: u32,
    /// Above 0, and at most `ONE`.
    amount: u32,
}

/// One value of a category, and the people who have it.
struct CategoryValue<'a> {
    column: &'a CategoryColumn,
    value: u32,
    people: u64,
}

impl Totals {
    /// If there are too many totals to hold, the numbers come first, with up to half of them. Then
    /// come the commonest category values, which stray the most.
    pub fn new(population: &Population, class_of_pool: Vec<usize>) -> Self {
        let classes = class_of_pool.iter().max().map_or(1, |last| last + 1);
        let edges = population.sites() * classes + class_of_pool.len();
        let affordable = (MOST_WORK / edges.max(1)).isqrt();
        let most_per_class = affordable.min(MOST_TOTALS) / classes;

        let mut totals = Self {
            per_class: 0,
            classes,
            class_of_pool,
            loads: vec![Vec::new(); population.sites()],
        };
        for number_by_site in population.numbers() {
            totals.add_number(&number_by_site, most_per_class / 2);
        }
        for CategoryValue { column, value, .. } in commonest_values_first(population) {
            let has_value = column.of_site.iter().map(|&other| other == value);
            totals.add(has_value.map(one_if), most_per_class);
        }
        totals
    }

    /// Adds two totals: the sum of the number, scaled to lie between 0 and `ONE`, and the seats of
    /// those for whom it is missing.
    fn add_number(&mut self, number_by_site: &[Option<u32>], most_per_class: usize) {
        let known = number_by_site.iter().flatten().copied();
        let lowest = known.clone().min().unwrap_or(0);
        let highest = known.max().unwrap_or(0);
        let span = i64::from(highest - lowest).max(1);

        let scaled = number_by_site.iter().map(|&number| match number {
            Some(number) => i64::from(number - lowest) * ONE / span,
            None => 0,
        });
        self.add(scaled, most_per_class);

        let is_missing = number_by_site.iter().map(Option::is_none);
        self.add(is_missing.map(one_if), most_per_class);
    }

    /// Adds a total, unless it is always zero or there is no room for it.
    fn add(&mut self, amount_by_site: impl Iterator<Item = i64>, most_per_class: usize) {
        if self.per_class >= most_per_class {
            return;
        }

        let total = self.per_class.to_u32();
        let mut is_used = false;
        for (loads, amount) in self.loads.iter_mut().zip(amount_by_site) {
            if amount != 0 {
                let amount = amount.to_u32();
                loads.push(Load { total, amount });
                is_used = true;
            }
        }

        if is_used {
            self.per_class += 1;
        }
    }

    /// The number of totals in all classes together.
    pub(super) fn len(&self) -> usize {
        self.per_class * self.classes
    }

    /// What one seat's mass, sent round a cycle, adds to each total.
    pub(super) fn shifts(&self, edges: &[Edge], cycle: &Circulation) -> Vec<i64> {
        if self.per_class == 0 {
            return Vec::new();
        }

        let mut shifts = vec![0; self.len()];
        for &(edge, amount) in cycle {
            let Some(PoolSite { pool, site }) = edges[edge].joins else {
                continue;
            };

            let class_start = self.class_of_pool[pool.to_usize()] * self.per_class;
            for load in &self.loads[site.to_usize()] {
                shifts[class_start + load.total.to_usize()] += amount * i64::from(load.amount);
            }
        }
        shifts
    }
}

/// The values of all categories, except those that everybody has, whose totals cannot stray.
fn commonest_values_first(population: &Population) -> Vec<CategoryValue<'_>> {
    let mut values = Vec::new();
    for column in population.categories() {
        for (value, &people) in (0..).zip(&column.people) {
            if people < population.total() {
                values.push(CategoryValue {
                    column,
                    value,
                    people,
                });
            }
        }
    }

    values.sort_by_key(|value| Reverse(value.people));
    values
}

fn one_if(condition: bool) -> i64 {
    if condition { ONE } else { 0 }
}
