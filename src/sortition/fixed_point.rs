//! The unit in which parts of a seat are counted from one term to the next.

/// One seat.
pub const SEAT: i64 = 1 << 20;
