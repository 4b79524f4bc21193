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

impl Swaps {
    pub fn any(members: &Population) -> Self {
        let (seats, mut distances) = (members.sites() as u32, Vec::new());
        let nearest = |seat: Site| {
            members.distances_from(seat, &mut distances);
            // Ties go to the seats that follow, so that each seat has its own choice of equals.
            let (before, after) = distances.split_at(seat as usize);
            let others = after.iter().chain(before).zip(0..).filter(|&(&distance, _)| distance > 0);
            let mut keys: Vec<u64> = others.map(|(&distance, ahead)| u64::from(distance) << 32 | ahead).collect();
            if keys.len() > NEIGHBOURS {
                keys.select_nth_unstable(NEIGHBOURS);
                keys.truncate(NEIGHBOURS);
            }
            keys.sort_unstable();
            keys.iter().map(|&key| (seat + key as u32) % seats).collect()
        };
        Self::Any { neighbours: (0..seats).map(nearest).collect() }
    }

    /// Two seats, from 42 random bits. They need not be exactly uniform.
    fn propose(&self, seats: usize, bits: u64) -> (usize, usize) {
        let below = |bits: u64, bound: usize| (((bits & 0xf_ffff) * bound as u64) >> 20) as usize;
        let (first, more) = (below(bits, seats), bits >> 20);
        let second = match self {
            Self::WithinRows(length) => first - first % length + below(more, *length),
            Self::Any { neighbours } => {
                let near = &neighbours[first];
                let stays_near = (more >> 20) & 3 != 0 && !near.is_empty();
                // Twice narrowed, to favour the nearest.
                if stays_near {
                    near[below(more, below(more << 10, near.len()) + 1)] as usize
                } else {
                    below(more, seats)
                }
            }
        };
        (first, second)
    }
}

impl Settling<'_> {
    /// Runs a fixed number of steps on `term_of`, which gives each seat's term.
    pub fn anneal(&self, term_of: &mut [usize], press: Press, stream: &mut Stream, progress: &dyn Progress) {
        let mut books = Books::new(&self.tallies, self.bodies, term_of, Fines { panel: FINE, press });
        let mut temperature = FIRST_TEMPERATURE;
        for stage in 1..=STAGES {
            self.sweep(&mut books, term_of, temperature, HOPE, stream);
            temperature = if stage + 1 < STAGES { temperature * 92 / 100 } else { 0 };
            progress.report("settle", stage, STAGES);
        }
    }

    /// Meets newly pressed floors with as few swaps as it can, so as not to break others that it has not heard of.
    /// The fines rise from little, so that the cheapest cure is the one taken.
    pub fn repair(&self, term_of: &mut [usize], stream: &mut Stream) {
        for fine in [1, 2, 4, 16, 256, 256].map(|fine| fine * UNIT_COST) {
            let fines = Fines { panel: fine, press: Press::Weigh };
            self.sweep(&mut Books::new(&self.tallies, self.bodies, term_of, fines), term_of, 0, 4 * fine, stream);
        }
    }

    /// One stage's swaps.
    fn sweep(&self, books: &mut Books, term_of: &mut [usize], temperature: i64, hope: i64, stream: &mut Stream) {
        let seats = term_of.len() as u64;
        // A small sample has few swaps to try.
        let steps_per_seat = STEPS_PER_SEAT.min(16 * seats + 32);
        for _ in 0..(seats * steps_per_seat).min(MOST_STEPS) / STAGES {
            let bits = stream.next_u64();
            let (first, second) = self.swaps.propose(term_of.len(), bits);
            let (terms, limit) = ((term_of[first], term_of[second]), tolerance(temperature, bits >> 42));
            if terms.0 != terms.1 && books.try_swap((first, second), terms, limit, hope) {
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
