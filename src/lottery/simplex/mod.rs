//! The dual simplex method, for few rows and many bounded columns.
//!
//! Every variable has two finite bounds, so any basis is a start, and a program is solved again in
//! a few steps after a change. A row sleeps, and costs nothing, until a solution breaks it. Only
//! the four basic operations touch a float, in a fixed order, so all platforms agree.

mod basis;
mod inverse;
mod pivot;

use inverse::Inverse;

use crate::convert::Convert;
use crate::sortition::Progress;

/// A bound may be passed by this much.
const TOLERANCE: f64 = 1e-8;
/// Rounding errors are cleared after so many pivots, and one more for each row.
const PIVOTS_BETWEEN_INVERSIONS: usize = 100;

pub enum Solved {
    Optimal,
    /// A weight for each row. Within the columns' bounds, the weighted sum of the rows cannot
    /// reach the least that the rows' bounds allow.
    Infeasible(Vec<f64>),
    GaveUp,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    AtLow,
    AtHigh,
    Basic,
    /// The sum of a row that is left out so far.
    Asleep,
}

/// A column, or the sum of a row.
#[derive(Clone)]
struct Variable {
    entries: Vec<(usize, f64)>,
    low: f64,
    high: f64,
    cost: f64,
    state: State,
    value: f64,
    reduced_cost: f64,
}

impl Variable {
    fn times(&self, by_row: &[f64]) -> f64 {
        self.entries
            .iter()
            .map(|&(row, entry)| by_row[row] * entry)
            .sum()
    }

    fn may_enter(&self) -> bool {
        matches!(self.state, State::AtLow | State::AtHigh) && self.low < self.high
    }

    /// How far it lies outside its bounds.
    fn excess(&self) -> f64 {
        (self.low - self.value).max(self.value - self.high)
    }
}

/// Finds the cheapest values for the columns that keep each row's sum within its bounds.
#[derive(Clone)]
pub struct Program {
    /// The rows' sums, then the columns.
    variables: Vec<Variable>,
    /// For each row that is awake, its place in `awake`.
    slots: Vec<Option<usize>>,
    awake: Vec<usize>,
    basis: Vec<usize>,
    inverse: Inverse,
    pivots_since_inversion: usize,
    steps_left: u64,
}

impl Program {
    /// All calls of `solve` together give up after about `steps` multiplications.
    pub fn new(rows: impl IntoIterator<Item = (f64, f64)>, steps: u64) -> Self {
        let sum = |(row, (low, high))| Variable {
            entries: vec![(row, -1.0)],
            low,
            high,
            cost: 0.0,
            state: State::Asleep,
            value: 0.0,
            reduced_cost: 0.0,
        };
        let variables: Vec<_> = rows.into_iter().enumerate().map(sum).collect();

        Self {
            slots: vec![None; variables.len()],
            variables,
            awake: Vec::new(),
            basis: Vec::new(),
            inverse: Inverse::default(),
            pivots_since_inversion: 0,
            steps_left: steps,
        }
    }

    /// Costs should differ from column to column, since ties make the method slow.
    pub fn add_column(&mut self, entries: Vec<(usize, f64)>, (low, high): (f64, f64), cost: f64) {
        self.variables.push(Variable {
            entries,
            low,
            high,
            cost,
            state: State::AtLow,
            value: low,
            reduced_cost: cost,
        });
    }

    pub fn set_bounds(&mut self, column: usize, bounds: (f64, f64)) {
        let variable = &mut self.variables[self.slots.len() + column];
        (variable.low, variable.high) = bounds;
    }

    pub fn set_row_bounds(&mut self, row: usize, bounds: (f64, f64)) {
        let variable = &mut self.variables[row];
        (variable.low, variable.high) = bounds;
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        self.variables[self.slots.len() + column].cost = cost;
    }

    /// The columns' values.
    pub fn values(&self) -> Vec<f64> {
        self.variables[self.slots.len()..]
            .iter()
            .map(|column| column.value)
            .collect()
    }

    /// The rows' sums.
    pub fn sums(&self) -> Vec<f64> {
        let mut sums = vec![0.0; self.slots.len()];
        for column in &self.variables[self.slots.len()..] {
            if column.value != 0.0 {
                for &(row, entry) in &column.entries {
                    sums[row] += entry * column.value;
                }
            }
        }

        sums
    }

    /// What a unit of each row's sum adds to the cost.
    pub fn duals(&self) -> Vec<f64> {
        let costs = self.basis.iter().map(|&basic| self.variables[basic].cost);

        self.by_row(&self.inverse.combine(costs))
    }

    pub fn steps_left(&self) -> u64 {
        self.steps_left
    }

    pub fn allow(&mut self, steps: u64) {
        self.steps_left = steps;
    }

    pub fn solve(&mut self, progress: &dyn Progress) -> Solved {
        self.refresh();

        let entries: usize = self.variables.iter().map(|one| one.entries.len()).sum();
        loop {
            progress.stop_if_asked();
            let steps = entries + self.awake.len().pow(2);
            let Some(left) = self.steps_left.checked_sub(steps.to_u64()) else {
                return Solved::GaveUp;
            };
            self.steps_left = left;

            if self.pivots_since_inversion > PIVOTS_BETWEEN_INVERSIONS + self.awake.len() {
                self.invert();
                self.refresh();
            }

            match self.leaving() {
                Some(place) => {
                    if let Err(weights) = self.pivot(place) {
                        return Solved::Infeasible(weights);
                    }
                }
                None if self.wake_broken_rows() => {}
                None => return Solved::Optimal,
            }
        }
    }
}
