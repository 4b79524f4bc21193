//! How far each body is from its due in each tally, and what a seat more or fewer would cost.

use super::bodies::{Bodies, Body, FULL_WEIGHT, Press};
use super::knob;
use super::tallies::{Kind, Tallies};

/// Gaps are counted in these parts of a seat, so a gap of one seat squares to 65,536.
const SEAT: i64 = 256;
/// More than all other costs of a swap together.
const FORBIDDEN: i64 = 1 << 36;

pub struct Books<'a> {
    tallies: &'a Tallies,
    bodies: &'a Bodies,
    press: Press,
    /// Body after body, for each tally: the seats held less those due, with the due rounded down.
    gaps: Vec<i32>,
    /// Alongside, two for each gap: the change in cost for a seat fewer, and for a seat more.
    prices: Vec<i64>,
    /// The tallies in which the two seats of a swap differ, doubled, plus one if it is the second seat's.
    changes: Vec<u32>,
    k: [i64; 8],
}

impl<'a> Books<'a> {
    pub fn new(tallies: &'a Tallies, bodies: &'a Bodies, term_of: &[usize], press: Press) -> Self {
        let width = tallies.list.len();
        let mut held = vec![vec![0; width]; bodies.terms()];
        for (seat, &term) in term_of.iter().enumerate() {
            let own = tallies.of_seat[seat].iter().chain(&tallies.floors_of_seat[seat]);
            own.for_each(|&tally| held[term][tally as usize] += SEAT as i32);
        }
        let mut gaps = Vec::with_capacity(bodies.list.len() * width);
        for body in &bodies.list {
            let first = gaps.len();
            gaps.extend(
                tallies.list.iter().map(|tally| -((tally.part * body.seats * SEAT as u64 / tally.whole) as i32)),
            );
            for &term in &body.terms {
                gaps[first..].iter_mut().zip(&held[term]).for_each(|(gap, held)| *gap += held);
            }
        }
        let k = [
            knob("C2", 100),
            knob("C4", 200),
            knob("SW", 10),
            knob("NW", 100),
            knob("GW", 25),
            knob("KNEE", 128),
            knob("CUT", 4),
            0,
        ];
        let mut books = Self { tallies, bodies, press, prices: vec![0; 2 * gaps.len()], gaps, changes: Vec::new(), k };
        (0..bodies.list.len()).for_each(|body| (0..width).for_each(|tally| books.shift(body, tally, 0)));
        books
    }

    /// Books a swap of two seats, now in these terms, if it raises the cost by no more than `tolerance`.
    pub fn try_swap(&mut self, seats: (usize, usize), terms: (usize, usize), tolerance: i64) -> bool {
        self.list_changes(seats);
        let width = 2 * self.tallies.list.len();
        // The first seat leaves the bodies of one side, and the second joins them. On the other side it is the reverse.
        let sides = [(self.bodies.left(terms.0, terms.1), 0), (self.bodies.left(terms.1, terms.0), 1)];
        let rise_in = |bodies: &[u16], side: u32| -> i64 {
            // No sum can overflow: there are under 2^26 prices, each below 2^37.
            bodies.iter().fold(0, |sum: i64, &body| {
                let prices = &self.prices[usize::from(body) * width..][..width];
                self.changes.iter().fold(sum, |sum, &change| sum.wrapping_add(prices[(change ^ side) as usize]))
            })
        };
        let weightiest: i64 = sides.iter().map(|&(bodies, side)| rise_in(&bodies[..1], side)).sum();
        if weightiest > tolerance + self.k[6] * SEAT * SEAT / 4
            && self.tallies.floors_of_seat[seats.0] == self.tallies.floors_of_seat[seats.1]
        {
            return false;
        }
        if weightiest + sides.iter().map(|&(bodies, side)| rise_in(&bodies[1..], side)).sum::<i64>() > tolerance {
            return false;
        }
        let changes = std::mem::take(&mut self.changes);
        for (bodies, side) in sides {
            for &body in bodies {
                for &change in &changes {
                    self.shift(body.into(), (change / 2) as usize, if (change ^ side) & 1 == 1 { SEAT } else { -SEAT });
                }
            }
        }
        self.changes = changes;
        true
    }

    fn list_changes(&mut self, (first, second): (usize, usize)) {
        let Tallies { of_seat, floors_of_seat, .. } = self.tallies;
        self.changes.resize(2 * of_seat[first].len(), 0);
        let mut count = 0;
        // Written whether or not they differ, since a branch here would be guessed wrongly half the time.
        for (&one, &other) in of_seat[first].iter().zip(&of_seat[second]) {
            self.changes[count..count + 2].copy_from_slice(&[one << 1, other << 1 | 1]);
            count += 2 * usize::from(one != other);
        }
        self.changes.truncate(count);
        for (own, others, side) in [(first, second, 0), (second, first, 1)] {
            let only_own =
                floors_of_seat[own].iter().filter(|floor| floors_of_seat[others].binary_search(floor).is_err());
            self.changes.extend(only_own.map(|floor| floor << 1 | side));
        }
    }

    fn shift(&mut self, body: usize, tally: usize, by: i64) {
        let at = body * self.tallies.list.len() + tally;
        let gap = i64::from(self.gaps[at]) + by;
        let [fewer, now, more] = [gap - SEAT, gap, gap + SEAT]
            .map(|gap| self.cost(&self.bodies.list[body], self.tallies.list[tally].kind, gap));
        self.gaps[at] = gap as i32;
        self.prices[2 * at] = fewer - now;
        self.prices[2 * at + 1] = more - now;
    }

    fn cost(&self, body: &Body, kind: Kind, gap: i64) -> i64 {
        let size = gap.abs();
        let bounded = |size: i64| if size < 4 * SEAT { size * size } else { 8 * SEAT * size - 16 * SEAT * SEAT };
        let square = bounded(size);
        let k = &self.k;
        let spread = match kind {
            Kind::Category => square * k[0] + bounded((size - k[5]).max(0)) * k[1] * 4,
            Kind::Site => square * k[2],
            Kind::Neighbourhood => square * k[3] / 10,
            Kind::Range => square * k[4],
            Kind::Floor | Kind::Ignored => 0,
        };
        let missing = if matches!(kind, Kind::Floor | Kind::Site) { (-gap).max(0) / SEAT } else { 0 };
        let fine = match self.press {
            Press::Keep if body.is_prefix && kind == Kind::Floor => FORBIDDEN,
            _ if body.is_prefix => 64 * SEAT * SEAT,
            _ if body.terms.len() == 1 => 32 * SEAT * SEAT,
            _ => 0,
        };
        spread * body.weight / (100 * FULL_WEIGHT) + missing * fine
    }
}
