//! How far each body is from its due in each tally, and what a seat more or fewer would cost.

use super::bodies::Bodies;
use super::costs::{Fines, SEAT, cost};
use super::tallies::Tallies;

pub struct Books<'a> {
    tallies: &'a Tallies,
    bodies: &'a Bodies,
    fines: Fines,
    /// Body after body, for each tally: the seats held less those due, with the due rounded down.
    gaps: Vec<i32>,
    /// Alongside, two for each gap: the change in cost for a seat fewer, and for a seat more.
    prices: Vec<i64>,
    /// The tallies in which the two seats of a swap differ, doubled, plus one if it is the second seat's.
    changes: Vec<u32>,
}

impl<'a> Books<'a> {
    pub fn new(tallies: &'a Tallies, bodies: &'a Bodies, term_of: &[usize], fines: Fines) -> Self {
        let width = tallies.list.len();
        let mut held = vec![vec![0; width]; bodies.terms()];
        for (seat, &term) in term_of.iter().enumerate() {
            let own = tallies.of_seat[seat]
                .iter()
                .chain(&tallies.floors_of_seat[seat]);
            own.for_each(|&tally| held[term][tally as usize] += SEAT as i32);
        }
        let mut gaps = Vec::with_capacity(bodies.list.len() * width);
        for body in &bodies.list {
            let first = gaps.len();
            gaps.extend(
                tallies
                    .list
                    .iter()
                    .map(|tally| -((tally.part * body.seats * SEAT as u64 / tally.whole) as i32)),
            );
            for &term in &body.terms {
                gaps[first..]
                    .iter_mut()
                    .zip(&held[term])
                    .for_each(|(gap, held)| *gap += held);
            }
        }
        let mut books = Self {
            tallies,
            bodies,
            fines,
            prices: vec![0; 2 * gaps.len()],
            gaps,
            changes: Vec::new(),
        };
        (0..bodies.list.len())
            .for_each(|body| (0..width).for_each(|tally| books.shift(body, tally, 0)));
        books
    }

    /// Books a swap of two seats, now in these terms, if it raises the cost by less than `limit`. Most swaps are bad,
    /// so it gives up early if the weightiest bodies alone are over the limit by more than `hope`.
    pub fn try_swap(
        &mut self,
        seats: (usize, usize),
        terms: (usize, usize),
        limit: i64,
        hope: i64,
    ) -> bool {
        // The first seat leaves the bodies of one side, and the second joins them. On the other side it is the reverse.
        let sides = [
            (self.bodies.left(terms.0, terms.1), 0),
            (self.bodies.left(terms.1, terms.0), 1),
        ];
        self.list_changes(seats);
        if self.rise(&sides[0].0[..1], 0) + self.rise(&sides[1].0[..1], 1) >= limit + hope {
            return false;
        }
        self.list_changed_floors(seats);
        if self.rise(sides[0].0, 0) + self.rise(sides[1].0, 1) >= limit {
            return false;
        }
        let changes = std::mem::take(&mut self.changes);
        for (bodies, side) in sides {
            for &body in bodies {
                for &change in &changes {
                    self.shift(
                        body.into(),
                        (change / 2) as usize,
                        if (change ^ side) & 1 == 1 {
                            SEAT
                        } else {
                            -SEAT
                        },
                    );
                }
            }
        }
        self.changes = changes;
        true
    }

    fn rise(&self, bodies: &[u16], side: u32) -> i64 {
        let width = 2 * self.tallies.list.len();
        // No sum can overflow: it takes each price once at most, and there are under 2^25 of them, each below 2^37.
        bodies.iter().fold(0, |sum: i64, &body| {
            let prices = &self.prices[usize::from(body) * width..][..width];
            self.changes.iter().fold(sum, |sum, &change| {
                sum.wrapping_add(prices[(change ^ side) as usize])
            })
        })
    }

    fn list_changes(&mut self, (first, second): (usize, usize)) {
        let of_seat = &self.tallies.of_seat;
        self.changes.resize(2 * of_seat[first].len(), 0);
        let mut count = 0;
        // Written whether or not they differ, since a branch here would be guessed wrongly half the time.
        for (&one, &other) in of_seat[first].iter().zip(&of_seat[second]) {
            self.changes[count..count + 2].copy_from_slice(&[one << 1, other << 1 | 1]);
            count += 2 * usize::from(one != other);
        }
        self.changes.truncate(count);
    }

    fn list_changed_floors(&mut self, (first, second): (usize, usize)) {
        let floors_of_seat = &self.tallies.floors_of_seat;
        for (own, others, side) in [(first, second, 0), (second, first, 1)] {
            let only_own = floors_of_seat[own]
                .iter()
                .filter(|floor| floors_of_seat[others].binary_search(floor).is_err());
            self.changes.extend(only_own.map(|floor| floor << 1 | side));
        }
    }

    fn shift(&mut self, body: usize, tally: usize, by: i64) {
        let at = body * self.tallies.list.len() + tally;
        let gap = i64::from(self.gaps[at]) + by;
        let (body, kind) = (&self.bodies.list[body], self.tallies.list[tally].kind);
        let [fewer, now, more] =
            [gap - SEAT, gap, gap + SEAT].map(|gap| cost(body, kind, gap, self.fines));
        self.gaps[at] = gap as i32;
        self.prices[2 * at] = fewer - now;
        self.prices[2 * at + 1] = more - now;
    }
}
