//! Chooses the directions in which to push: Deville and Tillé's cube method, on the cycles of a network.
//!
//! With p totals, some mix of any p + 1 cycles leaves them all unchanged. The mixes are found in fixed point, so they
//! balance only very nearly. Whatever they are, they are whole circulations, and pushing them cannot bend a chance.

use std::cmp::Reverse;

use super::flow::{Circulation, Coin, Flow};
use super::forest::Forest;
use super::totals::{ONE, PRECISION, Totals};
use crate::sortition::Progress;

/// Anything smaller is taken for the noise of fixed point.
const NEGLIGIBLE: u64 = ONE as u64 >> 14;
/// A mix outside these sizes has lost its precision, and is worked out afresh with the next batch.
const SOUND_SIZES: std::ops::Range<u64> = ONE as u64 >> 6..(ONE as u64) << 12;

/// How many times to take each cycle of a batch.
type Mix = Vec<i64>;

/// Makes every edge whole. Without totals this is plain rounding, one cycle at a time.
pub fn round(flow: &mut Flow, nodes: usize, totals: &Totals, coin: Coin, progress: &dyn Progress) {
    let edges = flow.edges.len();
    let mut forest = Forest::new(flow.edges, nodes);
    let mut waiting: Vec<usize> = (0..edges).rev().collect();
    let mut held: Vec<usize> = (0..totals.len()).collect();
    let mut next_report = 0;
    loop {
        let mut cycles = Vec::new();
        while cycles.len() <= 2 * held.len() {
            let Some(edge) = waiting.pop() else { break };
            cycles.extend(forest.add(edge));
        }
        if cycles.is_empty() {
            break;
        }
        let mixes = balanced_mixes(flow, &cycles, totals, &mut held);
        fly(flow, cycles.clone(), mixes, coin);
        for cycle in cycles.iter().rev() {
            cycle
                .iter()
                .filter(|&&(edge, _)| flow.is_whole(edge))
                .for_each(|&(edge, _)| forest.remove(edge));
            waiting.extend(Some(cycle[0].0).filter(|&closing| !flow.is_whole(closing)));
        }
        if edges - waiting.len() > next_report {
            progress.report("round", next_report as u64, edges as u64);
            next_report = edges - waiting.len() + edges / 64;
        }
    }
    progress.report("round", edges as u64, edges as u64);
}

/// At least one mix that keeps the held totals. While there is none, gives up the total that has least to lose.
fn balanced_mixes(
    flow: &Flow,
    cycles: &[Circulation],
    totals: &Totals,
    held: &mut Vec<usize>,
) -> Vec<Mix> {
    let shifts: Vec<Vec<i64>> = cycles
        .iter()
        .map(|cycle| totals.shifts(flow.edges, cycle))
        .collect();
    loop {
        let moved: Vec<usize> = held
            .iter()
            .copied()
            .filter(|&total| shifts.iter().any(|row| row[total] != 0))
            .collect();
        let mixes = null_space(&shifts, &moved);
        if !mixes.is_empty() {
            return mixes;
        }
        let spreads: Vec<u128> = cycles.iter().map(|cycle| spread(flow, cycle)).collect();
        let variance = |&total: &usize| -> u128 {
            let square = |row: &Vec<i64>| u128::from(row[total].unsigned_abs()).pow(2);
            shifts
                .iter()
                .zip(&spreads)
                .map(|(row, spread)| square(row) * spread)
                .sum()
        };
        let safest = moved.into_iter().min_by_key(variance);
        held.retain(|&total| Some(total) != safest);
    }
}

/// The variance of a push round a cycle, to a scale that is the same for all.
fn spread(flow: &Flow, cycle: &Circulation) -> u128 {
    flow.room(cycle).map_or(0, |(forwards, backwards)| {
        (u128::from(forwards.times) * u128::from(backwards.times)) >> 96
    })
}

/// Gaussian elimination. Each row is what a mix does to the totals, followed by the mix.
fn null_space(shifts: &[Vec<i64>], totals: &[usize]) -> Vec<Mix> {
    let row = |(cycle, shifts): (usize, &Vec<i64>)| {
        let mut row: Vec<i64> = totals.iter().map(|&total| shifts[total]).collect();
        row.resize(totals.len() + cycle, 0);
        row.push(ONE);
        row
    };
    let mut rows: Vec<Vec<i64>> = shifts.iter().enumerate().map(row).collect();
    rows.iter_mut()
        .for_each(|row| row.resize(totals.len() + shifts.len(), 0));
    for column in 0..totals.len() {
        let values = rows.iter().map(|row| row[column]).collect();
        eliminate(&mut rows, values);
    }
    rows.into_iter()
        .map(|mut row| row.split_off(totals.len()))
        .collect()
}

