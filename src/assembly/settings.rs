//! What a council decides. The log records it in full, and again with every change.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::day::Day;
use super::invitations::Invitations;
use super::retention::Retention;
use super::schedule::Schedule;
use super::value_rules::ValueRules;
use super::volunteering::{CouncilQuota, FeatureRules, Volunteering};
use crate::convert::Convert;
use crate::error::volunteering::GroupName;
use crate::population::{Feature, FeatureKind};
use crate::sortition::Method;

/// The rules of one assembly. `settings_check.rs` says which are usable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub name: String,
    /// Without one, a file can only be rehearsed, by row number.
    pub id_column: Option<String>,
    /// The seats on each term's panel, for one cycle. If that is endless, one size serves all.
    pub panel_sizes: Vec<u32>,
    /// There is no last term. Only a planless method can do without one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub endless: bool,
    pub method: Method,
    pub entropy: Entropy,
    /// A row stands for this many people, named `ID#1`, `ID#2` and so on.
    pub count_column: Option<String>,
    /// How many terms a member sits.
    pub serves: u32,
    /// People who agree in all of these columns share a household.
    pub household_columns: Vec<String>,
    /// For how many cycles somebody who has served is passed over.
    pub cooling_off: u32,
    /// Under a planless method, nobody sits twice within so many terms.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub once_in: Option<u32>,
    /// Without one, terms are released on request.
    pub schedule: Option<Schedule>,
    pub eligibility: Eligibility,
    pub features: Vec<Feature>,
    #[serde(default, skip_serializing_if = "ValueRules::is_default")]
    pub values: ValueRules,
    #[serde(default, skip_serializing_if = "Invitations::is_empty")]
    pub invitations: Invitations,
    /// It decides no seat, so it alone may change while a cycle runs.
    #[serde(default, skip_serializing_if = "Retention::is_empty")]
    pub retention: Retention,
    /// It is there exactly if the method is `volunteers`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub volunteers: Option<Volunteering>,
}

/// Where the randomness that the operator cannot choose comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entropy {
    #[default]
    Local,
    Drand,
    Ceremony,
}

/// Who in the register may be drawn. Ages are whole years on the term's first day.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Eligibility {
    pub birth_date_column: Option<String>,
    /// The limits go by the ages in this column as they stand, and not by dates of birth.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub age_column: Option<String>,
    pub min_age: Option<u32>,
    pub max_age: Option<u32>,
    /// Yes/no columns that must all say yes, such as "resident".
    pub require: Vec<String>,
    /// Yes/no columns of which none may say yes, such as "holds_office".
    pub exclude: Vec<String>,
}

impl Eligibility {
    pub fn has_age_limit(&self) -> bool {
        self.min_age.is_some() || self.max_age.is_some()
    }

    pub fn ages(&self) -> RangeInclusive<u32> {
        self.min_age.unwrap_or(0)..=self.max_age.unwrap_or(u32::MAX)
    }

    /// Whether the age limits, if they go by dates of birth, admit somebody on this day.
    pub fn admits(&self, born: Day, day: Day) -> bool {
        if !self.has_age_limit() || self.age_column.is_some() {
            return true;
        }

        let age = born.known().and_then(|born| day.age(born));
        age.is_some_and(|age| self.ages().contains(&age))
    }
}

/// A column of the register, and the key of the settings that names it.
pub(super) struct NamedColumn<'a> {
    pub key: String,
    pub column: &'a str,
}

/// A feature of the kind `age`.
pub(super) struct AgeFeature<'a> {
    /// Its place among all the features.
    pub index: usize,
    pub column: &'a str,
    pub bands: &'a [f64],
}

impl Settings {
    /// The seats of a whole cycle.
    pub fn seats(&self) -> u64 {
        self.panel_sizes.iter().copied().map(u64::from).sum()
    }

