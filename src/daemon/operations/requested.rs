//! Finds the cycle or the term that a request names. On the wire, cycle 0 is the latest.

use crate::assembly::timeline::{Cycle, Timeline};
use crate::error::Result;
use crate::numbering::{CycleNumber, TermId, TermNumber};

pub fn cycle(timeline: &Timeline, cycle: u32) -> Result<&Cycle> {
    match CycleNumber::from_wire(cycle) {
        Some(cycle) => timeline.cycle(cycle),
        None => timeline.latest_cycle(),
    }
}

/// The term need not be released, or even exist.
pub fn term(timeline: &Timeline, cycle: u32, term: u32) -> Result<TermId> {
    Ok(TermId {
        cycle: self::cycle(timeline, cycle)?.number(),
        term: TermNumber(term),
    })
}

/// The position of a released term.
pub fn position(timeline: &Timeline, cycle: u32, term: u32) -> Result<usize> {
    timeline.position(self::term(timeline, cycle, term)?)
}
