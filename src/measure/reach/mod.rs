//! Reach: how much further people must look to find q members of a body than to find q seats' worth
//! of people.
//!
//! Around a site, the *centre*, the least radius that holds q seats' worth of people is *owed*.
//! Reach is the worst ratio of the distance to the q-th nearest member to that radius.
//!
//! Only the worst ratio matters. So each centre is first judged by cheap bounds on where the people
//! are, and its true radii are worked out only where they might beat the worst found so far. The
//! result is the greatest in a total order, and so does not depend on the order of the work.

mod centres;
mod members;
mod people;
mod search;
#[cfg(test)]
mod tests;
mod worst;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::members::MemberPoints;
use self::search::ReachSearch;
use self::worst::WorstRatios;
use crate::convert::Convert;
use crate::population::{Index, Population, ProfileId, Profiles, Site};

/// A thread visits this many centres before it shares its worst ratios with the other threads.
const CENTRES_A_TASK: usize = 128;

#[derive(Clone, Debug, PartialEq)]
pub struct Reach {
    /// The worst ratio over every person and every q. It is infinite if a profile that is owed a
    /// seat lacks it.
    pub all: f64,
    /// The same for q = 1 alone.
    pub first: f64,
    /// Who has the ratio `all`, unless it is 0. Of equals it is the site with most people, and
    /// then the first.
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
    let seats = bodies.iter().map(|body| body.len().to_u64()).sum();
    let sample_size = centres::sample_size(population.sites().to_u64(), seats);
    reach_with_sample(population, profiles, bodies, sample_size)
}

/// Without a sample size, every site is a centre.
fn reach_with_sample(
    population: &Population,
    profiles: &Profiles,
    bodies: &[&[ProfileId]],
    sample_size: Option<u64>,
) -> Vec<Reach> {
    let Some(most_seats) = bodies.iter().map(|body| body.len().to_u64()).max() else {
        return Vec::new();
    };

    let index = Index::new(population, population.people());
    let mut centres = index.order();
    centres.retain(|site| population.people()[site.to_usize()] > 0);
    if let Some(sample_size) = sample_size {
        centres::keep_sample(&mut centres, population, sample_size, most_seats);
    }

    let members = MemberPoints::new(population, profiles, bodies);
    worst_ratios(population, &index, &members, &centres)
        .into_iter()
        .map(|worst| Reach {
            all: worst.all.value(),
            first: worst.first.value(),
            worst_served: worst.all.centre().map(|site| population.profile_of(site)),
            sampled: sample_size.is_some(),
        })
        .collect()
}

/// Each body's worst ratios around these centres, found on all threads.
fn worst_ratios(
    population: &Population,
    index: &Index,
    members: &MemberPoints,
    centres: &[Site],
) -> Vec<WorstRatios> {
    let shared = Mutex::new(vec![WorstRatios::default(); members.bodies()]);
    let new_search = || ReachSearch::new(population, index, members);

    // A few scattered centres are searched first. Their worst ratios are a bound that ends the
    // search early at most other centres.
    let stride = centres.len() / 16 + 16;
    let scattered: Vec<Site> = centres.iter().copied().step_by(stride).collect();
    run_task(&mut new_search(), &scattered, &shared);

    centres
        .par_chunks(CENTRES_A_TASK)
        .for_each_init(new_search, |search, task| run_task(search, task, &shared));

    shared.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Works on a copy of the shared ratios, so that no thread holds the lock while it searches.
fn run_task(search: &mut ReachSearch, centres: &[Site], shared: &Mutex<Vec<WorstRatios>>) {
    let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);

    let mut worst_by_body = lock().clone();
    for &centre in centres {
        search.visit(centre, &mut worst_by_body);
    }

    for (shared, own) in lock().iter_mut().zip(worst_by_body) {
        shared.merge(own);
    }
}
