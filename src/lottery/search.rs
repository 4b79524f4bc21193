//! The exact search, for panels that are lists of classes.

use super::exact::{Effort, Outcome, Rules, Wish, find_panel};
use super::pool::Pool;
use crate::sortition::Progress;

/// No single search takes more than this part of the effort that is left.
const PARTS: u64 = 20;

/// Searches that share one allowance of steps.
pub struct Search<'a> {
    pool: &'a Pool,
    rules: &'a Rules,
    steps_left: u64,
    least_steps: u64,
    searches: u64,
    progress: &'a dyn Progress,
}

impl<'a> Search<'a> {
    pub fn new(pool: &'a Pool, rules: &'a Rules, steps: u64, progress: &'a dyn Progress) -> Self {
        Self { pool, rules, steps_left: steps, least_steps: steps / PARTS / PARTS, searches: 0, progress }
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
    pub fn cheaper(&mut self, cost: impl Fn(usize, usize) -> i32, bound: i64) -> Option<Vec<usize>> {
        self.find(cost, Some(bound - 1))
    }

    /// The cheapest panel, unless the effort runs out first.
    pub fn cheapest(&mut self, cost: impl Fn(usize, usize) -> i32) -> Option<Vec<usize>> {
        self.find(cost, None)
    }

    fn find(&mut self, cost: impl Fn(usize, usize) -> i32, good_enough: Option<i64>) -> Option<Vec<usize>> {
        if self.is_spent() {
            return None;
        }

        let mut costs = vec![0; self.pool.people().len()];
        for (index, class) in self.pool.classes().iter().enumerate() {
            for (household, &person) in class.members_by_household() {
                costs[person] = cost(index, household);
            }
        }

        self.searches += 1;
        let wish = Wish { costs: &costs, good_enough, variety: self.searches, ..Wish::default() };
        let steps = (self.steps_left / PARTS).max(self.least_steps);
        let mut effort = Effort::new(steps, self.progress);
        let outcome = find_panel(self.rules, &wish, &mut effort);
        self.steps_left -= steps - effort.left();

        match outcome {
            Outcome::Found { panel, .. } => Some(self.pool.classes_of(&panel)),
            Outcome::Impossible | Outcome::GaveUp => None,
        }
    }
}
