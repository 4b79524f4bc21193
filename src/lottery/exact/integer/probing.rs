//! Narrows spans by trial: what no fractional solution reaches, no whole one does.
//!
//! This finds the sums that are fixed without saying so, as when two minima take all the seats, and
//! those that are caught between two whole numbers.

use super::fractional::{Fractional, TOLERANCE};
use super::node::{Node, examine, floor};
use super::program::{Program, Span};
use crate::lottery::exact::effort::Effort;

/// Why probing ended early.
enum Halt {
    Refuted,
    Stalled,
}

/// Keeps every solution that costs at most `ceiling`.
/// Gives the spans that are left, or nothing if it is proved that there is no such solution.
pub fn probe(
    fractional: Fractional,
    ceiling: Option<i64>,
    effort: &mut Effort,
) -> Option<Vec<Span>> {
    let order = order(fractional.program);
    let unknowns = fractional.spans().len();
    let mut prober = Prober {
        reached: vec![(f64::INFINITY, f64::NEG_INFINITY); unknowns],
        fractional,
        ceiling,
    };

    let mut all = order.into_iter();
    let result = prober
        .require_open(effort)
        .and_then(|()| all.try_for_each(|unknown| prober.narrow(unknown, effort)));
    match result {
        Ok(()) | Err(Halt::Stalled) => Some(prober.fractional.spans().to_vec()),
        Err(Halt::Refuted) => None,
    }
}

/// The steps may not last for all. Rows say more than variables, unless a few bear the cost.
fn order(program: &Program) -> Vec<usize> {
    let variables = program.variables.len();
    let is_costly = |&variable: &usize| program.variables[variable].cost != 0;
    let mut order = Vec::from_iter((0..variables).filter(is_costly));
    if order.len() > program.rows.len() {
        order.clear();
    }

    order.extend(variables..variables + program.rows.len());
    order.extend(0..variables);
    order
}

struct Prober<'a> {
    fractional: Fractional<'a>,
    ceiling: Option<i64>,
    /// The least and the greatest value that each unknown has had in a fractional solution.
    reached: Vec<(f64, f64)>,
}

impl Prober<'_> {
    /// Goes on until the unknown is fixed, or has been seen to reach two whole numbers.
    fn narrow(&mut self, unknown: usize, effort: &mut Effort) -> Result<(), Halt> {
        loop {
            let span = self.fractional.spans()[unknown];
            let (least, greatest) = self.reached[unknown];
            let low = (-floor(TOLERANCE - least)).max(span.low);
            let high = floor(greatest + TOLERANCE).min(span.high);

            let (trial, rest) = if low < high {
                return Ok(());
            } else if high < span.high {
                (span.at_least(high + 1), span.up_to(high))
            } else if low > span.low {
                (span.up_to(low - 1), span.at_least(low))
            } else {
                return Ok(());
            };

            if !self.is_open_with(unknown, trial, effort)? {
                if rest.is_empty() {
                    return Err(Halt::Refuted);
                }
                self.fractional.set_span(unknown, rest);
                self.require_open(effort)?;
            }
        }
    }

    fn require_open(&mut self, effort: &mut Effort) -> Result<(), Halt> {
        self.is_open(effort)?.then_some(()).ok_or(Halt::Refuted)
    }

    fn is_open_with(&mut self, at: usize, trial: Span, effort: &mut Effort) -> Result<bool, Halt> {
        let span = self.fractional.spans()[at];
        self.fractional.set_span(at, trial);
        let is_open = self.is_open(effort);

        self.fractional.set_span(at, span);
        is_open
    }

    fn is_open(&mut self, effort: &mut Effort) -> Result<bool, Halt> {
        match examine(&mut self.fractional, self.ceiling, effort) {
            Node::Refuted => Ok(false),
            Node::Stalled => Err(Halt::Stalled),
            Node::Open(_) => {
                for (reached, &value) in self.reached.iter_mut().zip(self.fractional.values()) {
                    *reached = (reached.0.min(value), reached.1.max(value));
                }
                Ok(true)
            }
        }
    }
}
