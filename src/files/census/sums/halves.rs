//! Finds subtotals that stand apart from their parts, as districts do that are sorted among their
//! towns. Together they hold as many people as all other values.

use std::collections::{BTreeMap, BTreeSet};

use super::fit::{Fit, Fitter, Series};
use crate::files::census::words::{Hint, words};
use crate::population::text::{all_digits, fold};

/// So many sets of values are added up. A hostile table may offer any number.
const CANDIDATES: usize = 20;
/// A district's code ends in up to so many zeros.
const ZEROS: usize = 8;

/// What some values' names have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Word(String),
    Capitals,
    Digits(usize),
    LastZeros(usize),
}

/// The places of such subtotals among those `kept`, and of any total above them.
pub fn find(all: &[Series], kept: &[usize], fitter: &Fitter) -> Option<(Vec<usize>, Fit)> {
    let mut by_size = kept.to_vec();
    by_size.sort_by(|&one, &other| all[other].people.total_cmp(&all[one].people));

    half(all, &by_size, fitter).or_else(|| {
        let (&top, rest) = by_size.split_first()?;
        let (mut places, fit) = half(all, rest, fitter)?;
        fitter.fit(&all[top], places.iter().map(|&place| &all[place]))?;
        places.push(top);
        Some((places, fit))
    })
}

/// Tries the values of each kind, and the largest ones.
fn half(all: &[Series], by_size: &[usize], fitter: &Fitter) -> Option<(Vec<usize>, Fit)> {
    let people = |places: &[usize]| places.iter().map(|&place| all[place].people).sum::<f64>();
    let half = people(by_size) / 2.0;
    let tolerance = fitter.tolerance(half, by_size.len());

    let mut by_kind: BTreeMap<Kind, Vec<usize>> = BTreeMap::new();
    let mut largest = Vec::new();
    let mut in_largest = 0.0;
    for &place in by_size {
        for kind in kinds(all[place].name) {
            by_kind.entry(kind).or_default().push(place);
        }
        if in_largest < half - tolerance {
            in_largest += all[place].people;
            largest.push(place);
        }
    }

    let may_be_subtotals = |places: &Vec<usize>| {
        places.len() > 1
            && 2 * places.len() < by_size.len()
            && (people(places) - half).abs() <= tolerance
            && places.iter().all(|&place| all[place].hint != Hint::Group)
    };
    let candidates = by_kind.into_values().chain([largest]);
    let candidates = candidates.filter(may_be_subtotals).take(CANDIDATES);
    let fits = candidates.filter_map(|places| {
        let cells = places.iter().flat_map(|&place| &all[place].cells);
        let together = Series::new("", cells.copied(), Hint::Unnamed);

        let own = BTreeSet::from_iter(&places);
        let others = by_size.iter().filter(|place| !own.contains(place));
        let fit = fitter.fit(&together, others.map(|&place| &all[place]))?;
        Some((places, fit))
    });
    // Of equally good ones this is the first, so names go before sizes.
    fits.min_by(|one, other| other.1.bits.total_cmp(&one.1.bits))
}

fn kinds(name: &str) -> BTreeSet<Kind> {
    let mut kinds = BTreeSet::from_iter(words(name).map(|word| Kind::Word(fold(word))));

    if all_digits(name) {
        kinds.insert(Kind::Digits(name.len()));
        let zeros = name.len() - name.trim_end_matches('0').len();
        kinds.extend((1..=zeros.min(ZEROS)).map(Kind::LastZeros));
    } else if !name.contains(char::is_lowercase) {
        kinds.insert(Kind::Capitals);
    }
    kinds
}
