//! Settling: anneals over swaps of two seats between terms, until each body of seats mirrors the
//! population.
//!
//! It only orders a sample that is already drawn, so nothing here can change anybody's chance over
//! the cycle. A seat is named by its index in that sample, and a term by its index in the cycle.

mod bodies;
mod costs;
mod gaps;
mod swaps;
mod targets;

pub use bodies::JudgedBodies;
pub use costs::PrefixFloors;
pub use swaps::Swaps;
pub use targets::{Floor, Targets};

use std::collections::BTreeSet;

use self::costs::{Penalties, UNIT_COST};
use self::gaps::{Gaps, Swap};
use self::swaps::roughly_below;
use super::{Progress, Stream};
use crate::convert::Convert;

/// The temperature falls in this many stages. The last takes only swaps that lower the cost.
const STAGES: u64 = 32;
const FIRST_TEMPERATURE: i64 = 3 * UNIT_COST;
/// Each stage keeps this much of the temperature.
const COOLING_PERCENT: i64 = 92;
/// In all stages together.
const STEPS_PER_SEAT: u64 = 2_000;
/// In all stages together.
const MOST_STEPS: u64 = 8_000_000;
/// For each seat that a panel lacks for a floor, while annealing.
const ANNEALING_PENALTY: i64 = 8 * UNIT_COST;
/// The same in each round of a repair. They rise from little, so that the cheapest cure is taken.
const REPAIR_PENALTIES: [i64; 4] = [
    2 * UNIT_COST,
    8 * UNIT_COST,
    64 * UNIT_COST,
    1_024 * UNIT_COST,
];
/// The most that the lesser bodies and the floors are expected to gain by a swap, while annealing.
const ANNEALING_MARGIN: i64 = 3 * UNIT_COST;
const TERMS_PER_EXTRA_CANDIDATE: usize = 12;
/// A sweep can be interrupted this often.
const STEPS_BETWEEN_STOPS: u64 = 4_096;

/// What to aim for in which bodies, and by which swaps.
pub struct Settling<'a> {
    pub targets: Targets,
    pub bodies: &'a JudgedBodies,
    pub swaps: Swaps,
}

/// One stage of swaps.
#[derive(Clone, Copy)]
struct Sweep<'a> {
    /// Every swap involves one of these seats.
    movers: &'a [u32],
    temperature: i64,
    /// How readily a swap is given up early. See [`Gaps::try_swap`].
    margin: i64,
    /// A mover's partner is the closest in time among one candidate and this many more.
    extra_candidates: usize,
}

impl Settling<'_> {
    /// Runs a fixed number of steps on `term_of`, which gives each seat's term.
    pub fn anneal(
        &self,
        term_of: &mut [usize],
        prefix_floors: PrefixFloors,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) {
        let penalties = Penalties {
            panel: ANNEALING_PENALTY,
            prefix_floors,
        };
        let mut gaps = Gaps::new(&self.targets, self.bodies, term_of, penalties);

        let all_seats: Vec<u32> = (0..term_of.len().to_u32()).collect();
        let mut sweep = Sweep {
            movers: &all_seats,
            temperature: FIRST_TEMPERATURE,
            margin: ANNEALING_MARGIN,
            extra_candidates: self.extra_candidates(),
        };

        for stage in 1..=STAGES {
            if stage == STAGES {
                sweep.temperature = 0;
            }
            self.sweep(&mut gaps, term_of, sweep, stream, progress);
            sweep.temperature = sweep.temperature * COOLING_PERCENT / 100;
            progress.report("settle", stage, STAGES);
        }
    }

    /// Meets some missed floors with as few swaps as it can, so as not to break others that are
    /// not among its targets.
    pub fn repair(
        &mut self,
        term_of: &mut [usize],
        missed: Vec<Floor>,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) {
        let concerned: BTreeSet<&u32> = missed.iter().flat_map(|floor| &floor.seats).collect();
        let concerned: Vec<u32> = concerned.into_iter().copied().collect();
        let all_seats: Vec<u32> = (0..term_of.len().to_u32()).collect();
        self.targets.add_floors(missed);

        for penalty in REPAIR_PENALTIES {
            let penalties = Penalties {
                panel: penalty,
                prefix_floors: PrefixFloors::Penalised,
            };
            let mut gaps = Gaps::new(&self.targets, self.bodies, term_of, penalties);

            let to_close_terms = Sweep {
                movers: &concerned,
                temperature: 0,
                margin: 4 * penalty,
                extra_candidates: self.extra_candidates(),
            };
            let to_any_term = Sweep {
                extra_candidates: 0,
                ..to_close_terms
            };
            let of_all_seats = Sweep {
                movers: &all_seats,
                margin: ANNEALING_MARGIN,
                ..to_close_terms
            };
            for sweep in [to_close_terms, to_any_term, of_all_seats] {
                self.sweep(&mut gaps, term_of, sweep, stream, progress);
            }
        }
    }

    /// In a long cycle, a swap across many terms upsets many prefixes. So the longer the cycle, the
    /// more a partner that is close in time is preferred.
    fn extra_candidates(&self) -> usize {
        self.bodies.terms() / TERMS_PER_EXTRA_CANDIDATE
    }

    fn sweep(
        &self,
        gaps: &mut Gaps,
        term_of: &mut [usize],
        sweep: Sweep,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) {
        let seats = term_of.len();
        // A small sample has few swaps to try.
        let steps_per_mover = STEPS_PER_SEAT.min(16 * seats.to_u64() + 32);
        let steps = (sweep.movers.len().to_u64() * steps_per_mover).min(MOST_STEPS) / STAGES;

        for step in 0..steps {
            if step.is_multiple_of(STEPS_BETWEEN_STOPS) {
                progress.stop_if_asked();
            }

            // One word serves a whole step: 20 bits for the mover, 22 for its partner and 22 for
            // the tolerance.
            let bits = stream.next_u64();
            let first = sweep.movers[roughly_below(bits, sweep.movers.len())].to_usize();
            let first_term = term_of[first];

            let mut second = self.swaps.partner(first, seats, bits >> 20);
            for _ in 0..sweep.extra_candidates {
                let candidate = self.swaps.partner(first, seats, stream.next_u64());
                let between = terms_between(first_term, term_of[candidate]);
                if between < terms_between(first_term, term_of[second]) {
                    second = candidate;
                }
            }

            let swap = Swap {
                first,
                second,
                first_term,
                second_term: term_of[second],
            };
            let limit = tolerance(sweep.temperature, bits >> 42);
            if swap.first_term != swap.second_term && gaps.try_swap(swap, limit, sweep.margin) {
                term_of.swap(first, second);
            }
        }
    }
}

/// A term counts as farthest of all from itself, since a swap within it changes nothing.
#[inline]
fn terms_between(one: usize, other: usize) -> usize {
    one.abs_diff(other).checked_sub(1).unwrap_or(usize::MAX)
}

/// The rise in cost that a swap may bring: the temperature times -log2 of a 22-bit fraction.
///
/// The logarithm has 8 binary places, and is taken as a straight line between powers of two.
#[inline]
fn tolerance(temperature: i64, bits: u64) -> i64 {
    let numerator = bits | 1;
    let whole = numerator.ilog2();
    let fraction = (numerator << 8 >> whole).cast_signed() - 256;

    let logarithm = (i64::from(whole) << 8) + fraction;
    (temperature * ((22 << 8) - logarithm)) >> 8
}
