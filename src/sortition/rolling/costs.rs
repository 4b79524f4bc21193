//! What the choice of a panel minimises. Draws depend on every number here.

use super::SEAT;
use super::choice::Stage;
use super::content::{Balance, Turn};
use super::layout::{Group, Layout};

/// Gaps are measured in this many steps to a seat.
const STEPS: i64 = 256;

/// The cost of being one seat off, at a weight of 1.
pub const UNIT: i64 = STEPS * STEPS;

/// Of a panel that gives a group this many seats.
pub fn of_group(layout: &Layout, group: &Group, balance: Balance, stage: Stage, seats: i64) -> i64 {
    let due = layout.due(group.people);
    let gap = seats * SEAT - due;
    let so_far = gap + balance.to_mend(due);
    let since_start = so_far + balance.head_start;

    if group.is_range {
        return (square(gap) + square(since_start)) * 10 / 100;
    }

    let mut cost = steep(gap) + steep(since_start);
    cost += beyond(gap, 95) * 10;
    if stage == Stage::Term {
        cost += beyond(so_far, 100) * 10;
    }
    cost
}

/// Of a panel that gives this many seats to a neighbourhood.
pub fn of_neighbourhood(due: i64, seats: i64) -> i64 {
    square(seats * SEAT - due) * 3 / 100
}

/// What it adds to give a large site its `nth` seat of the term, from 1.
///
/// A site should hold its due rounded down or up, both in the panel and so far.
pub fn of_turn(turn: Turn, due: i64, stage: Stage, nth: i64) -> i64 {
    let for_due = |due: i64| {
        let is_owed = nth * SEAT <= due;
        let is_too_many = (nth - 1) * SEAT >= due;
        UNIT * (i64::from(is_too_many) - i64::from(is_owed))
    };

    let so_far = match stage {
        Stage::Term => for_due(due - turn.ahead),
        Stage::Discarded => 0,
    };
    (for_due(due) * 200 + so_far * 100) / 100
}

/// What it adds to take a seat that has waited. It is a gain, which grows ever faster.
pub fn of_wait(waited: u64, depth: u64) -> i64 {
    use crate::convert::Convert;
    let turnovers = waited.to_i64() * STEPS / depth.to_i64();
    -(turnovers * STEPS * 10 + turnovers * turnovers * 5) / 100
}

fn in_steps(gap: i64) -> i64 {
    gap.abs() / (SEAT / STEPS)
}

fn square(gap: i64) -> i64 {
    in_steps(gap).pow(2)
}

/// The fourth power up to two seats, and from there its tangent.
fn steep(gap: i64) -> i64 {
    let steps = in_steps(gap);
    let near = steps.min(2 * STEPS);
    near.pow(4) / UNIT + (steps - near) * 32 * STEPS
}

/// How far a gap lies beyond some hundredths of a seat.
fn beyond(gap: i64, hundredths: i64) -> i64 {
    (in_steps(gap) - STEPS * hundredths / 100).max(0) * STEPS
}
