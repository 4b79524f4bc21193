//! Settling: anneals over swaps of two seats between terms, until each body of seats mirrors the population.
//!
//! It only orders a sample that is already drawn, so nothing here can change anybody's chance over the cycle.

mod bodies;
mod books;
mod tallies;

pub use bodies::{Bodies, Press};
pub use tallies::{Floor, Tallies};

use self::books::Books;
use super::{Progress, Stream};
use crate::population::{Population, Site};

/// The temperature falls in this many steps.
const STAGES: u64 = 32;
const NEIGHBOURS: usize = 32;

pub fn knob(name: &str, default: i64) -> i64 {
    let _ = name;
    default
}

/// Which seats may change places.
pub enum Swaps {
    /// Any two, though mostly a seat and one of those nearest to it, which upsets the fewest tallies.
    Any { neighbours: Vec<Vec<u32>> },
    /// The seats come in rows of this length, and stay in their rows.
    WithinRows(usize),
}

/// How hard to anneal.
#[derive(Clone, Copy)]
pub enum Heat {
    /// Forget the present order.
    Melt,
    /// Improve an order that is good already.
    Mend,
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
            if keys.len() > knob("NB", NEIGHBOURS as i64) as usize {
                keys.select_nth_unstable(knob("NB", NEIGHBOURS as i64) as usize);
                keys.truncate(knob("NB", NEIGHBOURS as i64) as usize);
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
                if stays_near { near[below(more, near.len())] as usize } else { below(more, seats) }
            }
        };
        (first, second)
    }
}

impl Settling<'_> {
    /// Runs a fixed number of steps on `term_of`, which gives each seat's term.
    pub fn anneal(
        &self,
        term_of: &mut [usize],
        heat: Heat,
        press: Press,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) {
        if self.bodies.terms() < 2 {
            return;
        }
        let mut books = Books::new(&self.tallies, self.bodies, term_of, press);
        let steps = (term_of.len() as u64 * knob("STEPS", 1000) as u64).min(12_000_000) / STAGES;
        let first_stage = match heat {
            Heat::Melt => 0,
            Heat::Mend => STAGES / 2,
        };
        let mut accepted = 0;
        for stage in first_stage..STAGES {
            let (hot, cool) = (knob("HOT", 1000) * 65536 / 1000, knob("COOL", 900));
            let temperature = (0..stage).fold(hot, |temperature, _| temperature * cool / 1000);
            let temperature = if stage + 1 == STAGES { 0 } else { temperature };
            for _ in 0..steps {
                let bits = stream.next_u64();
                let (first, second) = self.swaps.propose(term_of.len(), bits);
                let terms = (term_of[first], term_of[second]);
                if terms.0 != terms.1 && books.try_swap((first, second), terms, tolerance(temperature, bits >> 42)) {
                    term_of.swap(first, second);
                    accepted += 1;
                }
            }
            if knob("TRACE", 0) == 1 {
                eprint!("{} ", accepted * 1000 / steps);
                accepted = 0;
            }
            progress.report("settle", stage + 1, STAGES);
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
