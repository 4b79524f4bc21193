//! The exact search, for panels that are lists of classes.

use super::exact::{Effort, Outcome, Tranche, find_seats};
use super::pool::Pool;
use crate::convert::Convert;
use crate::sortition::Progress;

/// No single search takes more than this part of the effort that is left.
const PARTS: u64 = 20;

/// Searches that share one allowance of steps.
pub struct Search<'a> {
    pool: &'a Pool,
    /// The classes that may sit.
    classes: Vec<usize>,
    steps_left: u64,
    least_steps: u64,
    searches: u64,
    progress: &'a dyn Progress,
}

impl<'a> Search<'a> {
    pub fn new(pool: &'a Pool, excluded: &[bool], steps: u64, progress: &'a dyn Progress) -> Self {
        Self {
            pool,
            classes: (0..excluded.len())
                .filter(|&class| !excluded[class])
                .collect(),
            steps_left: steps,
            least_steps: steps / PARTS / PARTS,
            searches: 0,
            progress,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.steps_left < self.least_steps
    }

    /// A panel near the cheapest, found quickly. `cost` is given a class, and how many of it
    /// already sit.
    pub fn cheap(&mut self, cost: impl Fn(usize, usize) -> i32) -> Option<Vec<usize>> {
        self.find(cost, Some(i64::MAX))
    }

    /// A panel that costs less than `bound`, or else the cheapest that turns up.
    pub fn cheaper(
        &mut self,
        cost: impl Fn(usize, usize) -> i32,
        bound: i64,
    ) -> Option<Vec<usize>> {
        self.find(cost, Some(bound - 1))
    }

    /// The cheapest panel, unless the effort runs out first.
    pub fn cheapest(&mut self, cost: impl Fn(usize, usize) -> i32) -> Option<Vec<usize>> {
        self.find(cost, None)
    }

    fn find(
        &mut self,
        cost: impl Fn(usize, usize) -> i32,
        good_enough: Option<i64>,
    ) -> Option<Vec<usize>> {
        if self.is_spent() {
            return None;
        }

        let mut tranches: Vec<Tranche> = Vec::new();
        for &class in &self.classes {
            for already in 0..self.pool.classes()[class].capacity.min(self.pool.seats()) {
                let cost = cost(class, already.to_usize());
                match tranches.last_mut() {
                    Some(last) if (last.class, last.cost) == (class, cost) => last.most += 1,
                    Some(_) | None => tranches.push(Tranche {
                        class,
                        least: 0,
                        most: 1,
                        cost,
                    }),
                }
            }
        }

        self.searches += 1;
        let steps = (self.steps_left / PARTS).max(self.least_steps);
        let mut effort = Effort::new(steps, self.progress);
        let outcome = find_seats(
            self.pool,
            &tranches,
            good_enough,
            self.searches,
            &mut effort,
        );
        self.steps_left -= steps - effort.left();

        let Outcome::Found { panel, .. } = outcome else {
            return None;
        };
        let seats = |(class, seats): (usize, u32)| std::iter::repeat_n(class, seats.to_usize());
        Some(panel.into_iter().enumerate().flat_map(seats).collect())
    }
}
