//! One term's part in the account: its people and its members, counted by value.

use std::collections::{BTreeMap, BTreeSet};

use super::{Balance, Line, SEAT};
use crate::assembly::census::{Census, FeatureCensus};
use crate::assembly::member::Member;
use crate::assembly::register::{NamesInForce, Register, Snapshot, View};
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::population::{Feature, FeatureKind, Population, Value};

/// A term's members, by value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Holdings {
    /// The seats that are filled. A vacant one is due to nobody, since no later term could repay it.
    seats: u32,
    /// By the feature's name, and then by the value's key.
    by_value: BTreeMap<String, BTreeMap<String, u32>>,
}

/// A band's own key is only its place among the bands, so in the account it goes by its label.
pub(super) fn account_key<'a>(feature: &Feature, key: &'a str, label: &'a str) -> &'a str {
    let is_missing = key.is_empty();
    if is_missing || matches!(feature.kind, FeatureKind::Category { .. }) {
        key
    } else {
        label
    }
}

impl Census {
    pub fn of(snapshot: &Snapshot) -> Self {
        Self::of_population(&snapshot.view.rules.settings, &snapshot.population)
    }

    pub fn of_population(settings: &Settings, population: &Population) -> Self {
        // Two sets of bands on one column may have a band in common, which must count once.
        let mut counted = BTreeSet::new();
        let mut features = Vec::new();
        for column in population.categories() {
            let mut feature = FeatureCensus::named(&column.name);

            for (at, label) in column.labels.iter().enumerate() {
                let key = account_key(&settings.features[column.feature], &column.keys[at], label);
                if counted.insert((&column.name, key)) {
                    feature.keys.push(key.to_owned());
                    feature.labels.push(label.clone());
                    feature.people.push(column.people[at]);
                }
            }
            features.push(feature);
        }

        Self {
            people: population.total(),
            features,
        }
    }

    /// Each value with its people, and what it is due of so many seats. Nothing is held.
    pub fn shares(&self, seats: u32) -> impl Iterator<Item = (Line<'_>, u64)> {
        let features = self.features.iter().enumerate();
        features.flat_map(move |(place, feature)| {
            let names = feature.keys.iter().zip(&feature.labels);
            let amounts = feature.people.iter().zip(self.dues(place, seats));

            names.zip(amounts).map(|((key, label), (&people, due))| {
                let line = Line {
                    feature: &feature.name,
                    key,
                    label,
                    balance: Balance { due, held: 0 },
                };
                (line, people)
            })
        })
    }

    /// What each value of the feature at this place is due of so many seats, to the nearest unit.
    pub fn dues(&self, place: usize, seats: u32) -> Vec<i64> {
        let feature = &self.features[place];
        let total = match feature.weights.as_slice() {
            [] => i128::from(self.people),
            weights => weights.iter().copied().map(i128::from).sum(),
        };
        let total = total.max(1);
        let amount = i128::from(amount_of(seats));

        let due = |&part: &u64| {
            let part = i128::from(part).min(total);
            (part.saturating_mul(amount).saturating_add(total / 2) / total).to_i64()
        };
        feature.proportions().iter().map(due).collect()
    }
}

/// The key of somebody's value in each category of the register, by the feature's name. Nothing if
/// their row is not in the `view`.
pub fn values_by_feature(
    register: &Register,
    view: &View,
    member: Member,
) -> Option<BTreeMap<String, String>> {
    let profile = register.values_in(view, register.at(member.row, view.moment)?);
    let values = view.rules.settings.features.iter().zip(&profile);

    let named = |(feature, value): (&Feature, &Value)| {
        let (key, label) = value.key_and_label();
        (feature.name(), account_key(feature, key, label).to_owned())
    };
    Some(
        values
            .filter(|(feature, _)| feature.is_category())
            .map(named)
            .collect(),
    )
}

impl Holdings {
    /// Members count with the values that they had in the `view` from which they were drawn.
    pub fn of(register: &Register, view: &View, members: &[Member]) -> Self {
        let features = view.rules.settings.features.iter().enumerate();
        let categories: Vec<_> = features
            .filter(|(_, feature)| feature.is_category())
            .map(|(at, feature)| (at, feature, feature.name()))
            .collect();

        let mut holdings = Self::default();
        for member in members {
            let Some(record) = register.at(member.row, view.moment) else {
                continue;
            };

            let profile = register.values_in(view, record);
            let mut values = BTreeSet::new();
            for (at, feature, name) in &categories {
                let (key, label) = profile[*at].key_and_label();
                values.insert((name.as_str(), account_key(feature, key, label)));
            }
            holdings.add_member(values);
        }
        holdings
    }

    /// `values` are pairs of a feature's name and a value's key.
    pub fn add_member(&mut self, values: BTreeSet<(&str, &str)>) {
        self.seats += 1;
        for (feature, key) in values {
            let held = self.by_value.entry(feature.to_owned()).or_default();
            *held.entry(key.to_owned()).or_default() += 1;
        }
    }

    pub fn renamed(&self, names: &NamesInForce) -> Self {
        let mut by_value: BTreeMap<String, BTreeMap<String, u32>> = BTreeMap::new();

        for (feature, values) in &self.by_value {
            let held = by_value
                .entry(names.column(feature).to_owned())
                .or_default();
            for (key, seats) in values {
                *held.entry(names.key(feature, key).to_owned()).or_default() += seats;
            }
        }
        Self {
            seats: self.seats,
            by_value,
        }
    }

    pub fn seats(&self) -> u32 {
        self.seats
    }

    /// The key of each value that a member has in this feature, with its seats.
    pub fn of_feature(&self, feature: &str) -> impl Iterator<Item = (&str, u32)> {
        let values = self.by_value.get(feature).into_iter().flatten();
        values.map(|(key, &seats)| (key.as_str(), seats))
    }

    /// What the term adds to the account. Every member is among the people of its `census`.
    pub fn lines<'a>(&'a self, census: &'a Census) -> impl Iterator<Item = Line<'a>> {
        census.shares(self.seats).map(|(mut line, _)| {
            let values = self.by_value.get(line.feature);
            let seats = values.and_then(|values| values.get(line.key));

            line.balance.held = amount_of(seats.copied().unwrap_or(0));
            line
        })
    }
}

fn amount_of(seats: u32) -> i64 {
    SEAT.saturating_mul(seats.into())
}
