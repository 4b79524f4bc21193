//! Chooses the directions in which to push: Deville and Tillé's cube method, on a network's cycles.
//!
//! With p totals, some mix of any p + 1 cycles leaves them all unchanged. The *flight* pushes along
//! such mixes. When none is left, the *landing* gives up totals, one at a time, until there is one.
//!
//! The mixes are found in fixed point, so they balance only very nearly. Whatever they are, they
//! are whole circulations, and pushing them cannot change a chance.

use std::mem;

use super::flow::{Circulation, Coin, Flow};
use super::forest::Forest;
use super::mixes::{Mix, eliminate, is_sound, null_space};
use super::totals::Totals;
use crate::convert::Convert;
use crate::sortition::Progress;

/// About how many times a rounding reports its progress.
const REPORTS: usize = 64;

/// Makes every edge whole, one batch of cycles at a time.
///
/// Without totals a batch is a single cycle, and this is plain rounding.
pub fn round(flow: &mut Flow, nodes: usize, totals: &Totals, coin: Coin, progress: &dyn Progress) {
    let edges = flow.edges.len();
    let report = |done: usize| progress.report("round", done.to_u64(), edges.to_u64());

    let mut forest = Forest::new(flow.edges, nodes);
    // The fractional edges outside the forest, as a stack with the next one on top.
    let mut waiting: Vec<usize> = (0..edges).rev().collect();
    let mut held_totals: Vec<usize> = (0..totals.len()).collect();
    let mut next_report = 0;

    loop {
        progress.stop_if_asked();
        let batch_size = 2 * held_totals.len() + 1;
        let batch = take_batch(batch_size, &mut forest, &mut waiting);
        if batch.is_empty() {
            break;
        }

        let mixes = balanced_mixes(flow, &batch, totals, &mut held_totals);
        flight(flow, batch.clone(), mixes, coin);
        return_batch(&batch, flow, &mut forest, &mut waiting);

        let done = edges - waiting.len();
        if done > next_report {
            report(next_report);
            next_report = done + edges / REPORTS;
        }
    }

    report(edges);
}

/// Adds waiting edges to the forest until they have closed `size` cycles, or none is left.
fn take_batch(size: usize, forest: &mut Forest, waiting: &mut Vec<usize>) -> Vec<Circulation> {
    let mut batch = Vec::new();

    while batch.len() < size
        && let Some(edge) = waiting.pop()
    {
        if let Some(cycle) = forest.add(edge) {
            batch.push(cycle);
        }
    }
    batch
}

/// Cuts the batch's edges that have become whole out of the forest. The edges that closed its
/// cycles wait again, in their former order, if they are still fractional.
fn return_batch(batch: &[Circulation], flow: &Flow, forest: &mut Forest, waiting: &mut Vec<usize>) {
    for cycle in batch.iter().rev() {
        for &(edge, _) in cycle {
            if flow.is_whole(edge) {
                forest.remove(edge);
            }
        }

        let (closing_edge, _) = cycle[0];
        if !flow.is_whole(closing_edge) {
            waiting.push(closing_edge);
        }
    }
}

/// At least one mix of the cycles that keeps the held totals, with as much landing as that takes.
fn balanced_mixes(
    flow: &Flow,
    cycles: &[Circulation],
    totals: &Totals,
    held_totals: &mut Vec<usize>,
) -> Vec<Mix> {
    let shifts: Vec<Vec<i64>> = cycles
        .iter()
        .map(|cycle| totals.shifts(flow.edges, cycle))
        .collect();

    loop {
        let shifted_totals: Vec<usize> = held_totals
            .iter()
            .copied()
            .filter(|&total| shifts.iter().any(|cycle_shifts| cycle_shifts[total] != 0))
            .collect();

        let mixes = null_space(&shifts, &shifted_totals);
        if !mixes.is_empty() {
            return mixes;
        }

        let given_up = landing_step(flow, cycles, &shifts, &shifted_totals);
        held_totals.retain(|&total| Some(total) != given_up);
    }
}

