//! A small solver for integer programs. Floats guide it, and integers decide.
//!
//! A solution is checked against every row. A part of the search is dropped only on a proof from
//! `proof` or `divisibility`. So rounding errors can make it give up, but never make it wrong.

mod branching;
mod divisibility;
mod fractional;
mod node;
mod probing;
mod program;
mod proof;
mod walk;

use super::effort::Effort;
use crate::sortition::Stream;
pub use branching::Solution;
use branching::{Attempt, Knowledge, Style};
use divisibility::remainders_refute;
use fractional::Fractional;
use probing::probe;
pub use program::{Program, Row, Span};
use walk::Walk;

/// How many dead ends the first attempt may meet. Later ones may meet more.
const FIRST_DEAD_ENDS: u64 = 100;

pub struct Answer {
    pub best: Option<Solution>,
    /// Nothing is cheaper than `best`; if there is none, the program has no solution.
    pub proved: bool,
}

/// Stops early at a solution that costs no more than `good_enough`.
pub fn minimise(
    program: &Program,
    good_enough: Option<i64>,
    stream: &mut Stream,
    effort: &mut Effort,
) -> Answer {
    let mut solver = Solver {
        program,
        stream,
        known: Knowledge {
            best: None,
            good_enough: good_enough.unwrap_or(i64::MIN),
            record: vec![(0, 0); program.variables.len() + program.rows.len()],
        },
        walk: None,
        left_after_walk: effort.left(),
    };

    let proved = program.spans().iter().any(|span| span.is_empty())
        || effort.part(2, |effort| solver.dive(FIRST_DEAD_ENDS, effort))
        || (!solver.is_done(effort) && solver.persist(effort));
    Answer {
        best: solver.known.best,
        proved,
    }
}

/// Where its methods give true, they have proved that nothing is better than the best known.
struct Solver<'a> {
    program: &'a Program,
    stream: &'a mut Stream,
    known: Knowledge,
    walk: Option<Walk<'a>>,
    left_after_walk: u64,
}

impl Solver<'_> {
    fn is_done(&self, effort: &Effort) -> bool {
        effort.is_spent() || self.known.is_content()
    }

    fn dive(&mut self, dead_ends: u64, effort: &mut Effort) -> bool {
        let fractional = self.start(self.program, &self.program.spans(), effort);
        Attempt::new(fractional, Style::Dive).run(dead_ends, &mut self.known, effort)
    }

    /// Tries each way in turn, with ever more patience, since any of them can be trapped for long.
    fn persist(&mut self, effort: &mut Effort) -> bool {
        let extended = self.program.with_overlaps();
        let mut spans = extended.spans();
        self.known.record.resize(spans.len(), (0, 0));

        let mut dead_ends = FIRST_DEAD_ENDS;
        loop {
            if self.known.best.is_none() && self.walk(effort) {
                return true;
            }
            if self.is_done(effort) {
                return false;
            }

            let fractional = self.start(&extended, &spans, effort);
            let ceiling = self.known.ceiling();
            match effort.part(4, |effort| probe(fractional, ceiling, effort)) {
                Some(narrowed) => spans = narrowed,
                None => return true,
            }
            if effort.part(4, |effort| remainders_refute(&extended, &spans, effort)) {
                return true;
            }

            let fractional = self.start(&extended, &spans, effort);
            let attempt = Attempt::new(fractional, Style::FailFirst);
            if attempt.run(dead_ends, &mut self.known, effort)
                || (!self.is_done(effort) && self.dive(dead_ends, effort))
            {
                return true;
            }
            dead_ends = dead_ends.saturating_mul(2);
        }
    }

    /// Walks for as long as the other ways have had since the last walk.
    fn walk(&mut self, effort: &mut Effort) -> bool {
        let program = self.program;
        if self.walk.is_none() {
            self.walk = Walk::new(program, self.stream);
        }

        let steps = (self.left_after_walk - effort.left()).min(effort.left() / 2);
        let found = effort.at_most(steps, |effort| self.walk.as_mut()?.run(self.stream, effort));
        self.left_after_walk = effort.left();

        let found = found.filter(|values| program.is_solved_by(values));
        self.known.best = found.map(|values| Solution {
            cost: program.cost_of(&values),
            values,
        });
        self.known.best.is_some() && program.variables.iter().all(|variable| variable.cost == 0)
    }

    fn start<'p>(
        &mut self,
        program: &'p Program,
        spans: &[Span],
        effort: &mut Effort,
    ) -> Fractional<'p> {
        effort.spend(200 * spans.len());
        Fractional::new(program, spans, self.stream)
    }
}
