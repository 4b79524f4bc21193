//! The people from whom a term was drawn, counted by value.

use serde::{Deserialize, Serialize};

/// It is sealed with the term, so that the account never needs an old register again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Census {
    pub people: u64,
    /// In the order of the settings.
    pub features: Vec<FeatureCensus>,
}

/// The values that somebody has in one feature, column by column.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FeatureCensus {
    pub name: String,
    /// As the account knows them.
    pub keys: Vec<String>,
    pub labels: Vec<String>,
    pub people: Vec<u64>,
    /// Only where the council states the shares, which are then in proportion to these. `people` is
    /// then no more than an estimate.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<u64>,
}

impl Census {
    pub fn place_of(&self, feature: &str) -> Option<usize> {
        self.features.iter().position(|one| one.name == feature)
    }
}

impl FeatureCensus {
    /// With no values yet.
    pub fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    pub fn place_of(&self, key: &str) -> Option<usize> {
        self.keys.iter().position(|known| known == key)
    }

    /// The place of a value. If it is new, it is listed with no share.
    pub fn include(&mut self, key: &str, label: &str) -> usize {
        self.place_of(key).unwrap_or_else(|| {
            self.keys.push(key.to_owned());
            self.labels.push(label.to_owned());
            self.people.push(0);
            if !self.weights.is_empty() {
                self.weights.push(0);
            }
            self.keys.len() - 1
        })
    }

    /// What the values' shares are in proportion to.
    pub fn proportions(&self) -> &[u64] {
        if self.weights.is_empty() {
            &self.people
        } else {
            &self.weights
        }
    }
}
