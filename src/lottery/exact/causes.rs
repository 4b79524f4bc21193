//! Reasons why no panel exists that anybody can check by adding up.

use std::collections::BTreeSet;

use super::rules::{Limit, Rules};
use crate::convert::Convert;

/// Each of these alone rules out every panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Fewer than the seats.
    TooFewPeople {
        people: u32,
    },
    /// Fewer than the seats, though there are people enough.
    TooFewHouseholds {
        households: u32,
    },
    MinAboveMax {
        quota: usize,
    },
    MinAboveSeats {
        quota: usize,
    },
    MinimaExceedSeats {
        feature: usize,
        sum: u64,
    },
    /// Everybody has one of the feature's values, and their maxima cannot fill the panel.
    MaximaBelowSeats {
        feature: usize,
        sum: u64,
    },
    /// Fewer than the minimum.
    TooFewWithValue {
        quota: usize,
        people: u32,
    },
    /// Fewer than the minimum, though there are people enough.
    TooFewHouseholdsWithValue {
        quota: usize,
        households: u32,
    },
    /// The maximum leaves more seats than there are households with anybody else.
    TooFewWithoutValue {
        quota: usize,
        households: u32,
    },
}

/// `features` has, for each feature, the quotas on its single values.
pub fn simple_causes(rules: &Rules, features: &[Vec<usize>]) -> Vec<Cause> {
    let people = rules.people.len().to_u32();
    let households = households_with(rules, |_| true);

    let mut causes = Vec::new();
    if people < rules.seats {
        causes.push(Cause::TooFewPeople { people });
    } else if households < rules.seats {
        causes.push(Cause::TooFewHouseholds { households });
    }

    for (feature, quotas) in features.iter().enumerate() {
        causes.extend(feature_cause(rules, feature, quotas));
    }
    for quota in 0..rules.quotas.len() {
        causes.extend(quota_cause(rules, quota, households));
    }
    causes
}

fn feature_cause(rules: &Rules, feature: usize, quotas: &[usize]) -> Option<Cause> {
    let limits = quotas.iter().map(|&quota| rules.quotas[quota]);
    let minima = limits.clone().map(|limit| limit.min.to_u64()).sum();
    let maxima = limits.map(|limit| limit.max.to_u64()).sum();

    // The sums prove nothing if somebody counts twice, or not at all.
    let mut times_counted = (0..rules.people.len()).map(|person| {
        let counts = |quota: &&usize| rules.quotas_of(person).contains(quota);
        quotas.iter().filter(counts).count()
    });

    let seats = rules.seats.to_u64();
    if minima > seats && times_counted.clone().all(|times| times <= 1) {
        let sum = minima;
        Some(Cause::MinimaExceedSeats { feature, sum })
    } else if maxima < seats && !quotas.is_empty() && times_counted.all(|times| times >= 1) {
        let sum = maxima;
        Some(Cause::MaximaBelowSeats { feature, sum })
    } else {
        None
    }
}

fn quota_cause(rules: &Rules, quota: usize, all_households: u32) -> Option<Cause> {
    let Limit { min, max } = rules.quotas[quota];
    if min > max {
        return Some(Cause::MinAboveMax { quota });
    }
    if min > rules.seats {
        return Some(Cause::MinAboveSeats { quota });
    }

    let is_counted = |person: usize| rules.quotas_of(person).binary_search(&quota).is_ok();
    let counted = (0..rules.people.len()).filter(|&person| is_counted(person));
    let people = counted.count().to_u32();
    if people < min {
        return Some(Cause::TooFewWithValue { quota, people });
    }
    let households = households_with(rules, is_counted);
    if households < min {
        return Some(Cause::TooFewHouseholdsWithValue { quota, households });
    }

    // A pool that is too small in any case is not this quota's fault.
    let households = households_with(rules, |person| !is_counted(person));
    let too_few = all_households >= rules.seats && households.saturating_add(max) < rules.seats;
    too_few.then_some(Cause::TooFewWithoutValue { quota, households })
}

fn households_with(rules: &Rules, is_wanted: impl Fn(usize) -> bool) -> u32 {
    let wanted = (0..rules.people.len()).filter(|&person| is_wanted(person));
    let households = BTreeSet::from_iter(wanted.map(|person| rules.people[person].household));
    households.len().to_u32()
}
