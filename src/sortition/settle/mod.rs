//! Settling: swaps seats between terms, by simulated annealing, until each body of seats mirrors
//! the population.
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
/// Each stage's temperature is this percentage of the one before.
const COOLING_PERCENT: i64 = 92;
/// How many swaps are tried for each seat, over all stages.
const STEPS_PER_SEAT: u64 = 2_000;
/// The most swaps that are tried over all stages, however many seats there are.
const MOST_STEPS: u64 = 8_000_000;
/// While annealing, the cost of each seat by which a panel falls short of a floor.
const ANNEALING_PENALTY: i64 = 8 * UNIT_COST;
/// The same cost in each round of a repair. It starts low, so that floors are first met by the
/// swaps that harm the balance least.
const REPAIR_PENALTIES: [i64; 4] = [
    2 * UNIT_COST,
    8 * UNIT_COST,
    64 * UNIT_COST,
    1_024 * UNIT_COST,
];
/// A swap's first estimate leaves out the floors and all but two bodies. While annealing, what it
/// leaves out is assumed to lower the cost by this much at most.
const ANNEALING_MARGIN: i64 = 3 * UNIT_COST;
const TERMS_PER_EXTRA_CANDIDATE: usize = 12;
/// A sweep can be interrupted this often.
const STEPS_BETWEEN_STOPS: u64 = 4_096;

/// What settling balances, which bodies it judges, and which swaps it may make.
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
    /// A swap is rejected early if its estimate is this far over the limit. See [`Gaps::try_swap`].
    margin: i64,
    /// How many further partners are drawn for a mover. The one in the nearest term is taken.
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

    /// Tries to meet the missed floors. It takes only swaps that lower the cost, since every swap
    /// may break a floor that is not among the targets.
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

            // One random word is split three ways: 20 bits choose the mover, 22 its partner, and 22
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

/// How many terms lie between two. For one and the same term it is `usize::MAX`, so that a partner
/// in the same term is the last choice: that swap would change nothing.
#[inline]
fn terms_between(one: usize, other: usize) -> usize {
    one.abs_diff(other).checked_sub(1).unwrap_or(usize::MAX)
}

/// How much a swap may raise the cost and still be taken. This is the Metropolis rule in integers:
/// the temperature times -log2(u), where the 22 `bits` give a uniform u between 0 and 1.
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
