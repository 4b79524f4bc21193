//! What every method gives the planner, and the small steps that methods share.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::ground::{Ground, Member};
use super::{Capture, Chain, Group, Level, Outline, Pool, Progress, Stream, Variant, capture};
use crate::error::Result;
use crate::population::{Population, Site};

/// The shape of a cycle, already checked.
pub struct Cycle {
    pub sizes: Vec<u32>,
    /// The terms that a member sits.
    pub serves: u32,
}

/// A method that has done all it can without a seed.
pub trait Recipe: Send + Sync {
    /// Each term's members.
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Terms>;
}

pub type Terms = Vec<Vec<Member>>;

/// A recipe, and the parts of a plan that no seed changes.
pub struct Prepared {
    pub recipe: Box<dyn Recipe>,
    pub pools: Vec<Pool>,
    pub levels: Vec<Level>,
    pub chains: Vec<Chain>,
}

impl Cycle {
    pub fn seats(&self) -> u64 {
        self.sizes.iter().map(|&size| u64::from(size)).sum()
    }

    /// Fills the terms in order.
    pub fn cut<T>(&self, members: impl IntoIterator<Item = T>) -> Vec<Vec<T>> {
        let mut members = members.into_iter();
        self.sizes
            .iter()
            .map(|&size| members.by_ref().take(size as usize).collect())
            .collect()
    }
}

impl Level {
    pub(super) fn of(seats: u64, groups: &[Group]) -> Self {
        let outline = |group: &Group| Outline {
            centre: group.centre,
            radius: group.radius,
            sites: group.shares.len() as u32,
            mass: group.shares.iter().map(|&(_, mass)| mass).sum(),
            parent: None,
        };
        Self {
            seats,
            person_weight: seats,
            groups: groups.iter().map(outline).collect(),
        }
    }
}

impl Pool {
    /// A group that gives one seat in each of several terms.
    pub(super) fn of(group: &Group, seats: u32) -> Self {
        Self {
            shares: group
                .shares
                .iter()
                .map(|&(site, mass)| (site, mass * u64::from(seats)))
                .collect(),
            seats,
        }
    }

    /// From a mass for every site.
    pub(super) fn by_site(masses: impl Iterator<Item = u64>, seats: u32) -> Self {
        Self {
            shares: (0..)
                .zip(masses)
                .filter(|&(_, mass): &(Site, u64)| mass > 0)
                .collect(),
            seats,
        }
    }
}

/// Captures for several numbers of seats, and keeps of each only what `keep` makes of it.
pub fn capture_each<T: Send>(
    population: &Population,
    seats: &[u64],
    variant: Variant,
    progress: &dyn Progress,
    keep: impl Fn(u64, Capture) -> T + Sync,
) -> Vec<T> {
    let done = AtomicU64::new(0);
    progress.report("capture", 0, seats.len() as u64);
    let one = |&these: &u64| {
        let kept = keep(these, capture(population, these, variant, &()));
        progress.report(
            "capture",
            done.fetch_add(1, Ordering::Relaxed) + 1,
            seats.len() as u64,
        );
        kept
    };
    seats.par_iter().with_max_len(1).map(one).collect()
}

/// Some seats as a population of their own, one person on each.
pub fn as_population(population: &Population, sites: impl Iterator<Item = Site>) -> Population {
    let sites: Vec<Site> = sites.collect();
    population.subset(&sites, vec![1; sites.len()])
}
