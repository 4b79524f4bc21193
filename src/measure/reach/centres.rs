//! Which sites serve as centres, where there are too many to take them all.

use crate::convert::Convert;
use crate::population::{Population, Site};

/// Reach is exact up to this many sites, provided that [`MOST_EXACT_PAIRS`] is kept too.
const MOST_EXACT_SITES: u64 = 150_000;
/// The limit on the sites times the seats of all bodies together.
const MOST_EXACT_PAIRS: u64 = 10_000_000_000;
/// A sample has enough centres to make this many pairs of a centre with a site or a seat.
const SAMPLED_PAIRS: u64 = 3_000_000_000;
const FEWEST_CENTRES: u64 = 1_000;

/// How many centres to sample, or `None` if every site is to be one.
pub fn sample_size(sites: u64, seats: u64) -> Option<u64> {
    if sites <= MOST_EXACT_SITES && sites * seats <= MOST_EXACT_PAIRS {
        return None;
    }

    let centres = (SAMPLED_PAIRS / (sites + seats)).max(FEWEST_CENTRES);
    (centres < sites).then_some(centres)
}

/// Keeps the centres that lie at even steps through the people.
///
/// It also keeps every site that is owed a seat in a body of `most_seats`, because only such a site
/// can make reach unbounded.
pub fn keep_sample(centres: &mut Vec<Site>, population: &Population, size: u64, most_seats: u64) {
    let is_sampled = at_even_steps(population, size);
    centres.retain(|site| {
        let site = site.to_usize();
        is_sampled[site] || population.people()[site] * most_seats >= population.total()
    });
}

/// For each site, whether one of so many even steps through the people lands on it.
fn at_even_steps(population: &Population, steps: u64) -> Vec<bool> {
    let total = u128::from(population.total().max(1));
    let steps_within = |people: u64| u128::from(people) * u128::from(steps) / total;

    let mut is_landed_on = Vec::with_capacity(population.sites());
    let mut people_before = 0;
    for &people in population.people() {
        is_landed_on.push(steps_within(people_before + people) > steps_within(people_before));
        people_before += people;
    }
    is_landed_on
}
