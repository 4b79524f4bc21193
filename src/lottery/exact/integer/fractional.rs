//! A program in fractions, within spans that the search narrows and restores.
//!
//! Nothing that is found here is trusted: see `proof`.

use super::program::{Program, Span};
use super::proof::Multipliers;
use crate::convert::Convert;
use crate::lottery::exact::effort::Effort;
use crate::lottery::simplex::{self, Solved};
use crate::sortition::Stream;

/// A value this near to a whole number counts as whole.
pub const TOLERANCE: f64 = 1e-6;

pub enum Relaxed {
    Optimal,
    /// These multipliers should show that there is no fractional solution.
    Infeasible(Multipliers),
    Stalled,
}

/// The vectors have an entry for each unknown.
pub struct Fractional<'a> {
    pub program: &'a Program,
    solver: simplex::Program,
    spans: Vec<Span>,
    values: Vec<f64>,
}

impl<'a> Fractional<'a> {
    /// The stream breaks ties between equal costs, on which the simplex method would stall.
    pub fn new(program: &'a Program, spans: &[Span], stream: &mut Stream) -> Self {
        const GRAINS: u64 = 1 << 30;

        // All the noise together is worth less than a unit of cost.
        let (variables, rows) = spans.split_at(program.variables.len());
        let units: i64 = variables.iter().map(|span| span.high).sum();
        let grain = 0.1 / GRAINS.to_f64() / units.max(1).to_f64();

        let mut solver = simplex::Program::new(rows.iter().copied().map(bounds), 0);
        for (index, column) in program.columns().into_iter().enumerate() {
            let entries = column.into_iter().map(|(row, sign)| (row, sign.into()));
            let noise = grain * stream.below(GRAINS).to_f64();
            let cost = f64::from(program.variables[index].cost) + noise;
            solver.add_column(entries.collect(), bounds(variables[index]), cost);
        }

        Self {
            program,
            solver,
            spans: spans.to_vec(),
            values: Vec::new(),
        }
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// Those of the last optimal solution.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn multipliers(&self) -> Multipliers {
        sparse(self.solver.duals())
    }

    pub fn set_span(&mut self, unknown: usize, span: Span) {
        self.spans[unknown] = span;
        match unknown.checked_sub(self.program.variables.len()) {
            Some(row) => self.solver.set_row_bounds(row, bounds(span)),
            None => self.solver.set_bounds(unknown, bounds(span)),
        }
    }

    /// No span may be empty.
    pub fn solve(&mut self, effort: &mut Effort) -> Relaxed {
        self.solver.allow(effort.left());
        let solved = self.solver.solve(effort.progress());
        effort.spend((effort.left() - self.solver.steps_left()).to_usize());

        match solved {
            Solved::Optimal => {
                self.values = [self.solver.values(), self.solver.sums()].concat();
                Relaxed::Optimal
            }
            Solved::Infeasible(weights) => Relaxed::Infeasible(sparse(weights)),
            Solved::GaveUp => {
                effort.spend(usize::MAX);
                Relaxed::Stalled
            }
        }
    }
}

fn bounds(span: Span) -> (f64, f64) {
    (span.low.to_f64(), span.high.to_f64())
}

fn sparse(by_row: Vec<f64>) -> Multipliers {
    let by_row = by_row.into_iter().enumerate();
    by_row.filter(|&(_, weight)| weight != 0.0).collect()
}
