//! What makes a panel valid, with people, profiles and quotas as indices.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::convert::Convert;
use crate::lottery::pool::Pool;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules {
    pub seats: u32,
    pub quotas: Vec<Limit>,
    /// For each profile, the quotas that count it, in ascending order.
    pub profiles: Vec<Vec<usize>>,
    pub people: Vec<Candidate>,
}

/// The seats that a quota allows. `min` may exceed `max`, and then no panel meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub min: u32,
    pub max: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub profile: usize,
    /// Of those with the same number, at most one may sit.
    pub household: usize,
}

/// A quota of which a panel holds too few or too many.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Breach {
    pub quota: usize,
    pub held: u32,
}

impl Limit {
    /// By how many seats the minimum and the maximum must move to allow so many.
    pub fn distance(self, held: u32) -> u64 {
        self.min.saturating_sub(held).to_u64() + held.saturating_sub(self.max).to_u64()
    }
}

impl Rules {
    /// People and quotas keep their places.
    pub fn of(pool: &Pool) -> Self {
        let limits = pool.quotas().iter().map(|quota| Limit {
            min: quota.min,
            max: quota.max,
        });

        // A household goes by its first member.
        let mut firsts = BTreeMap::new();
        let people = pool.people().iter().enumerate();
        let people = people.map(|(index, person)| Candidate {
            profile: pool.class_of(index),
            household: match person.household {
                Some(number) => *firsts.entry(number).or_insert(index),
                None => index,
            },
        });

        Self {
            seats: pool.seats(),
            quotas: limits.collect(),
            profiles: Vec::from_iter(pool.classes().iter().map(|class| class.quotas.clone())),
            people: people.collect(),
        }
    }

    pub fn admits(&self, panel: &[usize]) -> bool {
        self.fills_the_seats(panel) && self.breaches(panel).is_empty()
    }

    /// Whether these are as many people of the pool as there are seats, each of another household.
    pub fn fills_the_seats(&self, panel: &[usize]) -> bool {
        let members = panel.iter().filter_map(|&person| self.people.get(person));
        let households: BTreeSet<_> = members.map(|member| member.household).collect();

        panel.len() == self.seats.to_usize() && households.len() == panel.len()
    }

    pub fn breaches(&self, panel: &[usize]) -> Vec<Breach> {
        let held = self.held(panel).into_iter().enumerate();

        held.filter(|&(quota, held)| self.quotas[quota].distance(held) > 0)
            .map(|(quota, held)| Breach { quota, held })
            .collect()
    }

    /// The same rules, with each breached quota widened just enough.
    pub fn relaxed(&self, breaches: &[Breach]) -> Self {
        let mut relaxed = self.clone();
        for breach in breaches {
            let limit = &mut relaxed.quotas[breach.quota];
            limit.min = limit.min.min(breach.held);
            limit.max = limit.max.max(breach.held);
        }
        relaxed
    }

    /// How many of these people each quota counts.
    pub fn held(&self, people: &[usize]) -> Vec<u32> {
        let mut held = vec![0; self.quotas.len()];
        for &person in people {
            for &quota in self.quotas_of(person) {
                held[quota] += 1;
            }
        }
        held
    }

    pub fn quotas_of(&self, person: usize) -> &[usize] {
        &self.profiles[self.people[person].profile]
    }

    /// The same pool under some of the quotas, which are numbered anew. `kept` is ascending.
    pub(super) fn only(&self, kept: &[usize]) -> Self {
        let renumbered = |quotas: &Vec<usize>| {
            let places = quotas.iter().map(|quota| kept.binary_search(quota));
            places.flatten().collect()
        };

        Self {
            seats: self.seats,
            quotas: kept.iter().map(|&quota| self.quotas[quota]).collect(),
            profiles: self.profiles.iter().map(renumbered).collect(),
            people: self.people.clone(),
        }
    }

    pub(super) fn without_households(mut self) -> Self {
        for (person, candidate) in self.people.iter_mut().enumerate() {
            candidate.household = person;
        }
        self
    }
}
