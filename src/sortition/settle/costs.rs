//! The cost that settling lowers. A gap is the difference between the seats that a body holds in a
//! target and the seats that it is due there, and each gap has a cost.

use super::bodies::{FULL_WEIGHT, JudgedBody};
use super::targets::TargetKind;

/// Gaps are fixed-point numbers, in which one seat is this much.
pub const SEAT: i64 = 256;
/// The square of a gap of one seat.
pub const UNIT_COST: i64 = SEAT * SEAT;
/// The cost of breaking an enforced floor. It exceeds anything that a swap can gain.
const FORBIDDEN: i64 = 1 << 36;

/// What a body pays for falling short of a floor.
#[derive(Clone, Copy)]
pub struct Penalties {
    /// For each seat that a panel lacks.
    pub panel: i64,
    pub prefix_floors: PrefixFloors,
}

/// How the floors of prefixes are treated. Those of panels are only ever penalised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PrefixFloors {
    /// Missing one costs twice what it does in a panel.
    Penalised,
    /// They are met already, and no swap may break one.
    Enforced,
}

/// `gap` is the seats held less those due, in parts of a seat.
pub fn cost(body: &JudgedBody, kind: TargetKind, gap: i64, penalties: Penalties) -> i64 {
    let size = gap.abs();
    let hundredths = match kind {
        // Reports show the largest gap of any category, so large gaps cost extra. Rounding alone
        // can leave half a seat, so the extra cost starts there. A gap of a whole seat costs more
        // again, since the category then has neither its share rounded down nor rounded up.
        TargetKind::Category => {
            let beyond_half = (size - SEAT / 2).max(0);
            let broken_quota = UNIT_COST * i64::from(size >= SEAT);
            100 * (square(size) + 8 * square(beyond_half) + broken_quota)
        }
        TargetKind::Neighbourhood => 30 * square(size),
        TargetKind::Range => 25 * square(size),
        TargetKind::Site => 10 * square(size),
        TargetKind::Floor | TargetKind::Ignored => 0,
    };
    let imbalance = hundredths * body.weight / (100 * FULL_WEIGHT);

    // A site is a ball of radius 0, so it has a floor too.
    let has_floor = matches!(kind, TargetKind::Floor | TargetKind::Site);
    let seats_lacking = if has_floor { (-gap).max(0) / SEAT } else { 0 };

    imbalance + seats_lacking * penalty_per_seat(body, kind, penalties)
}

#[inline]
fn penalty_per_seat(body: &JudgedBody, kind: TargetKind, penalties: Penalties) -> i64 {
    let is_enforced =
        kind == TargetKind::Floor && penalties.prefix_floors == PrefixFloors::Enforced;
    let is_panel = body.terms.len() == 1;

    if body.is_prefix && is_enforced {
        FORBIDDEN
    } else if body.is_prefix {
        2 * penalties.panel
    } else if is_panel {
        penalties.panel
    } else {
        0
    }
}

/// The square of a gap of up to four seats. Beyond that it grows linearly, so that one large gap
/// cannot cost more than breaking a floor.
fn square(size: i64) -> i64 {
    if size < 4 * SEAT {
        size * size
    } else {
        8 * SEAT * size - 16 * UNIT_COST
    }
}
