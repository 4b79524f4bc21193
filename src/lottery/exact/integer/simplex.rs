//! The dual simplex method, which finds the cheapest fractional solution within the present spans.
//!
//! Everything is bounded on both sides, so any basis will do to start from, and a change of spans
//! takes only a few pivots. Nothing found here is trusted: see `proof`. The floats meet only the
//! four operations, in a fixed order, and so come out the same on every platform.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::basis::{Basis, Entering, Leaving, dot};
use super::program::{Program, Span};
use super::proof::Multipliers;
use crate::convert::Convert;
use crate::lottery::exact::effort::Effort;
use crate::sortition::Stream;

/// A value this near to a bound or to a whole number counts as being there.
pub const TOLERANCE: f64 = 1e-6;
const SMALLEST_PIVOT: f64 = 1e-7;
const ROUNDING_NOISE: f64 = 1e-12;

pub enum Relaxed {
    Optimal,
    /// These multipliers should show that there is no fractional solution.
    Infeasible(Multipliers),
    /// The steps ran out, or rounding errors took over.
    Stalled,
}

/// The vectors have an entry for each unknown.
pub struct Simplex<'a> {
    pub program: &'a Program,
    columns: Vec<Vec<(usize, i8)>>,
    spans: Vec<Span>,
    values: Vec<f64>,
    /// What a unit adds to the cost, while the basic unknowns make up for it.
    prices: Vec<f64>,
    states: Vec<State>,
    basis: Basis,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Basic,
    AtLow,
    AtHigh,
}

/// A basic unknown outside its span.
struct Violation {
    leaving: Leaving,
    unknown: usize,
    /// Positive if it must rise.
    gap: f64,
}

