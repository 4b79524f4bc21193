//! Deals sites into leaves, halving again and again along the coordinate that parts them best.

use std::cmp::Reverse;

use super::lanes::{LANES, code_bit};
use crate::population::Site;
use crate::population::columns::{Columns, pick};

/// How many sites a cut is chosen by.
const SAMPLE: usize = 64;
/// Smaller parts are not worth another thread.
const PARALLEL: usize = 4096;

enum Cut<'a> {
    /// The categories with these bits go first.
    Category(&'a [u32], u32),
    Number(&'a [u32]),
    Axis(&'a [f64]),
}

/// Reorders the sites and returns them in runs of 1 to `LANES`.
pub fn into_leaves<'a>(columns: &Columns, sites: &'a mut [Site]) -> Vec<&'a [Site]> {
    if sites.len() <= LANES {
        return if sites.is_empty() {
            Vec::new()
        } else {
            vec![sites]
        };
    }
    let is_large = sites.len() > PARALLEL;
    let middle = cut(columns, sites);
    let (front, back) = sites.split_at_mut(middle);
    let (mut leaves, more) = if is_large {
        rayon::join(
            || into_leaves(columns, front),
            || into_leaves(columns, back),
        )
    } else {
        (into_leaves(columns, front), into_leaves(columns, back))
    };
    leaves.extend(more);
    leaves
}

/// Returns the length of the first part; neither is empty.
fn cut(columns: &Columns, sites: &mut [Site]) -> usize {
    let middle = sites.len().div_ceil(LANES) / 2 * LANES;
    match best_cut(columns, sites) {
        Some(Cut::Category(codes, bits)) => {
            let mut front = 0;
            for at in 0..sites.len() {
                let goes_first = code_bit(codes[sites[at] as usize]) & bits != 0;
                sites.swap(front, at);
                front += usize::from(goes_first);
            }
            // Near the end, full leaves are worth more than a clean cut.
            if sites.len() <= 2 * LANES {
                front.clamp(sites.len() - LANES, LANES)
            } else {
                front
            }
        }
        Some(Cut::Number(numbers)) => {
            sites.select_nth_unstable_by_key(middle, |&site| numbers[site as usize]);
            middle
        }
        Some(Cut::Axis(axis)) => {
            sites.select_nth_unstable_by(middle, |&a, &b| {
                axis[a as usize].total_cmp(&axis[b as usize])
            });
            middle
        }
        None => middle,
    }
}

/// The cut that puts the sites furthest, on average, from the part that they are not in.
fn best_cut<'a>(columns: &'a Columns, sites: &[Site]) -> Option<Cut<'a>> {
    let sample: Vec<Site> = sites
        .iter()
        .copied()
        .step_by(sites.len().div_ceil(SAMPLE))
        .collect();
    let categories = columns.categories.iter().map(|column| {
        let (bits, share) = halve(&pick(&column.values, &sample));
        (
            2.0 * share * (1.0 - share) * f64::from(column.cap),
            Cut::Category(&column.values, bits),
        )
    });
    let numbers = columns.numbers.iter().map(|column| {
        let values = sample
            .iter()
            .map(|&site| f64::from(column.values[site as usize]))
            .collect();
        (
            gain_at_median(values, column.cap),
            Cut::Number(&column.values),
        )
    });
    let axes = columns.places.iter().flat_map(|column| {
        column.values.iter().map(|axis| {
            (
                gain_at_median(pick(axis, &sample), column.cap),
                Cut::Axis(axis),
            )
        })
    });
    let cuts = categories
        .chain(numbers)
        .chain(axes)
        .filter(|(gain, _)| *gain > 0.0);
    cuts.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cut)| cut)
}

/// The bits of categories that make up about half of the codes, and their share.
fn halve(codes: &[u32]) -> (u32, f64) {
    let mut counts = [0u8; 32];
    codes
        .iter()
        .for_each(|&code| counts[code_bit(code).trailing_zeros() as usize] += 1);
    let mut present: Vec<(u8, u32)> = counts
        .into_iter()
        .zip(0..)
        .filter(|&(count, _)| count > 0)
        .collect();
    present.sort_unstable_by_key(|&(count, _)| Reverse(count));
    let (mut bits, mut inside, mut outside) = (0, 0, 0);
    for (count, code) in present {
        if inside <= outside {
            (bits, inside) = (bits | code_bit(code), inside + count);
        } else {
            outside += count;
        }
    }
    (bits, f64::from(inside) / codes.len() as f64)
}

fn gain_at_median(mut values: Vec<f64>, cap: u32) -> f64 {
    let middle = values.len() / 2;
    let median = *values.select_nth_unstable_by(middle, f64::total_cmp).1;
    values
        .iter()
        .map(|value| (value - median).abs().min(f64::from(cap)))
        .sum::<f64>()
        / (2 * values.len()) as f64
}
