//! The fractions on a network's edges, and the one move that changes them. Exact chances rest on this file alone.

use crate::population::Site;

/// Comes up true in the first number of cases out of the second.
pub type Coin<'a> = &'a mut dyn FnMut(u64, u64) -> bool;

/// Whole amounts on edges, none of them zero, that add up to nothing at every node. In a cycle each is 1 or -1.
pub type Circulation = Vec<(usize, i64)>;

pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// Above 0 and below the unit.
    pub fraction: u64,
    /// The pool and site, on the edges that join the two.
    pub load: Option<(u32, Site)>,
}

pub struct Flow<'a> {
    pub edges: &'a [Edge],
    unit: u64,
    /// From 0 to the unit.
    fractions: Vec<u64>,
    /// All zero between calls of `combine`.
    sums: Vec<i64>,
}

/// How many times a circulation fits one way, and the edge that stops it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Room {
    pub times: u64,
    edge: usize,
}

impl<'a> Flow<'a> {
    pub fn new(edges: &'a [Edge], unit: u64) -> Self {
        Self {
            edges,
            unit,
            fractions: edges.iter().map(|edge| edge.fraction).collect(),
            sums: vec![0; edges.len()],
        }
    }

    pub fn is_full(&self, edge: usize) -> bool {
        self.fractions[edge] == self.unit
    }

    pub fn is_whole(&self, edge: usize) -> bool {
        self.fractions[edge] == 0 || self.is_full(edge)
    }

    /// Forwards and backwards; `None` for an empty circulation.
    pub fn room(&self, circulation: &Circulation) -> Option<(Room, Room)> {
        let rooms = circulation.iter().map(|&(edge, amount)| {
            let room = |mass: u64| Room {
                times: mass / amount.unsigned_abs(),
                edge,
            };
            let (above, below) = (
                room(self.unit - self.fractions[edge]),
                room(self.fractions[edge]),
            );
            if amount > 0 {
                (above, below)
            } else {
                (below, above)
            }
        });
        rooms.reduce(|least, next| (least.0.min(next.0), least.1.min(next.1)))
    }

    /// Goes as far as it can one way or the other, at odds that make the expected move zero. Returns the edge that
    /// stopped it, which a cycle leaves whole.
    pub fn push(&mut self, circulation: &Circulation, coin: Coin) -> Option<usize> {
        let (forwards, backwards) = self.room(circulation)?;
        if forwards.times == 0 || backwards.times == 0 {
            return Some(forwards.min(backwards).edge);
        }
        let goes_forwards = coin(backwards.times, forwards.times + backwards.times);
        let room = if goes_forwards { forwards } else { backwards };
        for &(edge, amount) in circulation {
            let mass = room.times * amount.unsigned_abs();
            if (amount > 0) == goes_forwards {
                self.fractions[edge] += mass;
            } else {
                self.fractions[edge] -= mass;
            }
        }
        Some(room.edge)
    }

    /// The sum of some circulations, each taken a whole number of times.
    pub fn combine<'c>(
        &mut self,
        parts: impl IntoIterator<Item = (&'c Circulation, i64)>,
    ) -> Circulation {
        let mut sum = Circulation::new();
        for (part, times) in parts.into_iter().filter(|&(_, times)| times != 0) {
            for &(edge, amount) in part {
                self.sums[edge] += amount * times;
                sum.push((edge, 0));
            }
        }
        sum.retain_mut(|(edge, amount)| {
            *amount = std::mem::take(&mut self.sums[*edge]);
            *amount != 0
        });
        sum
    }
}
