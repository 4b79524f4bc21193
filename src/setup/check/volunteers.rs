//! What a first term from volunteers would ask for, beside what the register holds.

use super::Concern;
use crate::assembly::account::{Account, SEAT};
use crate::assembly::census::{Census, FeatureCensus};
use crate::assembly::sealed::TermPool;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{FeatureRules, Volunteering};
use crate::assembly::volunteers::with_shares;
use crate::convert::Convert;
use crate::error::settings::SettingsRefusal;
use crate::error::volunteering::GroupName;
use crate::error::{Error, Result};
use crate::lottery::Condition;
use crate::population::Population;

/// One value, or a group that a `[[quota]]` counts, in the first term.
#[derive(Debug)]
pub struct FirstQuota {
    pub group: GroupName,
    /// Those of the register. Nothing if it does not hold the feature, or for several features.
    pub people: Option<u64>,
    /// Its share of the panel. Nothing for several features.
    pub seats_due: Option<f64>,
    pub min: u32,
    pub max: u32,
}

pub struct FirstTerm<'a> {
    settings: &'a Settings,
    rules: &'a Volunteering,
    register: Census,
    /// With nobody in it.
    pool: TermPool,
}

impl<'a> FirstTerm<'a> {
    /// Refuses quotas that contradict each other, now that all shares are known.
    pub fn new(
        settings: &'a Settings,
        rules: &'a Volunteering,
        population: &Population,
    ) -> Result<Self> {
        let census = with_shares(settings, population, rules);
        if let Some(problem) = settings.contradiction(rules, &census) {
            return Err(Error::from(SettingsRefusal::Unusable).with_problems(vec![problem]));
        }

        let seats = settings.panel_size(0).unwrap_or(0);
        Ok(Self {
            settings,
            rules,
            register: Census::of_population(settings, population),
            pool: TermPool::new(settings, rules, census, &Account::default(), seats, &[]),
        })
    }

    pub fn quotas(&self) -> Vec<FirstQuota> {
        let TermPool { census, seats, .. } = &self.pool;
        let quotas = self.pool.final_quotas();
        let row = |conditions: &[Condition]| {
            let quota = quotas.iter().find(|quota| quota.conditions == conditions);
            FirstQuota {
                group: census.group_name(conditions),
                people: None,
                seats_due: None,
                min: quota.map_or(0, |quota| quota.min),
                max: quota.map_or(*seats, |quota| quota.max),
            }
        };

        let mut rows = Vec::new();
        for (feature, (_, own, counted)) in self.categories().enumerate() {
            let keys = &census.features[feature].keys;
            for ((value, key), due) in (0..).zip(keys).zip(census.dues(feature, *seats)) {
                let people = counted.place_of(key).map_or(0, |at| counted.people[at]);
                rows.push(FirstQuota {
                    people: (!own.needs_no_column()).then_some(people),
                    seats_due: Some(due.to_f64() / SEAT.to_f64()),
                    ..row(&[Condition { feature, value }])
                });
            }
        }

        let joint = quotas.iter().filter(|quota| quota.conditions.len() > 1);
        rows.extend(joint.map(|quota| row(&quota.conditions)));
        rows
    }

    /// Values that only one of the register and the settings knows, most often through a typo.
    pub fn concerns(&self) -> Vec<Concern> {
        let mut concerns = Vec::new();
        for ((index, own, counted), all) in self.categories().zip(&self.pool.census.features) {
            if own.needs_no_column() {
                continue;
            }
            let feature = || self.settings.features[index].name();

            let has_no_share = |key: &str| {
                !own.shares.is_empty() && own.shares.iter().all(|share| share.value.key != key)
            };
            let values = labels_where(counted, has_no_share);
            if !values.is_empty() {
                let feature = feature();
                concerns.push(Concern::ValuesWithoutShare { feature, values });
            }

            let values = labels_where(all, |key| counted.place_of(key).is_none());
            if !values.is_empty() {
                let feature = feature();
                concerns.push(Concern::ValuesNotInRegister { feature, values });
            }
        }
        concerns
    }

    /// Each with its place among all the features, its rules and the register's count.
    fn categories(&self) -> impl Iterator<Item = (usize, &FeatureRules, &FeatureCensus)> {
        let rules = self.rules.features.iter().enumerate();
        let categories = rules.filter(|&(index, _)| self.settings.features[index].is_category());
        let counted = categories.zip(&self.register.features);
        counted.map(|((index, own), counted)| (index, own, counted))
    }
}

fn labels_where(feature: &FeatureCensus, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let values = feature.keys.iter().zip(&feature.labels);
    let wanted = values.filter(|(key, _)| is_wanted(key));
    wanted.map(|(_, label)| label.clone()).collect()
}
