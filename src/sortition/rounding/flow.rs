//! The fractions on a network's edges, and the one move that changes them.
//!
//! That chances are exact rests on this file alone.

use std::mem;

use crate::population::Site;

/// Given the numbers of favourable and of possible cases, comes up true with that probability.
pub type Coin<'a> = &'a mut dyn FnMut(u64, u64) -> bool;

/// Edges, each with a whole amount other than zero, such that as much enters every node as leaves
/// it. In a cycle each amount is 1 or -1.
pub type Circulation = Vec<(usize, i64)>;

pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// The part of a seat that it carries before rounding, above 0 and below the unit.
    pub fraction: u64,
    /// Present on the edges from a pool to a site, which are those that count towards totals.
    pub joins: Option<PoolSite>,
}

#[derive(Clone, Copy)]
pub struct PoolSite {
    pub pool: u32,
    pub site: Site,
}

/// The state of one rounding.
pub struct Flow<'a> {
    pub edges: &'a [Edge],
    /// One whole seat.
    unit: u64,
    /// By edge, from 0 to the unit.
    fractions: Vec<u64>,
    /// Scratch space by edge for `combine`, which leaves it all zero.
    sums: Vec<i64>,
}

/// How far a circulation can be pushed each way.
pub struct Room {
    pub forwards: Limit,
    pub backwards: Limit,
}

/// How many times a circulation fits one way, and the edge that stops it.
///
/// The order of the fields breaks ties between edges, so draws depend on it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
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

    /// Whether the edge has been rounded up.
    pub fn is_full(&self, edge: usize) -> bool {
        self.fractions[edge] == self.unit
    }

    /// Whether the edge has been rounded, up or down.
    pub fn is_whole(&self, edge: usize) -> bool {
        self.fractions[edge] == 0 || self.is_full(edge)
    }

    /// Pushes a circulation as far as it goes one way or the other, at odds that make the expected
    /// move zero.
    ///
    /// Returns the edge that stopped it, unless it is empty. A cycle leaves that edge whole.
    pub fn push(&mut self, circulation: &Circulation, coin: Coin) -> Option<usize> {
        let Room {
            forwards,
            backwards,
        } = self.room(circulation)?;
        if forwards.times == 0 || backwards.times == 0 {
            return Some(forwards.min(backwards).edge);
        }

        let goes_forwards = coin(backwards.times, forwards.times + backwards.times);
        let limit = if goes_forwards { forwards } else { backwards };

        for &(edge, amount) in circulation {
            let mass = limit.times * amount.unsigned_abs();
            if (amount > 0) == goes_forwards {
                self.fractions[edge] += mass;
            } else {
                self.fractions[edge] -= mass;
            }
        }
        Some(limit.edge)
    }

    /// The least room that any of the circulation's edges leaves, unless it has no edges.
    pub fn room(&self, circulation: &Circulation) -> Option<Room> {
        circulation
            .iter()
            .map(|&(edge, amount)| self.room_on(edge, amount))
            .reduce(|least, next| Room {
                forwards: least.forwards.min(next.forwards),
                backwards: least.backwards.min(next.backwards),
            })
    }

    #[inline]
    fn room_on(&self, edge: usize, amount: i64) -> Room {
        let limit = |mass: u64| Limit {
            times: mass / amount.unsigned_abs(),
            edge,
        };
        let until_full = limit(self.unit - self.fractions[edge]);
        let until_empty = limit(self.fractions[edge]);

        if amount > 0 {
            Room {
                forwards: until_full,
                backwards: until_empty,
            }
        } else {
            Room {
                forwards: until_empty,
                backwards: until_full,
            }
        }
    }

    /// The sum of some circulations, each taken a whole number of times.
    pub fn combine<'c>(
        &mut self,
        terms: impl IntoIterator<Item = (&'c Circulation, i64)>,
    ) -> Circulation {
        let mut combined = Circulation::new();
        for (circulation, times) in terms {
            if times == 0 {
                continue;
            }
            for &(edge, amount) in circulation {
                self.sums[edge] += amount * times;
                combined.push((edge, 0));
            }
        }

        // An edge may be listed several times. Its first entry takes the sum and resets it to zero,
        // so its later entries are dropped.
        combined.retain_mut(|(edge, amount)| {
            *amount = mem::take(&mut self.sums[*edge]);
            *amount != 0
        });
        combined
    }
}
