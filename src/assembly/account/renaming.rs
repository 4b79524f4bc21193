//! The account under the names in force: a renamed value keeps its balance, and merged ones add up.
//!
//! Terms are kept under the names of their own time, so a renaming can be undone.

use std::collections::BTreeMap;

use super::{Account, Line};
use crate::assembly::census::{Census, FeatureCensus};
use crate::assembly::register::NamesInForce;

impl Account {
    pub(super) fn renamed(self, names: &NamesInForce) -> Self {
        if names.is_empty() {
            return self;
        }

        let mut renamed = Self::default();
        renamed.add(self.lines().map(|line| {
            let new = names.replacement(line.feature, line.key);
            Line {
                feature: names.column(line.feature),
                key: new.map_or(line.key, |new| &new.key),
                label: new.map_or(line.label, |new| &new.label),
                ..line
            }
        }));
        renamed
    }
}

impl Census {
    pub(super) fn renamed(&self, names: &NamesInForce) -> Self {
        let features = self.features.iter();
        Self {
            people: self.people,
            features: features.map(|feature| feature.renamed(names)).collect(),
        }
    }
}

impl FeatureCensus {
    fn renamed(&self, names: &NamesInForce) -> Self {
        let mut renamed = Self {
            name: names.column(&self.name).to_owned(),
            ..Self::default()
        };

        let mut places = BTreeMap::new();
        let values = self.keys.iter().zip(&self.labels).zip(&self.people);
        for (old_place, ((key, label), &people)) in values.enumerate() {
            let new = names.replacement(&self.name, key);
            let (key, label) = new.map_or((key, label), |new| (&new.key, &new.label));

            let place = *places.entry(key).or_insert_with(|| {
                renamed.keys.push(key.clone());
                renamed.labels.push(label.clone());
                renamed.people.push(0);
                renamed.people.len() - 1
            });
            renamed.people[place] = people.saturating_add(renamed.people[place]);

            if let Some(&weight) = self.weights.get(old_place) {
                renamed.weights.resize(renamed.people.len(), 0);
                renamed.weights[place] = weight.saturating_add(renamed.weights[place]);
            }
        }
        renamed
    }
}
