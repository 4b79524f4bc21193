//! Tells which of a dimension's values are sums of others.
//!
//! An honest group may happen to equal a sum. So a sum must hold in every slice of the table, and
//! the less a value's name suggests a total, the less likely the fit must be by chance.

mod fit;
mod halves;
mod tiling;

use std::ops::Range;

pub use self::fit::Series;
use self::fit::{Fit, Fitter};
use super::words::Hint;
use crate::convert::Convert;

/// For a value that is exactly the sum of all others, in two slices or more.
const BITS_FOR_WHOLE: f64 = 5.0;
/// For the same in a single slice, where the value must also be first or last of many.
const BITS_FOR_LONE_WHOLE: f64 = 8.0;
const PARTS_OF_LONE_WHOLE: usize = 8;
/// For the sum of a run of values, besides the bits that it takes to say which run.
const BITS_FOR_RUN: f64 = 8.0;
/// With so many in their place, a sum of the values next to it is doubtful.
const BITS_FOR_DOUBT: f64 = 3.0;
/// For values that together are exactly the sum of all others. For a doubt, those of a run will do.
const BITS_FOR_HALF: f64 = 16.0;
/// For an exact sum, where a faint hint or subtotals speak for it too.
const BITS_IF_LIKELY: f64 = 2.0;
/// On top of these, if the sum is not exact.
const BITS_FOR_ROUNDING: f64 = 4.0;
/// Among so few values, a subtotal need not stand beside its parts.
const FEW_VALUES: usize = 500;
/// Subtotals may be nested so deep.
const LEVELS: usize = 6;
/// With fewer people, two values may well have the same counts.
const PEOPLE_IN_TWIN: f64 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Group,
    Doubtful,
    Total,
}

/// The values are in the order of the file.
pub fn judge(all: &[Series]) -> Vec<Verdict> {
    let mut judge = Judge {
        all,
        fitter: Fitter::new(all),
        verdicts: vec![Verdict::Group; all.len()],
        has_subtotals: false,
    };

    if let Some(tiling) = tiling::find(all, &judge.fitter) {
        let verdict = match tiling.is_sure {
            true => Verdict::Total,
            false => Verdict::Doubtful,
        };
        for place in tiling.totals {
            judge.verdicts[place] = verdict;
        }
        if tiling.is_sure {
            return judge.verdicts;
        }
    }

    judge.find_halves();

    // Once subtotals are out, the totals above them are plain sums.
    for _ in 0..LEVELS {
        if judge.find_whole() || !judge.find_subtotals() {
            break;
        }
        judge.has_subtotals = true;
        judge.find_twins();
    }
    judge.verdicts
}

struct Judge<'a> {
    all: &'a [Series<'a>],
    fitter: Fitter,
    verdicts: Vec<Verdict>,
    has_subtotals: bool,
}

