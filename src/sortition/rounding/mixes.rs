//! Mixes of cycles that leave totals unchanged, found by Gaussian elimination in fixed point.

use std::cmp::Reverse;
use std::ops::Range;

use super::totals::{ONE, PRECISION};

/// How many times to take each cycle of a batch.
pub type Mix = Vec<i64>;

/// Anything smaller is taken for the noise of fixed point.
const NEGLIGIBLE: u64 = ONE.unsigned_abs() >> 14;

/// The sizes that the largest entry of a sound mix may have.
const SOUND_SIZES: Range<u64> = (ONE.unsigned_abs() >> 6)..(ONE.unsigned_abs() << 12);

/// Whether a mix has kept its precision. If not, it is worked out afresh with the next batch.
pub fn is_sound(mix: &Mix) -> bool {
    let largest = mix.iter().map(|times| times.unsigned_abs()).max();

    SOUND_SIZES.contains(&largest.unwrap_or(0))
}

/// A basis of the mixes that change none of `totals`.
///
/// `shifts` says, by cycle and then by total, what a push round that cycle adds to that total.
pub fn null_space(shifts: &[Vec<i64>], totals: &[usize]) -> Vec<Mix> {
    // Each row is what a mix does to the totals, followed by the mix. At first every mix is one
    // cycle alone.
    let mix_start = totals.len();
    let width = mix_start + shifts.len();

    let mut rows = Vec::with_capacity(shifts.len());
    for (cycle, cycle_shifts) in shifts.iter().enumerate() {
        let mut row = Vec::with_capacity(width);
        row.extend(totals.iter().map(|&total| cycle_shifts[total]));
        row.resize(width, 0);
        row[mix_start + cycle] = ONE;
        rows.push(row);
    }

    for column in 0..mix_start {
        let values = rows.iter().map(|row| row[column]).collect();
        eliminate(&mut rows, values);
    }

    rows.into_iter()
        .map(|mut row| row.split_off(mix_start))
        .collect()
}

/// One step of elimination with partial pivoting, where `values` holds a value for each row.
///
/// The row of greatest value is taken out, and a multiple of it is subtracted from each other row
/// to bring that row's value to zero. Nothing changes if all values are negligible.
pub fn eliminate(rows: &mut Vec<Vec<i64>>, mut values: Vec<i64>) {
    let Some(pivot) = choose_pivot(&values) else {
        return;
    };
    let pivot_value = values.remove(pivot);
    let pivot_entries: Vec<(usize, i64)> = rows
        .remove(pivot)
        .into_iter()
        .enumerate()
        .filter(|&(_, entry)| entry != 0)
        .collect();

    for (row, value) in rows.iter_mut().zip(values) {
        if value == 0 {
            continue;
        }

        // The arithmetic wraps only if entries grow to 30,000 times their first size, and even
        // that would cost nothing but balance.
        let factor = value.wrapping_shl(PRECISION).wrapping_div(pivot_value);
        for &(column, entry) in &pivot_entries {
            let rounded_product = entry.wrapping_mul(factor).wrapping_add(ONE / 2) >> PRECISION;
            row[column] = row[column].wrapping_sub(rounded_product);
        }
    }
}

/// The first of the rows whose value is greatest in size, unless that is negligible.
fn choose_pivot(values: &[i64]) -> Option<usize> {
    let size = |row: usize| values[row].unsigned_abs();
    let greatest = (0..values.len()).max_by_key(|&row| (size(row), Reverse(row)))?;

    (size(greatest) >= NEGLIGIBLE).then_some(greatest)
}
