//! Reach: how much further people must look to find q members of a body than to find q seats' worth of people.
//!
//! Only the worst ratio matters. So each centre is first judged by cheap bounds on where the people are, and its
//! true radii are worked out only where they might beat the worst found so far. The result is the greatest in a
//! total order, and so does not depend on the order of the work.

mod record;
mod search;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::record::Records;
use self::search::{Bodies, Search};
use crate::population::{Index, Population, ProfileId, Profiles, Site};

/// Every site is a centre up to this many sites, and this many sites times the seats of all bodies together.
const EXACT_SITES: u64 = 150_000;
const EXACT_PAIRS: u64 = 10_000_000_000;
/// Beyond that, centres are taken at even steps through the people: enough for this many pairs with sites and seats.
const SAMPLED_PAIRS: u64 = 3_000_000_000;
const FEWEST_CENTRES: u64 = 1_000;
/// Centres between two exchanges of records among the threads.
const TASK: usize = 128;

#[derive(Clone, Debug, PartialEq)]
pub struct Reach {
    /// The worst ratio over every person and every q. Infinite if a profile that is owed a seat lacks it.
    pub all: f64,
    /// The same for q = 1 alone.
    pub first: f64,
    /// Who has the ratio `all`: of equals, the site with most people, then the first. `None` if it is 0.
    pub worst_served: Option<ProfileId>,
    /// Only some people were looked at, so the ratios may be too low and certify nothing.
    pub sampled: bool,
}

impl Reach {
    /// The factor of proportionally representative fairness that this certifies.
    pub fn prf(&self) -> f64 {
        self.all.max(1.0)
    }

    /// The factor of proportionally fair clustering that this certifies.
    pub fn pfc(&self) -> f64 {
        self.first + 1.0
    }
}

/// One result for each body. Measuring them together shares most of the work.
pub fn reach(population: &Population, profiles: &Profiles, bodies: &[&[ProfileId]]) -> Vec<Reach> {
    let seats = bodies.iter().map(|body| body.len() as u64).sum();
    reach_from(
        population,
        profiles,
        bodies,
        sample_size(population.sites() as u64, seats),
    )
}

fn sample_size(sites: u64, seats: u64) -> Option<u64> {
    let is_large = sites > EXACT_SITES || sites * seats > EXACT_PAIRS;
    is_large
        .then(|| (SAMPLED_PAIRS / (sites + seats)).max(FEWEST_CENTRES))
        .filter(|&centres| centres < sites)
}

fn reach_from(
    population: &Population,
    profiles: &Profiles,
    bodies: &[&[ProfileId]],
    sample: Option<u64>,
) -> Vec<Reach> {
    let Some(largest) = bodies.iter().map(|body| body.len() as u64).max() else {
        return Vec::new();
    };
    let index = Index::new(population, population.people());
    let mut centres = index.order();
    centres.retain(|&site| population.people()[site as usize] > 0);
    if let Some(steps) = sample {
        // Only a site that is owed a seat can make reach unbounded, so none of those is passed over.
        let is_owed =
            |site: Site| population.people()[site as usize] * largest >= population.total();
        let chosen = at_even_steps(population, steps);
        centres.retain(|&site| chosen[site as usize] || is_owed(site));
    }
    let members = Bodies::new(population, profiles, bodies);
    let shared = Mutex::new(vec![Records::default(); bodies.len()]);
    let visit = |search: &mut Search, centres: &[Site]| {
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        let mut records = lock().clone();
        centres
            .iter()
            .for_each(|&centre| search.visit(centre, &mut records));
        lock()
            .iter_mut()
            .zip(records)
            .for_each(|(shared, own)| shared.merge(own));
    };
    let search = || Search::new(population, &index, &members);
    // A few centres from all over come first, to set records that spare most of the others.
    visit(
        &mut search(),
        &centres
            .iter()
            .copied()
            .step_by(centres.len() / 16 + 16)
            .collect::<Vec<_>>(),
    );
    centres.par_chunks(TASK).for_each_init(search, visit);

    let reach = |records: Records| Reach {
        all: records.all.ratio(),
        first: records.first.ratio(),
        worst_served: records.all.site().map(|site| population.profile_of(site)),
        sampled: sample.is_some(),
    };
    shared
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .into_iter()
        .map(reach)
        .collect()
}

/// By site: whether one of so many even steps through the people lands on it.
fn at_even_steps(population: &Population, steps: u64) -> Vec<bool> {
    let steps_within = |people: u64| {
        u128::from(people) * u128::from(steps) / u128::from(population.total().max(1))
    };
    let mut passed = 0;
    let is_hit = |&people: &u64| {
        passed += people;
        steps_within(passed) > steps_within(passed - people)
    };
    population.people().iter().map(is_hit).collect()
}
