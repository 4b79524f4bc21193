//! Looks for any solution by swapping one unit for another. It proves nothing, but with many
//! features or crowded households it finds panels that branching does not reach.
//!
//! A row weighs more for every swap that it stays broken, which drives the walk out of dead ends.

use super::program::Program;
use crate::lottery::exact::effort::Effort;
use crate::sortition::Stream;

/// How many units a swap considers taking away, and for how many of those it seeks a successor.
const UNITS_SEEN: usize = 200;
const UNITS_TRIED: usize = 8;
/// How many variables are considered as a successor.
const VARIABLES_SEEN: usize = 1_000;
const USUAL_WEIGHT: i64 = 10;
/// After so many swaps, weights fall halfway back to the usual.
const MEMORY: u64 = 50;

pub struct Walk<'a> {
    program: &'a Program,
    /// The variables in random order, each with its rows.
    columns: Vec<(usize, Vec<usize>)>,
    /// Where in `columns` the next look for a variable to raise begins.
    cursor: usize,
    values: Vec<i64>,
    /// A place in `columns` for each unit above a variable's lower bound.
    units: Vec<usize>,
    /// How many such units a solution has.
    wanted: usize,
    sums: Vec<i64>,
    weights: Vec<i64>,
    /// For each row, what one more in it adds to the penalty.
    rises: Vec<i64>,
    /// For each place in `columns`, the swap from which it may move again.
    rests_until: Vec<u64>,
    swaps: u64,
}

impl<'a> Walk<'a> {
    /// Gives nothing unless the program fixes the sum of all its variables, and subtracts none.
    pub fn new(program: &'a Program, stream: &mut Stream) -> Option<Self> {
        let variables = &program.variables;
        let mut rows = program.rows.iter();
        if rows.clone().any(|row| !row.subtracted.is_empty()) {
            return None;
        }
        let total = rows.find(|row| row.span.is_fixed() && row.added.len() == variables.len())?;

        let rows_only = |column: Vec<(usize, i8)>| column.iter().map(|term| term.0).collect();
        let mut columns = Vec::from_iter(program.columns().into_iter().map(rows_only).enumerate());
        stream.shuffle(&mut columns);

        let values = Vec::from_iter(variables.iter().map(|variable| variable.span.low));
        let sums = program.rows.iter().map(|row| row.sum_of(&values));
        let mut walk = Self {
            program,
            columns,
            cursor: 0,
            units: Vec::new(),
            wanted: (total.span.low - total.sum_of(&values)).try_into().ok()?,
            sums: sums.collect(),
            values,
            weights: vec![USUAL_WEIGHT; program.rows.len()],
            rises: vec![0; program.rows.len()],
            rests_until: vec![0; variables.len()],
            swaps: 0,
        };
        (0..program.rows.len()).for_each(|row| walk.price(row));
        Some(walk)
    }

    /// Goes on from where it stopped, until it has a solution or the steps run out.
    pub fn run(&mut self, stream: &mut Stream, effort: &mut Effort) -> Option<Vec<i64>> {
        while !effort.is_spent() {
            if self.units.len() < self.wanted {
                let (_, place) = self.best_to_raise(effort)?;
                self.shift(place, 1);
                self.units.push(place);
            } else if self.weigh_broken_rows(effort) {
                self.swap(stream, effort);
            } else {
                return Some(self.values.clone());
            }
        }
        None
    }

    /// Whether there are any.
    fn weigh_broken_rows(&mut self, effort: &mut Effort) -> bool {
        effort.spend(100 + 2 * self.sums.len());

        let mut any = false;
        let forgets = self.swaps.is_multiple_of(MEMORY);
        for row in 0..self.sums.len() {
            if forgets {
                self.weights[row] = self.weights[row].midpoint(USUAL_WEIGHT);
                self.price(row);
            }
            if self.penalty(row, 0) > 0 {
                self.weights[row] += 1;
                self.price(row);
                any = true;
            }
        }
        any
    }

    /// Tries the few units that are missed least, each with the best variable to take its place.
    fn swap(&mut self, stream: &mut Stream, effort: &mut Effort) {
        self.swaps += 1;

        let leaving = self.least_missed(stream, effort);
        let trials = leaving.into_iter().filter_map(|(fall, unit)| {
            let place = self.units[unit];
            self.shift(place, -1);
            let rested = std::mem::replace(&mut self.rests_until[place], u64::MAX);
            let best = self.best_to_raise(effort);

            self.rests_until[place] = rested;
            self.shift(place, 1);
            best.map(|(rise, joining)| (fall + rise, unit, joining))
        });
        if let Some((_, unit, joining)) = trials.min() {
            let left = std::mem::replace(&mut self.units[unit], joining);
            for (place, change) in [(left, -1), (joining, 1)] {
                self.shift(place, change);
                self.rests_until[place] = self.swaps + 2 + stream.below(2);
            }
        }
    }

    /// Places in `units`, each after what taking it away adds to the penalty.
    fn least_missed(&self, stream: &mut Stream, effort: &mut Effort) -> Vec<(i64, usize)> {
        let mut leaving = Vec::new();
        let start = stream.index_below(self.units.len());
        for offset in 0..self.units.len().min(UNITS_SEEN) {
            let unit = (start + offset) % self.units.len();
            let rows = &self.columns[self.units[unit]].1;
            if self.rests_until[self.units[unit]] <= self.swaps {
                let falls = rows
                    .iter()
                    .map(|&row| self.penalty(row, -1) - self.penalty(row, 0));
                leaving.push((falls.sum(), unit));
            }
            effort.spend(8 * rows.len());
        }

        leaving.sort_by_key(|&(fall, _)| fall);
        leaving.truncate(UNITS_TRIED);
        leaving
    }

    /// The best of the next variables that can rise, after what that adds to the penalty.
    fn best_to_raise(&mut self, effort: &mut Effort) -> Option<(i64, usize)> {
        let mut best: Option<(i64, usize)> = None;
        let mut steps = 0;
        for looked in 0..self.columns.len() {
            if looked >= VARIABLES_SEEN && best.is_some() {
                break;
            }
            self.cursor = (self.cursor + 1) % self.columns.len();

            let (variable, rows) = &self.columns[self.cursor];
            let rise = rows.iter().map(|&row| self.rises[row]).sum();
            steps += 4 + rows.len();
            if best.is_none_or(|(least, _)| rise < least)
                && self.rests_until[self.cursor] <= self.swaps
                && self.values[*variable] < self.program.variables[*variable].span.high
            {
                best = Some((rise, self.cursor));
            }
        }

        effort.spend(steps);
        best
    }

    fn shift(&mut self, place: usize, change: i64) {
        self.values[self.columns[place].0] += change;
        for index in 0..self.columns[place].1.len() {
            let row = self.columns[place].1[index];
            self.sums[row] += change;
            self.price(row);
        }
    }

    fn price(&mut self, row: usize) {
        self.rises[row] = self.penalty(row, 1) - self.penalty(row, 0);
    }

    /// What a row would cost after such a change in its sum.
    fn penalty(&self, row: usize, change: i64) -> i64 {
        let span = self.program.rows[row].span;
        let sum = self.sums[row] + change;
        let distance = (span.low - sum).max(sum - span.high).clamp(0, 1 << 20);

        self.weights[row] * distance * (distance + 1)
    }
}