/// One step of the landing, by suppression of variables: chooses the total to give up.
///
/// It is the one with least to lose, which would vary least if each cycle were pushed alone.
fn landing_step(
    flow: &Flow,
    cycles: &[Circulation],
    shifts: &[Vec<i64>],
    totals: &[usize],
) -> Option<usize> {
    let push_variances: Vec<u128> = cycles
        .iter()
        .map(|cycle| push_variance(flow, cycle))
        .collect();

    totals.iter().copied().min_by_key(|&total| {
        let mut variance = 0;
        for (cycle_shifts, push_variance) in shifts.iter().zip(&push_variances) {
            let shift = u128::from(cycle_shifts[total].unsigned_abs());
            variance += shift.pow(2) * push_variance;
        }
        variance
    })
}

/// The variance of a push round a cycle, to a scale that is the same for all cycles.
fn push_variance(flow: &Flow, cycle: &Circulation) -> u128 {
    // The room in each direction has up to 60 bits, so the product of the two has up to 120.
    // Dropping this many low bits leaves space to multiply it by the square of a shift.
    const DROPPED_BITS: u32 = 96;

    let Some(room) = flow.room(cycle) else {
        return 0;
    };
    (u128::from(room.forwards.times) * u128::from(room.backwards.times)) >> DROPPED_BITS
}

/// The flight: pushes along mixes until no sound one is left. The first step always makes an edge
/// whole, so the rounding comes to an end.
fn flight(flow: &mut Flow, mut cycles: Vec<Circulation>, mut mixes: Vec<Mix>, coin: Coin) {
    if cycles.len() == 1 || !mixes.iter().any(is_sound) {
        flow.push(&cycles[0], coin);
        return;
    }

    while let Some(mix) = mixes.iter().find(|mix| is_sound(mix)) {
        let direction = flow.combine(cycles.iter().zip(mix.iter().copied()));
        let Some(stopping_edge) = flow.push(&direction, coin) else {
            return;
        };

        // Only whole multiples of the direction are pushed, which can leave the edge just short of
        // whole. A plain push round one cycle through it closes the gap.
        let crosses_edge = |cycle: &&Circulation| amount_on(stopping_edge, cycle) != 0;
        if let Some(cycle) = cycles.iter().find(crosses_edge) {
            flow.push(cycle, coin);
        }

        while let Some(edge) = first_whole_edge(flow, &cycles) {
            reroute_around(edge, flow, &mut cycles, &mut mixes);
        }
    }
}

fn first_whole_edge(flow: &Flow, cycles: &[Circulation]) -> Option<usize> {
    let mut edges = cycles.iter().flatten().map(|&(edge, _)| edge);

    edges.find(|&edge| flow.is_whole(edge))
}

/// Takes all cycles and mixes off an edge, which uses up one cycle and one mix.
///
/// The shortest cycle through the edge becomes a detour for the others. As in the network simplex
/// method, cycles that came from one forest are still cycles afterwards.
fn reroute_around(edge: usize, flow: &mut Flow, cycles: &mut [Circulation], mixes: &mut Vec<Mix>) {
    // The cycles through the edge, each with its amount there.
    let crossing: Vec<(usize, i64)> = cycles
        .iter()
        .map(|cycle| amount_on(edge, cycle))
        .enumerate()
        .filter(|&(_, amount)| amount != 0)
        .collect();
    let shortest = crossing
        .iter()
        .min_by_key(|&&(cycle, _)| cycles[cycle].len());
    let Some(&(detour_index, detour_amount)) = shortest else {
        return;
    };

    let amounts = mixes
        .iter()
        .map(|mix| amount_of_mix(mix, &crossing))
        .collect();
    eliminate(mixes, amounts);
    for mix in mixes {
        mix[detour_index] = 0;
    }

    let detour = mem::take(&mut cycles[detour_index]);
    for (cycle, amount) in crossing {
        if cycle != detour_index {
            let cancelling_times = -amount * detour_amount;
            cycles[cycle] = flow.combine([(&cycles[cycle], 1), (&detour, cancelling_times)]);
        }
    }
}

/// What a mix sends along an edge, given the cycles through that edge and their amounts on it.
fn amount_of_mix(mix: &Mix, crossing: &[(usize, i64)]) -> i64 {
    let mut sum: i64 = 0;
    for &(cycle, amount) in crossing {
        sum = sum.wrapping_add(mix[cycle].wrapping_mul(amount));
    }
    sum
}

fn amount_on(edge: usize, cycle: &Circulation) -> i64 {
    cycle
        .iter()
        .find(|&&(other, _)| other == edge)
        .map_or(0, |&(_, amount)| amount)
}