impl<'a> Simplex<'a> {
    /// The stream breaks ties between equal costs, on which the method would otherwise stall.
    pub fn new(program: &'a Program, spans: &[Span], stream: &mut Stream) -> Self {
        const GRAINS: u64 = 1 << 30;

        // All the noise together is worth less than a unit of cost.
        let variables = &program.variables;
        let units: i64 = variables.iter().map(|variable| variable.span.high).sum();
        let grain = 0.1 / GRAINS.to_f64() / units.max(1).to_f64();
        let noisy = |cost: i32| f64::from(cost) + grain * stream.below(GRAINS).to_f64();
        let mut prices = Vec::from_iter(variables.iter().map(|variable| variable.cost).map(noisy));
        prices.resize(spans.len(), 0.0);

        let mut states = vec![State::AtLow; variables.len()];
        states.resize(spans.len(), State::Basic);

        let mut simplex = Self {
            program,
            columns: program.columns(),
            spans: spans.to_vec(),
            values: vec![0.0; spans.len()],
            prices,
            states,
            basis: Basis::default(),
        };
        for (variable, &span) in spans[..variables.len()].iter().enumerate() {
            simplex.set_span(variable, span);
        }
        simplex
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn multipliers(&self) -> Multipliers {
        let rows = self.basis.rows.iter();
        rows.map(|&row| (row, self.prices[self.columns.len() + row]))
            .collect()
    }

    pub fn set_span(&mut self, unknown: usize, span: Span) {
        self.spans[unknown] = span;
        if self.states[unknown] != State::Basic {
            self.hold(unknown, self.prices[unknown] < 0.0);
        }
    }

    /// No span may be empty.
    pub fn solve(&mut self, effort: &mut Effort) -> Relaxed {
        let most_pivots = 1_000 + 20 * self.program.rows.len();
        for _ in 0..most_pivots {
            effort.spend(100 + 3 * self.basis.rows.len().pow(2) + 4 * self.program.rows.len());
            if effort.is_spent() || !self.follow_bounds() {
                break;
            }
            let Some(violation) = self.worst_violation() else {
                return Relaxed::Optimal;
            };

            let row_effects = self.row_effects(violation.leaving);
            let effects = self.effects(violation.leaving, &row_effects, effort);
            let Some(entering) = self.ratio_test(violation.gap, &effects) else {
                return Relaxed::Infeasible(self.ray(&violation, &row_effects));
            };
            self.pivot(&violation, entering, row_effects, &effects);
        }
        Relaxed::Stalled
    }

    fn hold(&mut self, unknown: usize, high: bool) {
        self.states[unknown] = if high { State::AtHigh } else { State::AtLow };
        if unknown < self.columns.len() {
            self.shift(unknown, self.bound(unknown) - self.values[unknown]);
        }
    }

    fn bound(&self, unknown: usize) -> f64 {
        let Span { low, high } = self.spans[unknown];
        let is_high = self.states[unknown] == State::AtHigh;
        (if is_high { high } else { low }).to_f64()
    }

    fn shift(&mut self, variable: usize, change: f64) {
        self.values[variable] += change;
        for &(row, sign) in &self.columns[variable] {
            self.values[self.columns.len() + row] += change * f64::from(sign);
        }
    }

    /// Moves the basic variables until the tight rows are at their bounds. Fails if the inverse has
    /// become too inexact for that.
    fn follow_bounds(&mut self) -> bool {
        for _ in 0..4 {
            let tight = self.basis.rows.iter().map(|row| self.columns.len() + row);
            let gaps = Vec::from_iter(tight.map(|row| self.bound(row) - self.values[row]));
            if gaps.iter().all(|gap| gap.abs() < 1e-9) {
                return true;
            }

            for place in 0..gaps.len() {
                let change = dot(&self.basis.inverse[place], &gaps);
                self.shift(self.basis.variables[place], change);
            }
        }
        false
    }

    fn worst_violation(&self) -> Option<Violation> {
        let variables = self.basis.variables.iter().enumerate();
        let variables = variables.map(|(place, &variable)| (Leaving::Variable(place), variable));
        let rows = 0..self.program.rows.len();
        let rows = rows.map(|row| (Leaving::Row(row), self.columns.len() + row));

        let violations = variables.chain(rows).filter_map(|(leaving, unknown)| {
            let value = self.values[unknown];
            let Span { low, high } = self.spans[unknown];
            let gap = value.max(low.to_f64()).min(high.to_f64()) - value;
            (gap.abs() > TOLERANCE).then_some(Violation {
                leaving,
                unknown,
                gap,
            })
        });
        violations.max_by(|a, b| a.gap.abs().total_cmp(&b.gap.abs()))
    }

    /// How far what leaves moves with each tight row.
    fn row_effects(&self, leaving: Leaving) -> Vec<f64> {
        let row = match leaving {
            Leaving::Variable(place) => return self.basis.inverse[place].clone(),
            Leaving::Row(row) => row,
        };

        let mut effects = vec![0.0; self.basis.rows.len()];
        for (&variable, line) in self.basis.variables.iter().zip(&self.basis.inverse) {
            let coefficient = self.coefficient(row, variable);
            if coefficient != 0.0 {
                for (effect, entry) in effects.iter_mut().zip(line) {
                    *effect += coefficient * entry;
                }
            }
        }
        effects
    }

    fn coefficient(&self, row: usize, variable: usize) -> f64 {
        let term = self.columns[variable].iter().find(|term| term.0 == row);
        term.map_or(0.0, |&(_, sign)| f64::from(sign))
    }

    /// How far what leaves moves with each unknown that is at a bound.
    fn effects(&self, leaving: Leaving, row_effects: &[f64], effort: &mut Effort) -> Vec<f64> {
        let mut effects = vec![0.0; self.spans.len()];
        let mut steps = 8 * effects.len();
        if let Leaving::Row(row) = leaving {
            for (variable, sign) in self.program.rows[row].terms() {
                effects[variable] = f64::from(sign);
            }
        }

        for (&index, &effect) in self.basis.rows.iter().zip(row_effects) {
            if effect.abs() > ROUNDING_NOISE {
                let row = &self.program.rows[index];
                row.added.iter().for_each(|&at| effects[at] -= effect);
                row.subtracted.iter().for_each(|&at| effects[at] += effect);
                effects[self.columns.len() + index] = effect;
                steps += row.length();
            }
        }

        effort.spend(steps);
        effects
    }

    /// Chooses what enters. Cheaper unknowns that cannot close the gap go to their other bound.
    fn ratio_test(&mut self, gap: f64, effects: &[f64]) -> Option<usize> {
        let mut helpful = Vec::new();
        for (unknown, &effect) in effects.iter().enumerate() {
            let direction = match self.states[unknown] {
                State::Basic => continue,
                State::AtLow => 1.0,
                State::AtHigh => -1.0,
            };
            let help = effect * direction * gap.signum();
            if help > SMALLEST_PIVOT && !self.spans[unknown].is_fixed() {
                // Floats without a sign are in the same order as their bits.
                let ratio = (self.prices[unknown] * direction).max(0.0).abs() / help;
                helpful.push(Reverse((ratio.to_bits(), unknown)));
            }
        }

        let mut helpful = BinaryHeap::from(helpful);
        let mut passed = Vec::new();
        let mut left = gap.abs();
        loop {
            let Reverse((_, unknown)) = helpful.pop()?;
            let Span { low, high } = self.spans[unknown];
            left -= effects[unknown].abs() * (high - low).to_f64();
            if left < TOLERANCE / 2.0 {
                for flipped in passed {
                    self.hold(flipped, self.states[flipped] == State::AtLow);
                }
                return Some(unknown);
            }
            passed.push(unknown);
        }
    }

    fn ray(&self, violation: &Violation, row_effects: &[f64]) -> Multipliers {
        let sign = violation.gap.signum();
        let tight = self.basis.rows.iter().zip(row_effects);
        let mut ray = Vec::from_iter(tight.map(|(&row, effect)| (row, -sign * effect)));
        if let Leaving::Row(row) = violation.leaving {
            ray.push((row, sign));
        }
        ray
    }

    fn pivot(&mut self, violation: &Violation, unknown: usize, by_row: Vec<f64>, effects: &[f64]) {
        let price = self.prices[unknown] / effects[unknown];
        for (old, effect) in self.prices.iter_mut().zip(effects) {
            *old -= price * effect;
        }
        self.prices[violation.unknown] = price;

        let tight = self.basis.rows.iter();
        let is_entering = |row: &usize| self.columns.len() + row == unknown;
        let entering = match tight.clone().position(is_entering) {
            Some(place) => Entering::Row(place),
            None => Entering::Variable {
                variable: unknown,
                column: tight.map(|&row| self.coefficient(row, unknown)).collect(),
                effect: effects[unknown],
            },
        };
        self.basis.pivot(entering, violation.leaving, by_row);

        self.states[unknown] = State::Basic;
        self.hold(violation.unknown, violation.gap < 0.0);
    }
}
