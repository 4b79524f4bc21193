//! One depth-first attempt: split the span of a fractional unknown, and try both parts.

use super::fractional::{Fractional, TOLERANCE};
use super::node::{Node, examine, floor};
use super::program::Span;
use super::proof::CostBound;
use crate::convert::Convert;
use crate::lottery::exact::effort::Effort;

/// What attempts hand on to later ones.
pub struct Knowledge {
    /// The cheapest solution so far, checked in integers.
    pub best: Option<Solution>,
    /// A solution that costs no more than this ends the search.
    pub good_enough: i64,
    /// For each unknown, how often a split on it was tried, and how often that was a dead end.
    pub record: Vec<(u64, u64)>,
}

pub struct Solution {
    pub values: Vec<i64>,
    pub cost: i64,
}

impl Knowledge {
    /// The most that a better solution can cost.
    pub fn ceiling(&self) -> Option<i64> {
        self.best.as_ref().map(|best| best.cost - 1)
    }

    pub fn is_content(&self) -> bool {
        let best = self.best.as_ref();
        best.is_some_and(|best| best.cost <= self.good_enough)
    }
}

pub struct Attempt<'a> {
    fractional: Fractional<'a>,
    style: Style,
    /// The spans to restore on the way back.
    trail: Vec<(usize, Span)>,
    /// The parts not tried yet, each with the length of the trail at its split.
    pending: Vec<(usize, usize, Span)>,
}

#[derive(Clone, Copy)]
pub enum Style {
    /// Round up what is nearly whole, which soon finds a solution if there are many.
    Dive,
    /// Split where splits have led to dead ends, which keeps a proof short.
    FailFirst,
}

impl<'a> Attempt<'a> {
    pub fn new(fractional: Fractional<'a>, style: Style) -> Self {
        Self {
            fractional,
            style,
            trail: Vec::new(),
            pending: Vec::new(),
        }
    }

    /// True if it is proved that there is no solution better than the best that is then known.
    pub fn run(mut self, mut dead_ends: u64, known: &mut Knowledge, effort: &mut Effort) -> bool {
        let mut root = None;
        let mut last_split: Option<usize> = None;
        loop {
            let node = examine(&mut self.fractional, known.ceiling(), effort);
            if let Some(unknown) = last_split.take() {
                known.record[unknown].0 += 1;
                known.record[unknown].1 += u64::from(matches!(node, Node::Refuted));
            }

            let bound = match node {
                Node::Stalled => return false,
                Node::Open(bound) => bound,
                Node::Refuted if dead_ends == 0 => return self.pending.is_empty(),
                Node::Refuted => {
                    dead_ends -= 1;
                    last_split = self.backtrack();
                    if last_split.is_none() {
                        return true;
                    }
                    continue;
                }
            };

            let root = root.get_or_insert_with(|| self.bound());
            if self.improves(known) {
                let is_cheapest = known.ceiling().is_some_and(|cost| root.exceeds(cost));
                if is_cheapest || known.is_content() {
                    return is_cheapest;
                }
                continue;
            }

            let split = self.choose(known);
            if let Some((bound, ceiling)) = bound.zip(known.ceiling()) {
                self.narrow_by_cost(&bound, ceiling);
            }
            match split {
                Some(unknown) => self.split(unknown),
                None => return false,
            }
            last_split = split;
        }
    }

    fn bound(&self) -> CostBound {
        let fractional = &self.fractional;
        CostBound::new(
            fractional.program,
            fractional.spans(),
            &fractional.multipliers(),
        )
    }

    /// Keeps the fractional solution if it is whole, valid and the best so far.
    fn improves(&self, known: &mut Knowledge) -> bool {
        let program = self.fractional.program;
        let values = &self.fractional.values()[..program.variables.len()];
        if values.iter().any(|&value| is_fractional(value)) {
            return false;
        }

        let values = Vec::from_iter(values.iter().map(|value| floor(value + 0.5)));
        let cost = program.cost_of(&values);
        let improves =
            known.ceiling().is_none_or(|ceiling| cost <= ceiling) && program.is_solved_by(&values);
        if improves {
            known.best = Some(Solution { values, cost });
        }
        improves
    }

    fn choose(&self, known: &Knowledge) -> Option<usize> {
        let values = self.fractional.values();
        let variables = self.fractional.program.variables.len();
        let score = |unknown: usize| {
            let fraction = values[unknown] - values[unknown].floor();
            let (tried, failed) = known.record[unknown];
            match self.style {
                Style::Dive if unknown < variables => fraction,
                Style::Dive => 0.0,
                Style::FailFirst => {
                    let rate = (failed + 1).to_f64() / (tried + 2).to_f64();
                    rate * (0.25 + fraction * (1.0 - fraction))
                }
            }
        };

        let open = (0..values.len()).filter(|&at| !self.fractional.spans()[at].is_fixed());
        let splittable = open.clone().filter(|&at| is_fractional(values[at]));
        let best = splittable.max_by(|&a, &b| score(a).total_cmp(&score(b)));

        // If all is whole and yet nothing is proved, any split helps.
        best.or_else(|| open.min())
    }

    fn narrow_by_cost(&mut self, bound: &CostBound, ceiling: i64) {
        for unknown in 0..self.fractional.spans().len() {
            let span = self.fractional.spans()[unknown];
            let narrowed = bound.narrowed(unknown, span, ceiling);
            if narrowed != span {
                self.restrict(unknown, narrowed);
            }
        }
    }

    fn split(&mut self, unknown: usize) {
        let span = self.fractional.spans()[unknown];
        if span.is_fixed() {
            return;
        }

        let value = self.fractional.values()[unknown];
        let below = floor(value).clamp(span.low, span.high - 1);
        let mut parts = [span.at_least(below + 1), span.up_to(below)];
        let is_row = unknown >= self.fractional.program.variables.len();
        if is_row && value - below.to_f64() < 0.5 {
            parts.reverse();
        }

        self.pending.push((self.trail.len(), unknown, parts[1]));
        self.restrict(unknown, parts[0]);
    }

    fn restrict(&mut self, unknown: usize, span: Span) {
        self.trail.push((unknown, self.fractional.spans()[unknown]));
        self.fractional.set_span(unknown, span);
    }

    /// Moves to the latest part not tried yet, and gives its unknown.
    fn backtrack(&mut self) -> Option<usize> {
        let (length, unknown, part) = self.pending.pop()?;
        for (restored, span) in self.trail.drain(length..).rev() {
            self.fractional.set_span(restored, span);
        }

        self.restrict(unknown, part);
        Some(unknown)
    }
}

fn is_fractional(value: f64) -> bool {
    (value - floor(value + 0.5).to_f64()).abs() > 2.0 * TOLERANCE
}