    /// Whether terms are drawn one at a time, with no plan for the cycle. Such a cycle needs no last
    /// term, its settings can change between terms, and its members rest for a number of terms.
    pub fn is_planless(&self) -> bool {
        matches!(self.method, Method::Rolling | Method::Volunteers)
    }

    /// Whether several people can sit for one row, and so go by `ID#1`, `ID#2` and so on.
    pub fn numbers_people_in_rows(&self) -> bool {
        self.count_column.is_some() || self.has_addresses()
    }

    /// Whether a row of the register is an address, and not a person.
    pub fn has_addresses(&self) -> bool {
        self.volunteers
            .as_ref()
            .is_some_and(|rules| rules.addresses)
    }

    /// Whether an authority draws the letters.
    pub fn is_drawn_elsewhere(&self) -> bool {
        self.volunteers
            .as_ref()
            .is_some_and(Volunteering::is_drawn_elsewhere)
    }

    /// Those that volunteers state.
    pub fn declared_features(&self) -> impl Iterator<Item = &Feature> {
        let rules = self.volunteers.iter().flat_map(|rules| &rules.features);
        let features = self.features.iter().zip(rules);
        features.filter_map(|(feature, rules)| rules.declared.then_some(feature))
    }

    /// Whom one of their quotas counts.
    pub fn group_name(&self, quota: &CouncilQuota) -> GroupName {
        let conditions = quota.conditions.iter();
        let named = conditions.filter_map(|(index, value)| {
            Some((self.features.get(*index)?.name(), value.label.clone()))
        });
        named.collect()
    }

    /// Whether the register holds the feature at this place. If not, it is missing in every row.
    pub fn is_in_register(&self, feature: usize) -> bool {
        let rules = self.volunteers.as_ref();
        let own = rules.and_then(|rules| rules.features.get(feature));
        !own.is_some_and(FeatureRules::needs_no_column)
    }

    /// How many terms a cycle has, unless it is endless.
    pub fn last_term(&self) -> Option<u32> {
        (!self.endless).then(|| self.panel_sizes.len().to_u32())
    }

    /// The seats of a cycle's term, counted from 0. Past the last term there are none.
    pub fn panel_size(&self, term_index: usize) -> Option<u32> {
        let index = if self.endless { 0 } else { term_index };
        self.panel_sizes.get(index).copied()
    }

    /// Whether any period is set, so that the daemon erases unasked.
    pub fn has_retention(&self) -> bool {
        !self.retention.is_empty()
    }

    /// Whether the periods differ from `before`, and nothing else does.
    pub fn changes_retention_alone(&self, before: &Self) -> bool {
        let expected = Self {
            retention: self.retention.clone(),
            ..before.clone()
        };

        // They are compared as the log writes them, since `==` takes -0.0 for 0.0.
        let written = |settings: &Self| serde_json::to_string(settings).ok();
        self.retention != before.retention && written(self) == written(&expected)
    }

    /// The one column from which ages are worked out, for limits and features alike.
    pub fn birth_column(&self) -> Option<&str> {
        let named = self.eligibility.birth_date_column.as_deref();
        named.or_else(|| self.age_features().next().map(|feature| feature.column))
    }

