//! Deals sites into leaves, by halving again and again along the coordinate that parts them best.

use std::cmp::Reverse;

use super::boxes::code_bit;
use super::lanes::LANES;
use crate::convert::Convert;
use crate::population::Site;
use crate::population::columns::{Columns, pick};

/// A cut is chosen by looking at no more sites than this.
const SAMPLE_SIZE: usize = 64;
/// Up to this many sites are not worth another thread.
const MOST_ON_ONE_THREAD: usize = 4096;

/// Reorders the sites, and returns them in runs of 1 to [`LANES`].
pub fn into_leaves<'a>(columns: &Columns, sites: &'a mut [Site]) -> Vec<&'a [Site]> {
    if sites.is_empty() {
        return Vec::new();
    }
    if sites.len() <= LANES {
        return vec![sites];
    }

    let is_large = sites.len() > MOST_ON_ONE_THREAD;
    let front_len = partition(columns, sites);
    let (front, back) = sites.split_at_mut(front_len);

    let (mut leaves, back_leaves) = if is_large {
        rayon::join(
            || into_leaves(columns, front),
            || into_leaves(columns, back),
        )
    } else {
        (into_leaves(columns, front), into_leaves(columns, back))
    };
    leaves.extend(back_leaves);
    leaves
}

/// A way to part sites in two. Each holds one coordinate of every site.
enum Cut<'a> {
    /// The categories whose [`code_bit`] is among `front_bits` go to the front.
    Category { codes: &'a [u32], front_bits: u32 },
    /// The lower half goes to the front.
    Number(&'a [u32]),
    /// The lower half goes to the front.
    Axis(&'a [f64]),
}

/// Reorders the sites into a front and a back, neither empty, and returns the front's length.
fn partition(columns: &Columns, sites: &mut [Site]) -> usize {
    // The middle is taken at a whole number of leaves, so that the front needs no padding.
    let middle = sites.len().div_ceil(LANES) / 2 * LANES;

    match best_cut(columns, sites) {
        Some(Cut::Category { codes, front_bits }) => {
            partition_by_category(sites, codes, front_bits)
        }
        Some(Cut::Number(numbers)) => {
            sites.select_nth_unstable_by_key(middle, |site| numbers[site.to_usize()]);
            middle
        }
        Some(Cut::Axis(axis)) => {
            let compare = |a: &Site, b: &Site| axis[a.to_usize()].total_cmp(&axis[b.to_usize()]);
            sites.select_nth_unstable_by(middle, compare);
            middle
        }
        None => middle,
    }
}

fn partition_by_category(sites: &mut [Site], codes: &[u32], front_bits: u32) -> usize {
    // Swapping every site, wherever it belongs, spares a branch that is hard to predict.
    let mut front_len = 0;
    for at in 0..sites.len() {
        let goes_to_front = code_bit(codes[sites[at].to_usize()]) & front_bits != 0;
        sites.swap(front_len, at);
        front_len += usize::from(goes_to_front);
    }

    // Where two leaves can hold all the sites, full leaves are worth more than a clean cut.
    if sites.len() <= 2 * LANES {
        front_len.clamp(sites.len() - LANES, LANES)
    } else {
        front_len
    }
}

/// The cut of greatest gain, and of equals the last. A cut's gain estimates how far the sites are,
/// on average, from the half that they are not in. It is `None` if no cut parts the sample.
fn best_cut<'a>(columns: &'a Columns, sites: &[Site]) -> Option<Cut<'a>> {
    let stride = sites.len().div_ceil(SAMPLE_SIZE);
    let sample: Vec<Site> = sites.iter().copied().step_by(stride).collect();

    let mut best = None;
    let mut best_gain = 0.0;
    let mut consider = |gain: f64, cut: Cut<'a>| {
        if gain > 0.0 && gain >= best_gain {
            best = Some(cut);
            best_gain = gain;
        }
    };

    for column in &columns.categories {
        let codes = &column.values;
        let (front_bits, share) = halve_categories(&pick(codes, &sample));
        let gain = 2.0 * share * (1.0 - share) * f64::from(column.cap);
        consider(gain, Cut::Category { codes, front_bits });
    }
    for column in &columns.numbers {
        let value = |site: &Site| f64::from(column.values[site.to_usize()]);
        let gain = gain_at_median(sample.iter().map(value).collect(), column.cap);
        consider(gain, Cut::Number(&column.values));
    }
    for column in &columns.places {
        for axis in &column.axes {
            let gain = gain_at_median(pick(axis, &sample), column.cap);
            consider(gain, Cut::Axis(axis));
        }
    }
    best
}

/// The bits of some categories that make up about half of a sample, and their share of it.
fn halve_categories(sample: &[u32]) -> (u32, f64) {
    let mut count_by_bit = [0u8; 32];
    for &code in sample {
        count_by_bit[code_bit(code).trailing_zeros().to_usize()] += 1;
    }

    let mut commonest_first: Vec<(u8, u32)> = count_by_bit
        .into_iter()
        .zip(0..)
        .filter(|&(count, _)| count > 0)
        .collect();
    commonest_first.sort_unstable_by_key(|&(count, _)| Reverse(count));

    // Each category joins the half that is smaller so far.
    let mut front_bits = 0;
    let mut in_front = 0;
    let mut in_back = 0;
    for (count, code) in commonest_first {
        if in_front <= in_back {
            front_bits |= code_bit(code);
            in_front += count;
        } else {
            in_back += count;
        }
    }
    (front_bits, f64::from(in_front) / sample.len().to_f64())
}

/// Half the mean distance from a sample's values to their median.
fn gain_at_median(mut sample: Vec<f64>, cap: u32) -> f64 {
    let middle = sample.len() / 2;
    let (_, &mut median, _) = sample.select_nth_unstable_by(middle, f64::total_cmp);

    let to_median = |value: &f64| (value - median).abs().min(f64::from(cap));
    sample.iter().map(to_median).sum::<f64>() / (2 * sample.len()).to_f64()
}