/// Spends the row of greatest value on bringing the value of every other row to zero.
fn eliminate(rows: &mut Vec<Vec<i64>>, mut values: Vec<i64>) {
    let greatest = (0..values.len()).max_by_key(|&row| (values[row].unsigned_abs(), Reverse(row)));
    let Some(pivot) = greatest.filter(|&row| values[row].unsigned_abs() >= NEGLIGIBLE) else {
        return;
    };
    let (pivot_row, pivot_value) = (rows.remove(pivot), values.remove(pivot));
    let entries: Vec<(usize, i64)> = pivot_row
        .into_iter()
        .enumerate()
        .filter(|&(_, entry)| entry != 0)
        .collect();
    for (row, value) in rows.iter_mut().zip(values).filter(|&(_, value)| value != 0) {
        // Wrapping would take entries 30,000 times their first size, and would cost only balance.
        let factor = value.wrapping_shl(PRECISION).wrapping_div(pivot_value);
        for &(column, entry) in &entries {
            row[column] = row[column]
                .wrapping_sub(entry.wrapping_mul(factor).wrapping_add(ONE / 2) >> PRECISION);
        }
    }
}

/// Pushes along mixes until none is left. The first push always makes an edge whole.
fn fly(flow: &mut Flow, mut cycles: Vec<Circulation>, mut mixes: Vec<Mix>, coin: Coin) {
    let is_sound = |mix: &Mix| {
        SOUND_SIZES.contains(
            &mix.iter()
                .map(|times| times.unsigned_abs())
                .max()
                .unwrap_or(0),
        )
    };
    if cycles.len() == 1 || !mixes.iter().any(is_sound) {
        flow.push(&cycles[0], coin);
        return;
    }
    while let Some(mix) = mixes.iter().find(|mix| is_sound(mix)) {
        let direction = flow.combine(cycles.iter().zip(mix.iter().copied()));
        let Some(stopper) = flow.push(&direction, coin) else {
            return;
        };
        // Whole multiples of the direction stop a hair short, and a plain push closes the gap.
        if let Some(cycle) = cycles.iter().find(|cycle| amount_on(cycle, stopper) != 0) {
            flow.push(cycle, coin);
        }
        while let Some(&(whole, _)) = cycles
            .iter()
            .flatten()
            .find(|&&(edge, _)| flow.is_whole(edge))
        {
            avoid(flow, whole, &mut cycles, &mut mixes);
        }
    }
}

/// Spends one cycle, and one mix, on keeping all the others off an edge. As in the network simplex method, cycles
/// that came from one forest are still cycles afterwards.
fn avoid(flow: &mut Flow, edge: usize, cycles: &mut [Circulation], mixes: &mut Vec<Mix>) {
    let amounts = cycles
        .iter()
        .map(|cycle| amount_on(cycle, edge))
        .enumerate();
    let crossing: Vec<(usize, i64)> = amounts.filter(|&(_, amount)| amount != 0).collect();
    let Some(&(spent, spent_amount)) = crossing
        .iter()
        .min_by_key(|&&(cycle, _)| cycles[cycle].len())
    else {
        return;
    };
    let on_edge = |mix: &Mix| {
        crossing.iter().fold(0, |sum: i64, &(at, amount)| {
            sum.wrapping_add(mix[at].wrapping_mul(amount))
        })
    };
    let values = mixes.iter().map(on_edge).collect();
    eliminate(mixes, values);
    mixes.iter_mut().for_each(|mix| mix[spent] = 0);
    let detour = std::mem::take(&mut cycles[spent]);
    for &(cycle, amount) in crossing.iter().filter(|&&(cycle, _)| cycle != spent) {
        cycles[cycle] = flow.combine([(&cycles[cycle], 1), (&detour, -amount * spent_amount)]);
    }
}

fn amount_on(cycle: &Circulation, edge: usize) -> i64 {
    cycle
        .iter()
        .find(|&&(other, _)| other == edge)
        .map_or(0, |&(_, amount)| amount)
}