    pub(super) fn age_features(&self) -> impl Iterator<Item = AgeFeature<'_>> {
        self.features_in_register().filter_map(|(index, kind)| {
            let FeatureKind::Age { column, bands } = kind else {
                return None;
            };
            Some(AgeFeature {
                index,
                column,
                bands,
            })
        })
    }

    /// Whether a term's day bears on who is eligible, or on anybody's values.
    pub fn counts_ages(&self) -> bool {
        self.birth_column().is_some()
    }

    /// Whether a row of the register means the same under both.
    pub fn reads_like(&self, other: &Self) -> bool {
        self.count_column == other.count_column
            && self.reads_households_like(other)
            && self.reads_births_like(other)
            && self.eligibility.has_age_limit() == other.eligibility.has_age_limit()
            && self.bars_like(other)
            && self.feature_kinds().eq(other.feature_kinds())
            && self.features_in_register().eq(other.features_in_register())
            && self.values == other.values
    }

    pub(super) fn reads_households_like(&self, other: &Self) -> bool {
        self.household_columns == other.household_columns
            && self.values.addresses == other.values.addresses
            && self.values.agree_on(&other.values, &self.household_columns)
    }

    pub(super) fn reads_births_like(&self, other: &Self) -> bool {
        self.birth_column() == other.birth_column()
            && self.values.agree_on(&other.values, self.birth_column())
    }

    /// Whether the same cells rule a row out.
    pub(super) fn bars_like(&self, other: &Self) -> bool {
        let rules = &self.eligibility;
        rules.require == other.eligibility.require
            && rules.exclude == other.eligibility.exclude
            && rules.age_column == other.eligibility.age_column
            && (rules.age_column.is_none() || rules.ages() == other.eligibility.ages())
            && self
                .values
                .agree_on(&other.values, rules.require.iter().chain(&rules.exclude))
    }

    fn feature_kinds(&self) -> impl Iterator<Item = &FeatureKind> {
        self.features.iter().map(|feature| &feature.kind)
    }

    /// Those that are read from the register.
    pub fn register_features(&self) -> impl Iterator<Item = &Feature> {
        let places = self.features_in_register();
        places.map(|(index, _)| &self.features[index])
    }

    /// Each with its place among all the features.
    fn features_in_register(&self) -> impl Iterator<Item = (usize, &FeatureKind)> {
        let kinds = self.feature_kinds().enumerate();
        kinds.filter(|&(index, _)| self.is_in_register(index))
    }

    /// Every column that the settings read, once each, apart from the id.
    pub fn columns(&self) -> Vec<&str> {
        let mut seen = BTreeSet::new();
        self.named_columns()
            .into_iter()
            .map(|named| named.column)
            .filter(|&column| seen.insert(column))
            .collect()
    }

    pub fn columns_with_id(&self) -> Vec<&str> {
        let mut columns = self.columns();
        columns.extend(self.id_column.as_deref());
        columns
    }

    /// Each mention of a column, apart from the id.
    pub(super) fn named_columns<'a>(&'a self) -> Vec<NamedColumn<'a>> {
        let mut named = Vec::new();
        let mut add = |key: String, column: &'a str| named.push(NamedColumn { key, column });

        for (index, kind) in self.features_in_register() {
            let feature = feature_key(index);
            match kind {
                FeatureKind::Category { column }
                | FeatureKind::Number { column, .. }
                | FeatureKind::Date { column, .. }
                | FeatureKind::Age { column, .. } => add(format!("{feature}.column"), column),
                FeatureKind::Place {
                    latitude,
                    longitude,
                    ..
                } => {
                    add(format!("{feature}.latitude"), latitude);
                    add(format!("{feature}.longitude"), longitude);
                }
            }
        }

        let birth_date_column = self.eligibility.birth_date_column.as_slice();
        let lists = [
            ("count_column", self.count_column.as_slice()),
            ("household_columns", &self.household_columns),
            ("eligibility.birth_date_column", birth_date_column),
            (
                "eligibility.age_column",
                self.eligibility.age_column.as_slice(),
            ),
            ("eligibility.require", &self.eligibility.require),
            ("eligibility.exclude", &self.eligibility.exclude),
        ];
        for (key, columns) in lists {
            for column in columns {
                add(key.into(), column);
            }
        }

        named
    }
}

/// The key of the `[[quota]]` at `index`, such as `quota[1]`.
pub fn quota_key(index: usize) -> String {
    format!("quota[{}]", index + 1)
}

/// The key of the feature at `index`. Keys count from 1, so the first is `feature[1]`.
pub fn feature_key(index: usize) -> String {
    format!("feature[{}]", index + 1)
}

impl Entropy {
    pub const ALL: [Self; 3] = [Self::Local, Self::Drand, Self::Ceremony];

    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Drand => "drand",
            Self::Ceremony => "ceremony",
        }
    }
}
