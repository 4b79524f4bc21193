//! A small solver for integer programs. Floats guide it, and integers decide.
//!
//! A solution is checked against every row. A part of the search is dropped only on a proof from
//! `proof` or `divisibility`. So rounding errors can make it give up, but never make it wrong.

mod basis;
mod branching;
mod divisibility;
mod node;
mod probing;
mod program;
mod proof;
mod simplex;

use super::effort::Effort;
use crate::sortition::Stream;
pub use branching::Solution;
use branching::{Attempt, Knowledge, Style};
pub use program::{Program, Row, Span};
use simplex::Simplex;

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
    let mut known = Knowledge {
        best: None,
        good_enough: good_enough.unwrap_or(i64::MIN),
        record: Vec::new(),
    };

    let proved = program.spans().iter().any(|span| span.is_empty())
        || dive(program, FIRST_DEAD_ENDS, &mut known, stream, effort)
        || (!known.is_content() && persist(program, &mut known, stream, effort));
    Answer {
        best: known.best,
        proved,
    }
}

fn dive(
    program: &Program,
    dead_ends: u64,
    known: &mut Knowledge,
    stream: &mut Stream,
    effort: &mut Effort,
) -> bool {
    let spans = program.spans();
    known
        .record
        .resize(known.record.len().max(spans.len()), (0, 0));

    let simplex = start(program, &spans, stream, effort);
    Attempt::new(simplex, Style::Dive).run(dead_ends, known, effort)
}

/// Starts over with ever more patience, since one bad early split can trap an attempt for long.
fn persist(
    program: &Program,
    known: &mut Knowledge,
    stream: &mut Stream,
    effort: &mut Effort,
) -> bool {
    let extended = program.with_overlaps();
    let mut spans = extended.spans();
    known.record.resize(spans.len(), (0, 0));

    let mut dead_ends = FIRST_DEAD_ENDS;
    while !effort.is_spent() && !known.is_content() {
        let simplex = start(&extended, &spans, stream, effort);
        match effort.part(4, |effort| probing::probe(simplex, known.ceiling(), effort)) {
            Some(narrowed) => spans = narrowed,
            None => return true,
        }
        if divisibility::remainders_refute(&extended, &spans, effort) {
            return true;
        }

        let simplex = start(&extended, &spans, stream, effort);
        if Attempt::new(simplex, Style::FailFirst).run(dead_ends, known, effort) {
            return true;
        }
        if !known.is_content() && dive(program, dead_ends, known, stream, effort) {
            return true;
        }
        dead_ends = dead_ends.saturating_mul(2);
    }
    false
}

fn start<'a>(
    program: &'a Program,
    spans: &[Span],
    stream: &mut Stream,
    effort: &mut Effort,
) -> Simplex<'a> {
    effort.spend(200 * spans.len());
    Simplex::new(program, spans, stream)
}