impl Judge<'_> {
    /// Looks for the one value that is the sum of all others.
    fn find_whole(&mut self) -> bool {
        let kept = self.kept();
        if kept.len() < 3 {
            return false;
        }
        let people = |place: usize| self.all[place].people;
        let places = kept.iter().copied();
        let largest = places.max_by(|&one, &other| people(one).total_cmp(&people(other)));

        for (index, &place) in kept.iter().enumerate() {
            let total = &self.all[place];
            if Some(place) != largest && total.hint < Hint::Whole {
                continue;
            }
            let others = kept.iter().filter(|&&other| other != place);
            let Some(fit) = self
                .fitter
                .fit(total, others.map(|&other| &self.all[other]))
            else {
                continue;
            };

            let is_at_edge = index == 0 || index + 1 == kept.len();
            let verdict = self.of_whole(total.hint, fit, is_at_edge, kept.len() - 1);
            self.verdicts[place] = self.verdicts[place].max(verdict);
            if verdict == Verdict::Total {
                return true;
            }
        }
        false
    }

    fn of_whole(&self, hint: Hint, fit: Fit, is_at_edge: bool, parts: usize) -> Verdict {
        let is_sure = match (hint, fit.witnesses) {
            (Hint::Group, _) => return Verdict::Group,
            (Hint::Whole | Hint::Subtotal, _) => bears_out_a_name(fit),
            (Hint::Unnamed | Hint::Faint, 0) => return Verdict::Group,
            _ if !fit.is_complete => return Verdict::Group,
            _ if fit.is_exact && (hint == Hint::Faint || self.has_subtotals) => {
                fit.bits >= BITS_IF_LIKELY
            }
            (Hint::Unnamed | Hint::Faint, 1) => {
                let is_last_of_many = is_at_edge && parts >= PARTS_OF_LONE_WHOLE;
                is_last_of_many && fit.is_exact && fit.bits >= BITS_FOR_LONE_WHOLE
            }
            (Hint::Unnamed | Hint::Faint, _) => has_bits(fit, BITS_FOR_WHOLE),
        };

        if is_sure {
            Verdict::Total
        } else if fit.is_exact
            || (hint == Hint::Faint && fit.is_close)
            || (is_at_edge && parts > 2)
            || fit.bits >= BITS_FOR_WHOLE
        {
            Verdict::Doubtful
        } else {
            Verdict::Group
        }
    }

    /// Looks for values that are the sum of a run of others.
    fn find_subtotals(&mut self) -> bool {
        let kept = self.kept();
        let mut people_before = vec![0.0];
        for (index, &place) in kept.iter().enumerate() {
            people_before.push(people_before[index] + self.all[place].people);
        }

        let mut has_found = false;
        for (index, &place) in kept.iter().enumerate() {
            let total = &self.all[place];
            let is_named = total.hint == Hint::Subtotal;
            if total.hint == Hint::Group {
                continue;
            }

            let anywhere = !is_named && total.cells.len() > 1 && kept.len() <= FEW_VALUES;
            for run in runs(&people_before, index, anywhere) {
                let people = people_before[run.end] - people_before[run.start];
                let counts = run.len() * total.cells.len();
                let is_near = (people - total.people).abs()
                    <= self.fitter.tolerance(total.people, counts) + total.people / 100.0;
                if !is_near || (run.len() < 2 && !is_named) {
                    continue;
                }

                let is_beside = run.end == index || run.start == index + 1;
                let parts = kept[run].iter().map(|&part| &self.all[part]);
                let Some(fit) = self.fitter.fit(total, parts) else {
                    continue;
                };

                let verdict = of_run(fit, is_named, is_beside, kept.len());
                self.verdicts[place] = self.verdicts[place].max(verdict);
                if verdict == Verdict::Total {
                    has_found = true;
                    break;
                }
            }
        }
        has_found
    }

    /// Among subtotals, a district with a single town has the very counts of that town.
    fn find_twins(&mut self) {
        for pair in self.kept().windows(2) {
            let (first, second) = (&self.all[pair[0]], &self.all[pair[1]]);
            let is_telling = first.cells.len() > 1 && first.people >= PEOPLE_IN_TWIN;
            if first.hint != Hint::Group && is_telling && first.cells == second.cells {
                self.verdicts[pair[0]] = Verdict::Total;
            }
        }
    }

    fn find_halves(&mut self) {
        let Some((places, fit)) = halves::find(self.all, &self.kept(), &self.fitter) else {
            return;
        };

        let verdict = if fit.is_exact && fit.witnesses > 1 && fit.bits >= BITS_FOR_HALF {
            Verdict::Total
        } else if fit.is_close && has_bits(fit, BITS_FOR_RUN) {
            Verdict::Doubtful
        } else {
            return;
        };
        for place in places {
            self.verdicts[place] = verdict;
        }
        self.has_subtotals = verdict == Verdict::Total;
    }

    fn kept(&self) -> Vec<usize> {
        let places = 0..self.all.len();
        Vec::from_iter(places.filter(|&place| self.verdicts[place] != Verdict::Total))
    }
}

/// For a value that is the sum of a run, among so many `values`.
fn of_run(fit: Fit, is_named: bool, is_beside: bool, values: usize) -> Verdict {
    let choices = values.to_f64().log2() * if is_beside { 1.0 } else { 2.0 };
    let is_proved = fit.witnesses > 1 && has_bits(fit, BITS_FOR_RUN + choices);

    if is_proved || (is_named && bears_out_a_name(fit)) {
        Verdict::Total
    } else if is_beside && has_bits(fit, BITS_FOR_DOUBT + choices) {
        Verdict::Doubtful
    } else {
        Verdict::Group
    }
}

/// A place may have a word for a total in its name, and lie within a percent of a sum or two.
fn bears_out_a_name(fit: Fit) -> bool {
    fit.is_close || fit.witnesses > 2
}

fn has_bits(fit: Fit, if_exact: f64) -> bool {
    let for_rounding = if fit.is_exact { 0.0 } else { BITS_FOR_ROUNDING };
    !fit.is_lopsided && fit.bits >= if_exact + for_rounding
}

/// The runs without the value at `index` that hold about as many people as it does: the one that
/// ends before it, the one that begins after it, and perhaps one from each other place.
fn runs(people_before: &[f64], index: usize, anywhere: bool) -> Vec<Range<usize>> {
    let people = people_before[index + 1] - people_before[index];
    let nearest = |wanted: f64| {
        let after = people_before.partition_point(|&people| people < wanted);
        let after = after.min(people_before.len() - 1);
        let before = after.saturating_sub(1);
        match wanted - people_before[before] < people_before[after] - wanted {
            true => before,
            false => after,
        }
    };
    let from = |start: usize| start..nearest(people_before[start] + people);

    let mut runs = vec![
        nearest(people_before[index] - people)..index,
        from(index + 1),
    ];
    if anywhere {
        runs.extend((0..people_before.len()).map(from));
    }
    runs.retain(|run| !run.is_empty() && !run.contains(&index));
    runs
}
