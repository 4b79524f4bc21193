//! Tiny pools, of which every panel can be listed.

mod brute_force;
mod real_pools;
mod traps;

pub use real_pools::adult;

use super::rules::Candidate;
use super::{Effort, Limit, Rules};
use crate::convert::Convert;
use crate::sortition::Stream;

pub fn effort() -> Effort<'static> {
    Effort::new(Effort::USUAL, &())
}

pub struct Tiny {
    pub rules: Rules,
    /// For each feature, the quotas on its values.
    pub features: Vec<Vec<usize>>,
    /// Every way to fill the seats, whatever the quotas and households.
    pub subsets: Vec<Vec<usize>>,
    pub stream: Stream,
}

impl Tiny {
    pub fn new(case: u64) -> Self {
        let mut stream = Stream::derived(&[14; 32], "tiny pool", case);
        let people = 3 + stream.index_below(8);
        let seats = 1 + stream.index_below(people.min(5));
        let (profiles, features, quotas) = random_profiles(people, &mut stream);

        let households = [people, people, 1_000][stream.index_below(3)];
        let candidate = |profile| Candidate {
            profile,
            household: stream.index_below(households),
        };
        let mut rules = Rules {
            seats: seats.to_u32(),
            quotas: vec![Limit { min: 0, max: 0 }; quotas],
            profiles,
            people: (0..people).map(candidate).collect(),
        };

        let subsets = subsets(people, seats);
        rules.quotas = random_limits(&rules, &subsets, &mut stream);
        Self {
            rules,
            features,
            subsets,
            stream,
        }
    }

    pub fn panels(&self) -> Vec<&Vec<usize>> {
        let all = Vec::from_iter(0..self.rules.quotas.len());
        let is_valid = |panel: &&Vec<usize>| self.meets(panel, &all, true);
        self.subsets.iter().filter(is_valid).collect()
    }

    /// Written apart from the product's own check.
    pub fn meets(&self, panel: &[usize], quotas: &[usize], households: bool) -> bool {
        let household = |place: usize| self.rules.people[panel[place]].household;
        let is_apart = |a: usize| (0..a).all(|b| household(a) != household(b));
        let holds = |&quota: &usize| {
            let Limit { min, max } = self.rules.quotas[quota];
            (min..=max).contains(&self.held(panel, quota))
        };

        (!households || (0..panel.len()).all(is_apart)) && quotas.iter().all(holds)
    }

    pub fn held(&self, panel: &[usize], quota: usize) -> u32 {
        let is_counted = |person: &&usize| self.rules.quotas_of(**person).contains(&quota);
        panel.iter().filter(is_counted).count().to_u32()
    }
}

/// Quotas on values, and one on a conjunction. Gives the profiles, features and number of quotas.
fn random_profiles(
    people: usize,
    stream: &mut Stream,
) -> (Vec<Vec<usize>>, Vec<Vec<usize>>, usize) {
    let mut profiles = vec![Vec::new(); people];
    let mut features = Vec::new();
    let mut quotas = 0;
    for _ in 0..1 + stream.below(4) {
        let values = 2 + stream.index_below(2);
        for profile in &mut profiles {
            profile.push(quotas + stream.index_below(values));
        }
        features.push(Vec::from_iter(quotas..quotas + values));
        quotas += values;
    }

    for profile in &mut profiles {
        if profile.contains(&0) && profile.contains(&(quotas - 1)) {
            profile.push(quotas);
        }
    }
    (profiles, features, quotas + 1)
}

/// Limits round the mean of two panels, so that fractional panels often meet what no whole one can.
fn random_limits(rules: &Rules, subsets: &[Vec<usize>], stream: &mut Stream) -> Vec<Limit> {
    let first = rules.held(&subsets[stream.index_below(subsets.len())]);
    let second = rules.held(&subsets[stream.index_below(subsets.len())]);
    let is_wild = stream.below(4) == 0;

    let limit = |(a, b): (&u32, &u32)| match stream.below(8) {
        0 if is_wild => Limit {
            min: stream.below(4).to_u32(),
            max: stream.below(5).to_u32(),
        },
        1 => Limit {
            min: 0,
            max: u32::MAX,
        },
        _ => Limit {
            min: (a + b) / 2,
            max: (a + b).div_ceil(2),
        },
    };
    first.iter().zip(&second).map(limit).collect()
}

pub fn subsets(of: usize, size: usize) -> Vec<Vec<usize>> {
    let masks = (0..1_u32 << of).filter(|mask| mask.count_ones().to_usize() == size);
    let members = |mask: u32| (0..of).filter(|at| mask >> at & 1 == 1).collect();
    masks.map(members).collect()
}
