//! Rows of fixed width, laid out for vector registers, and the operations on them.
//!
//! A set of lanes is a `u32` with one bit for each.

use crate::population::columns::Columns;

/// Sites to a leaf, and leaves to a branch. It is at most 32, so that a `u32` has a bit for each.
pub const LANES: usize = 32;

/// One value for each lane, aligned to a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes<T>(pub [T; LANES]);

/// The cap of each feature, by kind.
#[derive(Clone, Debug)]
pub struct Caps {
    pub categories: Vec<u32>,
    pub numbers: Vec<u32>,
    pub places: Vec<u32>,
}

impl Caps {
    pub fn of(columns: &Columns) -> Self {
        Self {
            categories: columns.categories.iter().map(|column| column.cap).collect(),
            numbers: columns.numbers.iter().map(|column| column.cap).collect(),
            places: columns.places.iter().map(|column| column.cap).collect(),
        }
    }
}

/// Goes through the features of one kind in one row of `data`, which holds row after row. For each
/// feature it gives the row's data, the cap, and the point's own value.
#[inline(always)]
pub fn features_in_row<'a, T, V: Copy>(
    data: &'a [T],
    row: usize,
    caps: &'a [u32],
    own: &'a [V],
) -> impl Iterator<Item = (&'a T, u32, V)> {
    data[row.wrapping_mul(caps.len())..]
        .iter()
        .zip(caps)
        .zip(own)
        .map(|((data, &cap), &own)| (data, cap, own))
}

/// Adds one feature's distance to each lane's sum.
///
/// No sum can wrap, because the caps add up to at most `GREATEST_DISTANCE`.
#[inline(always)]
pub fn add_to_lanes(sums: &mut [u32; LANES], distance: impl Fn(usize) -> u32) {
    let mut next = [0; LANES];
    for (lane, next) in next.iter_mut().enumerate() {
        *next = sums[lane].wrapping_add(distance(lane));
    }
    *sums = next;

    // This does the work of `keep_scalar`. It also forces a row of stores, which is what the
    // compiler most reliably turns into vector code.
    std::hint::black_box(sums);
}

/// Stops the compiler from vectorising the loop that calls it, so that it vectorises the lanes.
///
/// Left alone, it spreads the outer loop over features or leaves across a register, with gathers.
/// That is ten times slower than having the lanes side by side.
#[inline(always)]
pub fn keep_scalar() {
    std::hint::black_box(());
}

/// The set of lanes whose distance is within the limit.
#[inline(always)]
pub fn lanes_at_most(distances: &[u32; LANES], limit: u32) -> u32 {
    let mut set = 0;
    for (lane, &distance) in distances.iter().enumerate() {
        set |= u32::from(distance <= limit) << lane;
    }
    set
}

/// The set of the first `count` lanes. The count is from 1 to [`LANES`].
pub fn first_lanes(count: usize) -> u32 {
    u32::MAX >> (32 - count)
}

/// The lanes in a set, lowest first.
#[inline(always)]
#[expect(clippy::as_conversions, reason = "in a tuned loop; it only widens")]
pub fn lanes_in(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        // The remainder changes nothing, but shows the compiler that a lane needs no bounds check.
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize % LANES);
        set &= set.wrapping_sub(1);
        lowest
    })
}
