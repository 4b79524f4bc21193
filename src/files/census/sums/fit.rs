//! Whether one value's counts are the sum of some others', and how unlikely that is by chance.

use std::cell::Cell;
use std::collections::BTreeSet;

use crate::convert::{Convert, whole};
use crate::files::census::words::{self, Hint, Sex};

/// The search may look at each count so many times, which keeps a hostile table from taking long.
const LOOKS_AT_A_COUNT: usize = 200;
const LOOKS_IN_ANY_TABLE: usize = 100_000;

/// A mistyped label moves a part into a slice of its own, so a sum may fail in one of so many.
const SLICES_FOR_A_MISS: usize = 20;
const SLICES_FOR_A_MISS_IF_NAMED: usize = 4;
/// Rounding and perturbation may move a total by this share of it, besides a few people.
const ROUNDING: f64 = 0.001;
/// A slice whose gap is larger by this share of the total is a miss.
const LEEWAY: f64 = 0.01;
/// All gaps together may be this share of the total.
const ALL_GAPS: f64 = 0.1;
/// A total is complete if it is given for this share of its parts' people.
const NEARLY_ALL: f64 = 0.9;
/// The parts beside the largest are crumbs if they hold less than this share of the people, and
/// less than so many times the gaps.
const CRUMBS: f64 = 0.05;
const CRUMBS_IN_GAPS: f64 = 10.0;

/// One value's counts. A slice is one combination of values in the other dimensions.
pub struct Series<'a> {
    pub name: &'a str,
    /// By slice, in rising order. A withheld count is `None`.
    pub cells: Vec<(usize, Option<f64>)>,
    pub people: f64,
    pub hint: Hint,
    sex: Option<Sex>,
}

impl<'a> Series<'a> {
    pub fn new(
        name: &'a str,
        counts: impl IntoIterator<Item = (usize, Option<f64>)>,
        hint: Hint,
    ) -> Self {
        let mut cells: Vec<_> = counts.into_iter().collect();
        cells.sort_by_key(|&(slice, _)| slice);
        cells.dedup_by(|later, first| {
            let is_same_slice = later.0 == first.0;
            if is_same_slice {
                first.1 = first.1.zip(later.1).map(|(one, other)| one + other);
            }
            is_same_slice
        });

        let people = cells.iter().filter_map(|&(_, count)| count).sum();
        Self {
            name,
            cells,
            people,
            hint,
            sex: words::sex(name),
        }
    }

    /// A slice without a row has nobody.
    fn at(&self, slice: usize) -> Option<f64> {
        match self.cells.binary_search_by_key(&slice, |&(slice, _)| slice) {
            Ok(index) => self.cells[index].1,
            Err(_) => Some(0.0),
        }
    }
}

/// How well a sum holds.
#[derive(Clone, Copy)]
pub struct Fit {
    pub is_exact: bool,
    /// Whether rounding explains every gap.
    pub is_close: bool,
    /// Whether the total is given for nearly all the people in its parts.
    pub is_complete: bool,
    /// Whether one part is nearly all, and the others are lost in the gaps. That shows two values
    /// to be alike, as the sexes are, and not one to be a sum.
    pub is_lopsided: bool,
    /// The slices that are evidence by themselves. One that is a multiple of the others is not.
    pub witnesses: usize,
    /// An honest group of about this size would fit as well about once in 2 to this power.
    pub bits: f64,
}

/// A slice in which the sum holds.
struct Match {
    total: f64,
    /// The count of the part that is largest overall.
    leader: f64,
    /// What divides all of its counts. Round numbers add up by chance more often.
    step: u64,
}

/// What the slices in which a sum holds have shown.
#[derive(Default)]
struct Gaps {
    matches: Vec<Match>,
    sum: f64,
    widest: f64,
    exceed_rounding: bool,
    /// The people in the parts, without the largest.
    beside_leader: f64,
}

pub struct Fitter {
    looks_left: Cell<usize>,
    /// How far rounding and perturbation may have moved one count.
    noise: f64,
}

impl Fitter {
    pub fn new(all: &[Series]) -> Self {
        let cells = || all.iter().flat_map(|series| &series.cells);
        let base = cells().filter_map(|&(_, count)| count).fold(0, divisor);

        Self {
            looks_left: Cell::new(LOOKS_AT_A_COUNT * cells().count() + LOOKS_IN_ANY_TABLE),
            noise: 1.5 * base.clamp(3, 10).to_f64(),
        }
    }

    /// How far a total may lie from the sum of so many counts.
    pub fn tolerance(&self, total: f64, counts: usize) -> f64 {
        self.noise * (counts + 1).to_f64().sqrt() + ROUNDING * total
    }

