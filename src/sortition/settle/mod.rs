//! Settling: anneals over swaps of two seats between terms, until each body of seats mirrors the population.
//!
//! It only orders a sample that is already drawn, so nothing here can change anybody's chance over the cycle.

mod bodies;
mod books;
mod costs;
mod tallies;

pub use bodies::Bodies;
pub use costs::Press;
pub use tallies::{Floor, Tallies};

use std::cmp::min_by_key;
use std::collections::BTreeSet;

use self::books::Books;
use self::costs::{Fines, UNIT_COST};
use super::{Progress, Stream};
use crate::population::{Population, Site};

/// The temperature falls in this many stages, to 92% each time, and the last takes only what improves.
const STAGES: u64 = 32;
const FIRST_TEMPERATURE: i64 = 3 * UNIT_COST;
const STEPS_PER_SEAT: u64 = 2_000;
const MOST_STEPS: u64 = 8_000_000;
/// For each seat that a panel lacks for a floor, while annealing.
const FINE: i64 = 8 * UNIT_COST;
/// The most that the lesser bodies and the floors are expected to gain by a swap, while annealing.
const HOPE: i64 = 3 * UNIT_COST;
const NEIGHBOURS: usize = 32;
const TERMS_PER_RIVAL: usize = 12;

/// Which seats may change places.
pub enum Swaps {
    /// Any two, though mostly a seat and one of those nearest to it, which upsets the fewest tallies.
    Any { neighbours: Vec<Vec<u32>> },
    /// The seats come in rows of this length, and stay in their rows.
    WithinRows(usize),
}

pub struct Settling<'a> {
    pub tallies: Tallies,
    pub bodies: &'a Bodies,
    pub swaps: Swaps,
}

/// One stage of swaps, each of which involves one of the movers.
#[derive(Clone, Copy)]
struct Sweep<'a> {
    movers: &'a [u32],
    temperature: i64,
    hope: i64,
    /// Each partner is the closest in time of one candidate and this many more.
    rivals: usize,
}

impl Swaps {
    pub fn any(members: &Population) -> Self {
        let (seats, mut distances) = (members.sites() as u32, Vec::new());
        let nearest = |seat: Site| {
            members.distances_from(seat, &mut distances);
            // Ties go to the seats that follow, so that each seat has its own choice of equals.
            let (before, after) = distances.split_at(seat as usize);
            let others = after
                .iter()
                .chain(before)
                .zip(0..)
                .filter(|&(&distance, _)| distance > 0);
            let mut keys: Vec<u64> = others
                .map(|(&distance, ahead)| u64::from(distance) << 32 | ahead)
                .collect();
            if keys.len() > NEIGHBOURS {
                keys.select_nth_unstable(NEIGHBOURS);
                keys.truncate(NEIGHBOURS);
            }
            keys.sort_unstable();
            keys.iter()
                .map(|&key| (seat + key as u32) % seats)
                .collect()
        };
        Self::Any {
            neighbours: (0..seats).map(nearest).collect(),
        }
    }

    /// A seat to swap with `first`, from 22 random bits. It need not be exactly uniform.
    fn partner(&self, first: usize, seats: usize, bits: u64) -> usize {
        match self {
            Self::WithinRows(length) => first - first % length + below(bits, *length),
            Self::Any { neighbours } => match &neighbours[first][..] {
                // Twice narrowed, to favour the nearest.
                near @ [_, ..] if (bits >> 20) & 3 != 0 => {
                    near[below(bits, below(bits << 10, near.len()) + 1)] as usize
                }
                _ => below(bits, seats),
            },
        }
    }
}

/// From the lowest 20 bits.
fn below(bits: u64, bound: usize) -> usize {
    (((bits & 0xf_ffff) * bound as u64) >> 20) as usize
}

