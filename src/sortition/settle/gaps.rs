//! A table of the gap of each body in each target, with its two prices: how the cost would change
//! with one seat fewer, and with one seat more.
//!
//! Settling spends most of its time here, so a swap is priced by table look-ups alone.

use super::bodies::JudgedBodies;
use super::costs::{Penalties, SEAT, cost};
use super::targets::Targets;
use crate::convert::Convert;

/// Marks an entry of `Gaps::changes` as a target of the swap's first seat. Passed as `leaver`, it
/// says that the first seat leaves the given bodies and the second joins them.
const FIRST: u32 = 0;
/// The same for the second seat.
const SECOND: u32 = 1;

pub struct Gaps<'a> {
    targets: &'a Targets,
    bodies: &'a JudgedBodies,
    penalties: Penalties,
    /// The seats held less those due, where a seat is `SEAT` and the due is rounded down. There is
    /// a row for each body and a column for each target.
    gaps: Vec<i32>,
    /// Two for each gap: the change in cost for a seat fewer, and then for a seat more.
    prices: Vec<i64>,
    /// The targets that the current swap changes, which are those that hold only one of its two
    /// seats. Each entry is `2 * target + FIRST` or `2 * target + SECOND`, by which seat that is.
    ///
    /// In `change ^ leaver` the low bit is 0 if the target loses a seat and 1 if it gains one. That
    /// is the index of the right price in a body's row of `prices`.
    changes: Vec<u32>,
}

/// Two seats, and the different terms that they are in before the swap.
#[derive(Clone, Copy)]
pub struct Swap {
    pub first: usize,
    pub second: usize,
    pub first_term: usize,
    pub second_term: usize,
}

impl<'a> Gaps<'a> {
    pub fn new(
        targets: &'a Targets,
        bodies: &'a JudgedBodies,
        term_of: &[usize],
        penalties: Penalties,
    ) -> Self {
        let gaps = first_gaps(targets, bodies, term_of);
        let mut table = Self {
            targets,
            bodies,
            penalties,
            prices: vec![0; 2 * gaps.len()],
            gaps,
            changes: Vec::new(),
        };

        // A shift by 0 leaves the gap as it is, and fills in its prices.
        for body in 0..bodies.list.len() {
            for target in 0..targets.list.len() {
                table.shift(body, target, 0);
            }
        }
        table
    }

    /// Records a swap and returns true, if it raises the cost by less than `limit`.
    ///
    /// Most swaps are rejected, so a cheap estimate comes first. It counts only the heaviest body
    /// that each seat leaves, and no floors. If that is over the limit by `margin` or more, the
    /// swap is rejected at once.
    pub fn try_swap(&mut self, swap: Swap, limit: i64, margin: i64) -> bool {
        let left_by_first = self.bodies.left(swap.first_term, swap.second_term);
        let left_by_second = self.bodies.left(swap.second_term, swap.first_term);

        self.list_changes(swap);
        let estimate =
            self.rise(&left_by_first[..1], FIRST) + self.rise(&left_by_second[..1], SECOND);
        if estimate >= limit + margin {
            return false;
        }

        self.list_changed_floors(swap.first, swap.second, FIRST);
        self.list_changed_floors(swap.second, swap.first, SECOND);
        if self.rise(left_by_first, FIRST) + self.rise(left_by_second, SECOND) >= limit {
            return false;
        }

        self.apply_changes(left_by_first, FIRST);
        self.apply_changes(left_by_second, SECOND);
        true
    }

    /// Lists the changes in all targets but the floors.
    fn list_changes(&mut self, swap: Swap) {
        let of_first = &self.targets.of_seat[swap.first];
        let of_second = &self.targets.of_seat[swap.second];
        self.changes.resize(2 * of_first.len(), 0);

        // Every pair is written, and `count` moves past it only if its targets differ. An `if`
        // would be slower, since the processor would mispredict it half the time.
        let mut count = 0;
        for (&one, &other) in of_first.iter().zip(of_second) {
            let pair = [one << 1 | FIRST, other << 1 | SECOND];
            self.changes[count..count + 2].copy_from_slice(&pair);
            count += 2 * usize::from(one != other);
        }
        self.changes.truncate(count);
    }

    /// Adds the floors that `seat` counts for and `other` does not. `owner` says which seat it is.
    #[inline]
    fn list_changed_floors(&mut self, seat: usize, other: usize, owner: u32) {
        let floors_of_seat = &self.targets.floors_of_seat;
        for floor in &floors_of_seat[seat] {
            if floors_of_seat[other].binary_search(floor).is_err() {
                self.changes.push(floor << 1 | owner);
            }
        }
    }

    /// What the listed changes would add to the cost of these bodies.
    #[expect(clippy::as_conversions, reason = "settling's innermost loop")]
    fn rise(&self, bodies: &[u16], leaver: u32) -> i64 {
        let width = 2 * self.targets.list.len();

        // The sum cannot overflow, so it goes unchecked. It takes each price once at most, and
        // there are fewer than 2^25 of them, each below 2^37.
        let mut sum: i64 = 0;
        for &body in bodies {
            let prices = &self.prices[usize::from(body) * width..][..width];
            for &change in &self.changes {
                sum = sum.wrapping_add(prices[(change ^ leaver) as usize]);
            }
        }
        sum
    }

    fn apply_changes(&mut self, bodies: &[u16], leaver: u32) {
        let changes = std::mem::take(&mut self.changes);
        for &body in bodies {
            for &change in &changes {
                let target = (change >> 1).to_usize();
                let by = if change & 1 == leaver { -SEAT } else { SEAT };
                self.shift(usize::from(body), target, by);
            }
        }
        self.changes = changes;
    }

    /// Moves one gap, and works out its prices anew.
    fn shift(&mut self, body: usize, target: usize, by: i64) {
        let place = body * self.targets.list.len() + target;
        let gap = i64::from(self.gaps[place]) + by;

        let body = &self.bodies.list[body];
        let kind = self.targets.list[target].kind;
        let [with_fewer, as_it_is, with_more] =
            [gap - SEAT, gap, gap + SEAT].map(|gap| cost(body, kind, gap, self.penalties));

        self.gaps[place] = narrow(gap);
        self.prices[2 * place] = with_fewer - as_it_is;
        self.prices[2 * place + 1] = with_more - as_it_is;
    }
}

/// The gaps, body after body, when each seat is in the term that `term_of` gives.
fn first_gaps(targets: &Targets, bodies: &JudgedBodies, term_of: &[usize]) -> Vec<i32> {
    let width = targets.list.len();

    let mut held_by_term = vec![vec![0; width]; bodies.terms()];
    for (seat, &term) in term_of.iter().enumerate() {
        let floors = &targets.floors_of_seat[seat];
        for target in targets.of_seat[seat].iter().chain(floors) {
            held_by_term[term][target.to_usize()] += narrow(SEAT);
        }
    }

    let mut gaps = Vec::with_capacity(bodies.list.len() * width);
    for body in &bodies.list {
        let start = gaps.len();
        for target in &targets.list {
            let due = target.due.of(body.seats * SEAT.to_u64());
            gaps.push(-narrow(due.to_i64()));
        }

        for &term in &body.terms {
            for (gap, held) in gaps[start..].iter_mut().zip(&held_by_term[term]) {
                *gap += held;
            }
        }
    }
    gaps
}

/// Gaps are stored in 32 bits, which the limits on seats and features leave room for.
#[inline]
#[expect(clippy::as_conversions, reason = "settling's innermost loop")]
fn narrow(parts: i64) -> i32 {
    parts as i32
}
