//! The table `[volunteers]`, and what the settings say of features and quotas for its sake.

use serde::{Deserialize, Serialize};

use super::retention::Period;
use crate::lottery::Fairness;

/// How the terms of an assembly are drawn from volunteers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Volunteering {
    /// Of a term's first mailing. Without a number, everybody who could sit gets one.
    pub letters: Option<u32>,
    /// A row of the register is an address. Several people there may register, and one may sit.
    pub addresses: bool,
    /// The authority that draws and posts the letters. The register's ids are then their codes.
    pub drawn_by: Option<String>,
    /// More letters go to groups that have answered least, or are owed seats.
    pub favour: bool,
    /// For how long after its last letters a pool stays open, at least.
    pub open_for: Option<String>,
    /// Whether quotas repay what earlier terms owe.
    pub account: bool,
    /// How many volunteers are named with the panel, to stand in for its members.
    pub alternates: u32,
    pub tickets: u32,
    pub fairness: Fairness,
    /// One for each feature of the settings, in their order.
    pub features: Vec<FeatureRules>,
    pub quotas: Vec<CouncilQuota>,
}

/// What one feature means for volunteers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FeatureRules {
    /// Volunteers state their value when they register.
    pub declared: bool,
    /// Without any, the register's own shares hold.
    pub shares: Vec<Share>,
    /// No value may ever be more seats off its share than this. At 0, the seats go by largest
    /// remainder.
    pub within: Option<u32>,
}

/// A value of a category, or a band, as the council names it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct NamedValue {
    /// As the account knows it: folded text, or a band's label. It is stored so that a replay needs
    /// no table of Unicode.
    pub key: String,
    pub label: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Share {
    pub value: NamedValue,
    /// A percentage or a count. Only its ratio to the feature's other amounts matters.
    pub amount: f64,
}

/// A `[[quota]]`. It never gives way.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CouncilQuota {
    /// It counts those who have all these values. A feature goes by its place in the settings.
    pub conditions: Vec<(usize, NamedValue)>,
    pub min: Option<u32>,
    pub max: Option<u32>,
}

impl Volunteering {
    pub const USUAL_TICKETS: u32 = 1_000;

    /// What an empty table means, for settings with so many features.
    pub fn usual(features: usize) -> Self {
        Self {
            letters: None,
            addresses: false,
            drawn_by: None,
            favour: false,
            open_for: None,
            account: true,
            alternates: 0,
            tickets: Self::USUAL_TICKETS,
            fairness: Fairness::default(),
            features: vec![FeatureRules::default(); features],
            quotas: Vec::new(),
        }
    }

    pub fn is_drawn_elsewhere(&self) -> bool {
        self.drawn_by.is_some()
    }

    pub fn open_period(&self) -> Option<Period> {
        Period::read(self.open_for.as_ref()?).ok()
    }

    /// Whether a letter means the same under both, and a registration answers the same questions.
    pub fn asks_like(&self, other: &Self) -> bool {
        let asks_alike = |(ours, theirs): (&FeatureRules, &FeatureRules)| {
            ours.declared == theirs.declared
                && (!ours.declared || ours.stated_keys().eq(theirs.stated_keys()))
        };

        self.addresses == other.addresses
            && self.drawn_by == other.drawn_by
            && self.features.iter().zip(&other.features).all(asks_alike)
    }
}

impl Share {
    /// Amounts count in such parts.
    pub const LEAST: f64 = 1e-6;
    pub const MOST: f64 = 1e10;

    pub fn allows(amount: f64) -> bool {
        (0.0..=Self::MOST).contains(&amount)
    }

    /// Without the noise that adding decimal fractions leaves.
    pub fn sum(amounts: impl Iterator<Item = f64>) -> f64 {
        const PARTS: f64 = 1e6;
        amounts.map(|amount| (amount * PARTS).round()).sum::<f64>() / PARTS
    }
}

impl FeatureRules {
    /// Volunteers give the values and the council the shares, so the register is not asked.
    pub fn needs_no_column(&self) -> bool {
        self.declared && !self.shares.is_empty()
    }

    /// The keys of a `[[feature]]` that say something.
    pub fn keys_set(&self) -> impl Iterator<Item = &'static str> + use<> {
        let keys = [
            ("shares", !self.shares.is_empty()),
            ("declared", self.declared),
            ("within", self.within.is_some()),
        ];
        keys.into_iter()
            .filter_map(|(key, is_set)| is_set.then_some(key))
    }

    fn stated_keys(&self) -> impl Iterator<Item = &str> {
        self.shares.iter().map(|share| share.value.key.as_str())
    }
}