impl Settling<'_> {
    /// Runs a fixed number of steps on `term_of`, which gives each seat's term.
    pub fn anneal(
        &self,
        term_of: &mut [usize],
        press: Press,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) {
        let mut books = Books::new(
            &self.tallies,
            self.bodies,
            term_of,
            Fines { panel: FINE, press },
        );
        let all: Vec<u32> = (0..term_of.len() as u32).collect();
        let mut temperature = FIRST_TEMPERATURE;
        for stage in 1..=STAGES {
            self.sweep(
                &mut books,
                term_of,
                Sweep {
                    movers: &all,
                    temperature,
                    hope: HOPE,
                    rivals: self.rivals(),
                },
                stream,
            );
            temperature = if stage + 1 < STAGES {
                temperature * 92 / 100
            } else {
                0
            };
            progress.report("settle", stage, STAGES);
        }
    }

    /// Meets some missed floors with as few swaps as it can, so as not to break others that it has not heard of.
    /// The fines rise from little, so that the cheapest cure is the one taken.
    pub fn repair(&mut self, term_of: &mut [usize], missed: Vec<Floor>, stream: &mut Stream) {
        let concerned: BTreeSet<u32> = missed
            .iter()
            .flat_map(|floor| &floor.seats)
            .copied()
            .collect();
        let concerned: Vec<u32> = concerned.into_iter().collect();
        let all: Vec<u32> = (0..term_of.len() as u32).collect();
        self.tallies.press(missed);
        for fine in [2, 8, 64, 1_024] {
            let fines = Fines {
                panel: fine * UNIT_COST,
                press: Press::Weigh,
            };
            let mut books = Books::new(&self.tallies, self.bodies, term_of, fines);
            let near = Sweep {
                movers: &concerned,
                temperature: 0,
                hope: 4 * fines.panel,
                rivals: self.rivals(),
            };
            for sweep in [
                near,
                Sweep { rivals: 0, ..near },
                Sweep {
                    movers: &all,
                    hope: HOPE,
                    ..near
                },
            ] {
                self.sweep(&mut books, term_of, sweep, stream);
            }
        }
    }

    /// In a long cycle a swap across many terms upsets many prefixes, so partners close in time are preferred.
    fn rivals(&self) -> usize {
        self.bodies.terms() / TERMS_PER_RIVAL
    }

    fn sweep(&self, books: &mut Books, term_of: &mut [usize], sweep: Sweep, stream: &mut Stream) {
        let seats = term_of.len();
        // A small sample has few swaps to try.
        let steps_per_mover = STEPS_PER_SEAT.min(16 * seats as u64 + 32);
        for _ in 0..(sweep.movers.len() as u64 * steps_per_mover).min(MOST_STEPS) / STAGES {
            let bits = stream.next_u64();
            let first = sweep.movers[below(bits, sweep.movers.len())] as usize;
            let partner = |bits| self.swaps.partner(first, seats, bits);
            let terms_between = |&seat: &usize| {
                term_of[seat]
                    .abs_diff(term_of[first])
                    .checked_sub(1)
                    .unwrap_or(usize::MAX)
            };
            let others = (0..sweep.rivals).map(|_| partner(stream.next_u64()));
            let second = others.fold(partner(bits >> 20), |best, other| {
                min_by_key(best, other, terms_between)
            });
            let (terms, limit) = (
                (term_of[first], term_of[second]),
                tolerance(sweep.temperature, bits >> 42),
            );
            if terms.0 != terms.1 && books.try_swap((first, second), terms, limit, sweep.hope) {
                term_of.swap(first, second);
            }
        }
    }
}

/// The rise in cost that a swap may bring: the temperature times -log2 of a 22-bit fraction, taken as straight between
/// powers of two.
fn tolerance(temperature: i64, bits: u64) -> i64 {
    let whole = (bits | 1).ilog2();
    let logarithm = (i64::from(whole) << 8) + (((bits | 1) << 8 >> whole) as i64 - 256);
    (temperature * ((22 << 8) - logarithm)) >> 8
}