    /// It is `None` if the sum does not hold. One sex is never a sum that takes in the other.
    pub fn fit<'a>(
        &self,
        total: &Series,
        parts: impl Iterator<Item = &'a Series<'a>>,
    ) -> Option<Fit> {
        self.look(0)?;
        let parts = Vec::from_iter(parts);
        let is_other_sex = |part: &&Series| part.sex.is_some() && part.sex != total.sex;
        if total.sex.is_some() && parts.iter().any(is_other_sex) {
            self.look(parts.len())?;
            return None;
        }

        let (gaps, covered) = self.gaps(total, &parts)?;
        if covered == 0.0 || gaps.sum > ALL_GAPS * total.people {
            return None;
        }

        let (witnesses, bits) = evidence(&gaps.matches, gaps.widest);
        let people: f64 = parts.iter().map(|part| part.people).sum();
        Some(Fit {
            is_exact: gaps.widest < 0.5,
            is_close: !gaps.exceed_rounding,
            is_complete: covered >= NEARLY_ALL * people,
            is_lopsided: gaps.beside_leader < (CRUMBS * covered).min(CRUMBS_IN_GAPS * gaps.sum),
            witnesses,
            bits,
        })
    }

    /// Goes through the total's slices, unless too many are misses. Also gives the people that the
    /// parts have in them.
    fn gaps(&self, total: &Series, parts: &[&Series]) -> Option<(Gaps, f64)> {
        let by_size = |one: &&&Series, other: &&&Series| one.people.total_cmp(&other.people);
        let leader = parts.iter().max_by(by_size)?;
        let mut misses_left = match total.hint >= Hint::Whole {
            true => total.cells.len() / SLICES_FOR_A_MISS_IF_NAMED,
            false => total.cells.len() / SLICES_FOR_A_MISS,
        };
        let mut gaps = Gaps::default();
        let mut covered = 0.0;

        for &(slice, count) in &total.cells {
            self.look(parts.len())?;

            let counts = || parts.iter().filter_map(|part| part.at(slice));
            let sum: f64 = counts().sum();
            covered += sum;
            let Some(count) = count else { continue };

            // Withheld parts may fill any gap.
            let is_known = counts().count() == parts.len();
            let gap = match is_known {
                true => (count - sum).abs(),
                false => sum - count,
            };
            let rounding = self.tolerance(count, parts.len());
            if gap > rounding + LEEWAY * count {
                misses_left = misses_left.checked_sub(1)?;
            } else if is_known {
                let leader = leader.at(slice).unwrap_or(0.0);
                gaps.sum += gap;
                gaps.widest = gaps.widest.max(gap);
                gaps.exceed_rounding |= gap > rounding;
                gaps.beside_leader += sum - leader;
                if counts().filter(|&part| part > 0.0).count() > 1 {
                    gaps.matches.push(Match {
                        total: count,
                        leader,
                        step: counts().fold(divisor(0, count), divisor),
                    });
                }
            }
        }
        Some((gaps, covered))
    }

    /// Fails once all looks are used up.
    fn look(&self, counts: usize) -> Option<()> {
        let left = self.looks_left.get().saturating_sub(counts);
        self.looks_left.set(left);
        (left > 0).then_some(())
    }
}

/// Counts the witnesses among the matches, and adds up their bits.
fn evidence(matches: &[Match], widest_gap: f64) -> (usize, f64) {
    // Chance alone spreads the gap of a group that truly is as large as the parts over about
    // 3.5 times the root of its size.
    let bits = |one: &Match| {
        let by_size = 3.5 * one.total.sqrt() / (2.0 * widest_gap + 1.0);
        let by_roundness = one.total / one.step.max(1).to_f64();
        by_size.min(by_roundness).max(1.0).log2()
    };
    let Some(best) = matches
        .iter()
        .max_by(|one, other| one.total.total_cmp(&other.total))
    else {
        return (0, 0.0);
    };

    let mut witnesses = BTreeSet::from([[best.total, best.leader].map(whole)]);
    let mut sum = bits(best);
    for one in matches {
        let is_multiple = (one.leader - one.total * best.leader / best.total).abs() <= 2.0;
        if !is_multiple && witnesses.insert([one.total, one.leader].map(whole)) {
            sum += bits(one);
        }
    }
    (witnesses.len(), sum)
}

/// The greatest common divisor, of which a fraction has none but 1.
fn divisor(so_far: u64, count: f64) -> u64 {
    let (mut one, mut other) = match count.fract() == 0.0 {
        true => (whole(count), so_far),
        false => (1, 0),
    };
    while other > 0 {
        (one, other) = (other, one % other);
    }
    one
}
