//! What settling lowers: a cost for each gap between the seats that a body holds in a tally and those that it is due.

use super::bodies::{Body, FULL_WEIGHT};
use super::tallies::Kind;

/// Gaps are counted in these parts of a seat.
pub const SEAT: i64 = 256;
/// The square of a gap of one seat.
pub const UNIT_COST: i64 = SEAT * SEAT;
/// More than all other costs of a swap together.
const FORBIDDEN: i64 = 1 << 36;

/// How the floors of prefixes are treated. Those of panels are only ever fined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Press {
    /// They are fined twice as much.
    Weigh,
    /// They are met, and no swap may break one.
    Keep,
}

#[derive(Clone, Copy)]
pub struct Fines {
    /// For each seat that a panel lacks for a floor.
    pub panel: i64,
    pub press: Press,
}

pub fn cost(body: &Body, kind: Kind, gap: i64, fines: Fines) -> i64 {
    let size = gap.abs();
    let hundredths = match kind {
        // The largest gap is what people see. Half a seat cannot be helped, and a whole one breaks a quota.
        Kind::Category => {
            100 * (square(size)
                + 8 * square((size - SEAT / 2).max(0))
                + UNIT_COST * i64::from(size >= SEAT))
        }
        Kind::Neighbourhood => 30 * square(size),
        Kind::Range => 25 * square(size),
        Kind::Site => 10 * square(size),
        Kind::Floor | Kind::Ignored => 0,
    };
    let lacking = if matches!(kind, Kind::Floor | Kind::Site) {
        (-gap).max(0) / SEAT
    } else {
        0
    };
    let fine = match (body.is_prefix, body.terms.len()) {
        (true, _) if kind == Kind::Floor && fines.press == Press::Keep => FORBIDDEN,
        (true, _) => 2 * fines.panel,
        (false, 1) => fines.panel,
        (false, _) => 0,
    };
    hundredths * body.weight / (100 * FULL_WEIGHT) + lacking * fine
}

/// Beyond four seats it goes on in a straight line, so that no gap outweighs a floor.
fn square(size: i64) -> i64 {
    if size < 4 * SEAT {
        size * size
    } else {
        8 * SEAT * size - 16 * UNIT_COST
    }
}
