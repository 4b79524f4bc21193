//! A term's volunteers with their values and quotas.

use std::collections::{BTreeMap, BTreeSet};

use super::quotas;
use crate::assembly::account::{Account, Holdings};
use crate::assembly::census::Census;
use crate::assembly::member::Member;
use crate::assembly::sealed::{TermPool, TermQuota};
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::Volunteering;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::volunteers::Impasse;
use crate::lottery::{self, Condition, Flaw, Pool, Quota};

/// Somebody who could be drawn.
#[derive(Clone)]
pub struct Volunteer {
    pub member: Member,
    /// The key of their value in each category, by the feature's name.
    pub values: BTreeMap<String, String>,
    pub household: Option<u64>,
}

impl TermPool {
    /// The `volunteers` come in rising order. Nothing has given way yet.
    pub fn new(
        settings: &Settings,
        rules: &Volunteering,
        mut census: Census,
        account: &Account,
        seats: u32,
        volunteers: &[Volunteer],
    ) -> Self {
        // A quota on a value that nobody has must still be seen to fail.
        for (feature, value) in rules.quotas.iter().flat_map(|quota| &quota.conditions) {
            let name = settings
                .features
                .get(*feature)
                .map(|feature| feature.name());
            if let Some(place) = name.and_then(|name| census.place_of(&name)) {
                census.features[place].include(&value.key, &value.label);
            }
        }

        let mut households = BTreeMap::new();
        let mut people = Vec::new();
        for volunteer in volunteers {
            let values = census.features.iter_mut().map(|feature| {
                let key = volunteer
                    .values
                    .get(&feature.name)
                    .map_or("", String::as_str);
                feature.include(key, key).to_u32()
            });

            let unused = households.len().to_u32();
            let number = |household| *households.entry(household).or_insert(unused);
            people.push(lottery::Person {
                values: values.collect(),
                household: volunteer.household.map(number),
            });
        }

        let mut pool = Self {
            seats,
            volunteers: volunteers.iter().map(|one| one.member).collect(),
            people,
            census,
            quotas: Vec::new(),
            gave_way: Vec::new(),
        };

        let households =
            |Condition { feature, value }| pool.households_of(|values| values[feature] == value);
        pool.quotas = quotas::derive(settings, rules, &pool.census, account, seats, &households);
        pool
    }

    /// What the tickets must meet: one quota for each set of conditions, after any has given way.
    pub fn final_quotas(&self) -> Vec<Quota> {
        let mut quotas = Vec::from_iter(self.quotas.iter().map(as_lottery_quota));
        for missed in &self.gave_way {
            if let Some(quota) = quotas.get_mut(missed.quota) {
                quota.min = quota.min.min(missed.held);
                quota.max = quota.max.max(missed.held);
            }
        }

        let mut merged = BTreeMap::<Vec<Condition>, Quota>::new();
        for quota in quotas {
            let narrow = |known: &mut Quota| {
                known.min = known.min.max(quota.min);
                known.max = known.max.min(quota.max);
            };
            let known = merged.entry(quota.conditions.clone());
            known.and_modify(narrow).or_insert(quota);
        }
        merged.into_values().collect()
    }

    pub fn for_the_lottery(&self) -> Result<Pool, Impasse> {
        Pool::new(self.seats, self.people.clone(), self.final_quotas()).map_err(flawed)
    }

    /// How many seats the volunteers with such values could fill: one for each of their households.
    pub fn households_of(&self, counts: impl Fn(&[u32]) -> bool) -> u32 {
        let counted = || self.people.iter().filter(|person| counts(&person.values));

        let shared = BTreeSet::from_iter(counted().filter_map(|person| person.household));
        let alone = counted().filter(|person| person.household.is_none());
        (shared.len() + alone.count()).to_u32()
    }

    pub fn place_of(&self, member: Member) -> Option<usize> {
        self.volunteers.binary_search(&member).ok()
    }

    /// What these of its volunteers add to the account.
    pub fn holdings(&self, members: &[Member]) -> Holdings {
        let mut holdings = Holdings::default();
        for volunteer in members.iter().filter_map(|&member| self.place_of(member)) {
            let values = self
                .census
                .features
                .iter()
                .zip(&self.people[volunteer].values);
            let keys = values.map(|(feature, value)| {
                (
                    feature.name.as_str(),
                    feature.keys[value.to_usize()].as_str(),
                )
            });
            holdings.add_member(keys.collect());
        }
        holdings
    }

    /// Whether every place that it names exists. A restart takes it in without deriving it again.
    pub fn is_well_formed(&self) -> bool {
        let features = &self.census.features;
        let is_known = |feature: usize, value: u32| {
            let feature = features.get(feature);
            feature.is_some_and(|feature| value.to_usize() < feature.keys.len())
        };
        let has_known_values = |person: &lottery::Person| {
            person.values.len() == features.len()
                && (0..)
                    .zip(&person.values)
                    .all(|(feature, &value)| is_known(feature, value))
        };
        let mut conditions = self.quotas.iter().flat_map(|quota| &quota.conditions);

        self.people.len() == self.volunteers.len()
            && features
                .iter()
                .all(|feature| feature.keys.len() == feature.labels.len())
            && self.people.iter().all(has_known_values)
            && conditions.all(|condition| is_known(condition.feature, condition.value))
            && self
                .gave_way
                .iter()
                .all(|missed| missed.quota < self.quotas.len())
    }
}

fn as_lottery_quota(quota: &TermQuota) -> Quota {
    Quota {
        conditions: quota.conditions.clone(),
        min: quota.min,
        max: quota.max,
        min_flex: None,
        max_flex: None,
    }
}

pub(super) fn flawed(flaw: Flaw) -> Impasse {
    match flaw {
        Flaw::TooLarge { found, limit, .. } => Impasse::TooLarge { found, limit },
        Flaw::MinAboveMax { .. } => Impasse::CouncilsQuotas,
        Flaw::NoSeats
        | Flaw::NoTickets
        | Flaw::NoPeople
        | Flaw::UnevenValues { .. }
        | Flaw::UnknownFeature { .. } => Impasse::GaveUp,
    }
}
