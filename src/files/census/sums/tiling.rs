//! Finds subtotals that between them cover a whole column. One such sum may be chance, but hardly
//! all together.

use super::fit::{Fitter, Series};
use crate::convert::Convert;
use crate::files::census::words::Hint;

const BITS_IN_ALL: f64 = 7.0;
const BITS_FOR_EACH: f64 = 2.2;
/// A sum that is not exact counts only with so many bits.
const BITS_IF_ROUNDED: f64 = 2.0;

pub struct Tiling {
    /// The places of the subtotals, and of any total above them.
    pub totals: Vec<usize>,
    pub is_sure: bool,
}

/// Which runs a value may close. The strict way is not misled by a sum that is chance.
#[derive(Clone, Copy)]
struct Way {
    /// A district may have a single town.
    fewest_parts: usize,
    /// A run must be all the values since the last total, or else all totals.
    is_strict: bool,
}

/// Subtotals may stand after their parts or before them.
pub fn find(all: &[Series], fitter: &Fitter) -> Option<Tiling> {
    let forwards = Vec::from_iter(0..all.len());
    let backwards = Vec::from_iter((0..all.len()).rev());

    let mut doubtful = None;
    for (fewest_parts, is_strict) in [(2, true), (2, false), (1, true), (1, false)] {
        let way = Way {
            fewest_parts,
            is_strict,
        };
        for order in [&forwards, &backwards] {
            match parse(all, order, way, fitter) {
                Some(tiling) if tiling.is_sure => return Some(tiling),
                tiling => doubtful = doubtful.or(tiling),
            }
        }
    }
    doubtful
}

/// A value that is not yet part of any sum.
struct Open {
    place: usize,
    is_total: bool,
    /// In the open values before it.
    people_before: f64,
}

/// Goes through the values as a reader would, and closes each run that the next value adds up.
fn parse(all: &[Series], order: &[usize], way: Way, fitter: &Fitter) -> Option<Tiling> {
    let mut open: Vec<Open> = Vec::new();
    let mut totals = Vec::new();
    let mut sums = 0_u32;
    let mut lowest_sums = 0;
    let mut bits = 0.0;

    for &place in order {
        let run = closed_run(all, &open, &all[place], way, fitter);
        if let Some((start, of_run)) = run {
            if open.len() - start > 1 {
                sums += 1;
                lowest_sums += u32::from(open[start..].iter().all(|part| !part.is_total));
                bits += of_run;
            }
            open.truncate(start);
            totals.push(place);
        }
        open.push(Open {
            place,
            is_total: run.is_some(),
            people_before: people_in(all, &open),
        });
    }

    // The total of all may stand at the other end.
    let (first, rest) = open.split_first()?;
    if !rest.iter().all(|value| value.is_total) || lowest_sums < 2 {
        return None;
    }
    if !first.is_total {
        closed_run(all, rest, &all[first.place], way, fitter).filter(|&(start, _)| start == 0)?;
        totals.push(first.place);
    }

    let is_sure = bits >= BITS_IN_ALL.max(BITS_FOR_EACH * sums.to_f64());
    Some(Tiling { totals, is_sure })
}

/// Where the last run of open values begins that adds up to `total`, and the bits for that.
fn closed_run(
    all: &[Series],
    open: &[Open],
    total: &Series,
    way: Way,
    fitter: &Fitter,
) -> Option<(usize, f64)> {
    if total.hint == Hint::Group {
        return None;
    }

    let wanted = people_in(all, open) - total.people;
    let gap = |start: usize| (open[start].people_before - wanted).abs();
    let after = open.partition_point(|value| value.people_before < wanted);
    let start = (after.saturating_sub(1)..open.len().min(after + 1))
        .min_by(|&one, &other| gap(one).total_cmp(&gap(other)))?;

    let run = &open[start..];
    let tolerance = fitter.tolerance(total.people, run.len() * total.cells.len());
    let is_whole_group = match (open[..start].last(), &open[start], open.last()?) {
        (_, first, last) if first.is_total => last.is_total && run.len() > 1,
        (before, _, _) => before.is_none_or(|before| before.is_total),
    };
    if run.len() < way.fewest_parts || gap(start) > tolerance || (way.is_strict && !is_whole_group)
    {
        return None;
    }

    let fit = fitter.fit(total, run.iter().map(|part| &all[part.place]))?;
    let is_twin = way.is_strict && run.len() == 1;
    let holds =
        fit.is_exact || is_twin || fit.bits >= BITS_IF_ROUNDED || total.hint == Hint::Subtotal;
    holds.then_some((start, fit.bits))
}

fn people_in(all: &[Series], open: &[Open]) -> f64 {
    let last = open.last();
    last.map_or(0.0, |last| last.people_before + all[last.place].people)
}
