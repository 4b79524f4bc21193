//! Finds quotas that contradict each other, the shares or the panel's size. It only adds up limits,
//! so quotas that pass may still find no panel.

use std::collections::{BTreeMap, BTreeSet};

use crate::assembly::account::Account;
use crate::assembly::census::{Census, FeatureCensus};
use crate::assembly::sealed::{Origin, TermPool};
use crate::assembly::settings::{Settings, quota_key};
use crate::assembly::volunteering::{FeatureRules, Share, Volunteering};
use crate::convert::{Convert, whole};
use crate::error::Problem;
use crate::error::volunteering::{CouncilQuotaFault, GroupName, VolunteeringFault};
use crate::lottery::Condition;
use crate::lottery::exact::Limit;

/// The settings must have no faults.
pub fn mistakes(settings: &Settings, rules: &Volunteering) -> Vec<Problem> {
    let unlisted = values_without_share(rules);
    if !unlisted.is_empty() {
        return unlisted;
    }

    // What `within` allows is known only where the register has no say in the shares.
    let mut rules = rules.clone();
    for own in rules
        .features
        .iter_mut()
        .filter(|own| !own.needs_no_column())
    {
        own.within = None;
    }
    Vec::from_iter(settings.contradiction(&rules, &stated_census(settings, &rules)))
}

fn values_without_share(rules: &Volunteering) -> Vec<Problem> {
    let mut problems = Vec::new();
    for (index, quota) in rules.quotas.iter().enumerate() {
        for (feature, value) in &quota.conditions {
            let own = &rules.features[*feature];
            let listed = || own.shares.iter().map(|share| &share.value);

            if own.needs_no_column() && listed().all(|listed| listed.key != value.key) {
                let fault = CouncilQuotaFault::ValueWithoutShare {
                    value: value.label.clone(),
                    listed: listed().map(|listed| listed.label.clone()).collect(),
                };
                let key = format!("{}.where", quota_key(index));
                problems.push(Problem::at_key(key, VolunteeringFault::from(fault)));
            }
        }
    }
    problems
}

/// A feature that is read from the register has no values in it.
fn stated_census(settings: &Settings, rules: &Volunteering) -> Census {
    let stated = |name: String, own: &FeatureRules| {
        let mut feature = FeatureCensus::named(&name);
        for share in own.shares.iter().filter(|_| own.needs_no_column()) {
            feature.keys.push(share.value.key.clone());
            feature.labels.push(share.value.label.clone());
            feature.people.push(0);
            feature
                .weights
                .push(whole((share.amount / Share::LEAST).round()));
        }
        feature
    };

    let features = settings.features.iter().zip(&rules.features);
    let categories = features.filter(|(feature, _)| feature.is_category());
    Census {
        people: 0,
        features: (categories.map(|(feature, own)| stated(feature.name(), own))).collect(),
    }
}

impl Settings {
    /// The first contradiction among the quotas that never give way, at any of the panel sizes.
    pub fn contradiction(&self, rules: &Volunteering, census: &Census) -> Option<Problem> {
        let sizes = BTreeSet::from_iter(self.panel_sizes.iter().copied());

        sizes.into_iter().find_map(|seats| {
            let pool = TermPool::new(self, rules, census.clone(), &Account::default(), seats, &[]);
            let limits = Limits::of(&pool);

            let (first_quota, fault) = limits.too_many().or_else(|| limits.too_few())?;
            let key = match first_quota < rules.quotas.len() {
                true => quota_key(first_quota),
                false => "quota".into(),
            };
            Some(Problem::at_key(key, VolunteeringFault::from(fault)))
        })
    }
}

/// The council's limits on one panel, one for each group.
struct Limits<'a> {
    pool: &'a TermPool,
    /// Each with the place of its first quota. The pool lists those of the settings first.
    groups: BTreeMap<&'a [Condition], (usize, Limit)>,
}

/// A contradiction, after the first quota that has a part in it.
type Found = Option<(usize, CouncilQuotaFault)>;

impl<'a> Limits<'a> {
    fn of(pool: &'a TermPool) -> Self {
        let mut groups = BTreeMap::new();
        for (place, quota) in pool.quotas.iter().enumerate() {
            if quota.origin == Origin::Council {
                let group = groups.entry(quota.conditions.as_slice());
                let (_, limit) = group.or_insert((place, quota.limit()));
                limit.min = limit.min.max(quota.min);
                limit.max = limit.max.min(quota.max);
            }
        }
        Self { pool, groups }
    }

    /// A contradiction within one group is the easier to understand, so those come first.
    fn too_many(&self) -> Found {
        let seats = self.pool.seats;
        let mut limited = self
            .groups
            .iter()
            .filter(|(_, (_, limit))| limit.max < seats);

        limited
            .find_map(|(wider, &(place, limit))| self.too_many_within(wider, place, limit.max))
            .or_else(|| self.too_many_within(&[], usize::MAX, seats))
    }

    /// Groups that go by the same features have nobody in common, so their minimums add up.
    fn too_many_within(&self, wider: &[Condition], place: usize, allowed: u32) -> Found {
        let mut by_features = BTreeMap::<Vec<usize>, Vec<_>>::new();
        for (&group, &(place, limit)) in &self.groups {
            if limit.min > 0 && wider.iter().all(|condition| group.contains(condition)) {
                let features = group.iter().map(|condition| condition.feature).collect();
                let apart = by_features.entry(features).or_default();
                apart.push((place, group, limit.min));
            }
        }

        by_features.into_values().find_map(|apart| {
            let needed = apart.iter().map(|&(_, _, min)| min).sum();
            (needed > allowed).then(|| {
                let fault = CouncilQuotaFault::NeedTooMany {
                    groups: apart.iter().map(|(_, group, _)| self.name(group)).collect(),
                    needed,
                    wider: (!wider.is_empty()).then(|| self.name(wider)),
                    allowed,
                };
                (apart.iter().map(|one| one.0).fold(place, usize::min), fault)
            })
        })
    }

    /// Only a feature whose values are all known can be seen to leave seats empty.
    fn too_few(&self) -> Found {
        let seats = self.pool.seats;
        let mut features = self.pool.census.features.iter().enumerate();

        features.find_map(|(feature, census)| {
            let of_value = |value| self.groups.get([Condition { feature, value }].as_slice());
            let values = 0..census.keys.len().to_u32();
            let limits: Vec<_> = values.map(of_value).collect::<Option<_>>()?;

            let allowed = limits.iter().map(|(_, limit)| u64::from(limit.max)).sum();
            let is_known = census.proportions().iter().any(|&part| part > 0);
            if !is_known || u64::from(seats) <= allowed {
                return None;
            }

            let fault = CouncilQuotaFault::AllowTooFew {
                feature: census.name.clone(),
                allowed: u64::to_u32(allowed),
                seats,
            };
            Some((limits.iter().map(|(place, _)| *place).min()?, fault))
        })
    }

    fn name(&self, group: &[Condition]) -> GroupName {
        self.pool.census.group_name(group)
    }
}

impl Census {
    /// Whom a quota with these conditions counts.
    pub fn group_name(&self, conditions: &[Condition]) -> GroupName {
        let named = |condition: &Condition| {
            let feature = self.features.get(condition.feature)?;
            let label = feature.labels.get(condition.value.to_usize())?;
            Some((feature.name.clone(), label.clone()))
        };
        conditions.iter().filter_map(named).collect()
    }
}
