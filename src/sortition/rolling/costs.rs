//! What the choice of a panel minimises. Draws depend on every number here.

use super::content::Standing;
use crate::convert::Convert;
use crate::sortition::SEAT;

/// Gaps are measured in this many steps to a seat.
const STEPS: i64 = 256;

/// What it costs that a category value is one seat off in the panel, leaving its fence aside.
pub const UNIT: i64 = STEPS * STEPS;

/// For each seat that a floor misses. Near centres have like floors, so these add up.
pub const MISSED_FLOOR: i64 = UNIT * 30 / 100;

/// Beyond its fence, a gap costs much more.
const PANEL_FENCE: Fence = Fence {
    at: STEPS * 95 / 100,
    units_a_seat: 20,
};
/// For the account with its head start.
const AIM_FENCE: Fence = Fence {
    at: STEPS * 75 / 100,
    units_a_seat: 8,
};
/// For the true account. A closer one would make chances in the first terms measurably unequal.
const ACCOUNT_FENCE: Fence = Fence {
    at: STEPS * 122 / 100,
    units_a_seat: 200,
};

struct Fence {
    at: i64,
    units_a_seat: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// A term of the random start, which is in no account.
    Discarded,
    Term,
}

/// Of a panel that gives this many seats to a category value.
pub fn of_value(due: i64, standing: Standing, stage: Stage, seats: i64) -> i64 {
    let gap = seats * SEAT - due;
    let so_far = gap + standing.capped_gap(due);
    let aimed = so_far + standing.head_start;

    let cost = steep(gap) + PANEL_FENCE.cost(gap) + 2 * steep(aimed) + AIM_FENCE.cost(aimed);
    match stage {
        Stage::Term => cost + ACCOUNT_FENCE.cost(so_far),
        Stage::Discarded => cost,
    }
}

/// The same for a range of a number or a place.
pub fn of_range(due: i64, standing: Standing, seats: i64) -> i64 {
    let gap = seats * SEAT - due;
    (square(gap) + square(gap + standing.capped_gap(due) + standing.head_start)) / 10
}

/// The same for a neighbourhood.
pub fn of_neighbourhood(due: i64, seats: i64) -> i64 {
    square(seats * SEAT - due) * 3 / 100
}

/// What it adds to give a site its `nth` seat of the panel, from 1. A site should hold its due,
/// rounded down or up.
pub fn of_site(due: i64, nth: i64) -> i64 {
    let is_owed = nth * SEAT <= due;
    let is_too_many = (nth - 1) * SEAT >= due;
    UNIT * (i64::from(is_too_many) - 10 * i64::from(is_owed))
}

/// The same for a site whose timetable gives it this many seats.
pub fn of_timetable(seats: i64, nth: i64) -> i64 {
    if nth <= seats { -20 * UNIT } else { 20 * UNIT }
}

/// What it adds to take a seat that has waited. It is a gain, which grows ever faster.
pub fn of_wait(waited: u64, depth: u64) -> i64 {
    let turnovers = waited.to_i64() * STEPS / depth.to_i64();
    -(2 * turnovers * STEPS + turnovers * turnovers) / 20
}

impl Fence {
    fn cost(&self, gap: i64) -> i64 {
        (in_steps(gap) - self.at).max(0) * STEPS * self.units_a_seat
    }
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
