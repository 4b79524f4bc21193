//! The other names that extracts have for columns and values, as the clerk has recorded them.

use std::collections::BTreeMap;
use std::iter::successors;

use super::identity::Fields;
use crate::assembly::columns::{Synonyms, column_key, rename_all};
use crate::assembly::renaming::Renaming;
use crate::assembly::settings::Settings;
use crate::population::text::{fold, tidy};
use crate::population::{FeatureKind, Value};

/// What all renamings so far come to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    pub columns: Synonyms,
    /// By the key of one of the column's names.
    values: BTreeMap<String, Steps>,
}

/// An old value, and the one that stands in its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub old_label: String,
    pub key: String,
    pub label: String,
}

/// By the old value's key. No new value is an old one too.
pub type Replacements = BTreeMap<String, Replacement>;

/// By the old value's key, as they were recorded, so that each can be undone alone. A new value may
/// have been renamed in its turn, but never in a circle.
type Steps = BTreeMap<String, Replacement>;

/// The names as one set of settings reads them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamesInForce {
    /// By the key of another name: the column as the settings name it, or else as it first was.
    columns: BTreeMap<String, String>,
    /// By the name of a feature, with its place among the features.
    values: BTreeMap<String, (usize, Replacements)>,
}

impl Names {
    /// Takes in a renaming that has passed its checks.
    pub(super) fn record(&mut self, renaming: &Renaming, settings: &Settings) {
        let Renaming { column, values, to } = renaming;
        if values.is_empty() {
            return self.record_column(column, to.as_deref(), settings);
        }

        let column_key = self.key_of_steps(column);
        let steps = self.values.entry(column_key).or_default();
        let Some(to) = to else {
            for value in values {
                steps.remove(&fold(value));
            }
            return;
        };

        for value in values {
            let step = Replacement {
                old_label: tidy(value).into(),
                key: fold(to),
                label: tidy(to).into(),
            };
            steps.insert(fold(value), step);
        }
        // Going back to an old name ends the step that led away from it.
        steps.remove(&fold(to));
    }

    /// The renamings of a column's values stay with the name that the settings read.
    fn record_column(&mut self, column: &str, to: Option<&str>, settings: &Settings) {
        let mut names = Vec::from_iter(self.keys_of(column).chain(to.map(column_key)));
        let read = Vec::from_iter(settings.columns().into_iter().map(column_key));
        names.sort_by_key(|name| !read.contains(name));

        let all_steps = Vec::from_iter(names.iter().filter_map(|name| self.values.remove(name)));
        let steps = all_steps.into_iter().find(|steps| !steps.is_empty());
        self.values.extend(names.into_iter().zip(steps));

        match to {
            Some(to) => self.columns.join(column, to),
            None => self.columns.part(column),
        }
    }

    /// Those of all the names of a column.
    fn keys_of<'a>(&'a self, column: &'a str) -> impl Iterator<Item = String> {
        let names = self.columns.of(column).iter().map(String::as_str);
        names.chain([column]).map(column_key)
    }

    fn key_of_steps(&self, column: &str) -> String {
        let recorded = self
            .keys_of(column)
            .find(|key| self.values.contains_key(key));
        recorded.unwrap_or_else(|| column_key(column))
    }

    pub(super) fn is_old_value(&self, column: &str, key: &str) -> bool {
        let steps = self.values.get(&self.key_of_steps(column));
        steps.is_some_and(|steps| steps.contains_key(key))
    }

    /// Those of a column, under whichever of its names they were recorded.
    pub fn replacements(&self, column: &str) -> Replacements {
        let Some(steps) = self.values.get(&self.key_of_steps(column)) else {
            return Replacements::new();
        };

        let to_the_end = |(old_key, first): (&String, &Replacement)| {
            let chain = successors(Some(first), |step| steps.get(&step.key));
            let replacement = Replacement {
                old_label: first.old_label.clone(),
                ..chain.last().unwrap_or(first).clone()
            };
            (old_key.clone(), replacement)
        };
        steps.iter().map(to_the_end).collect()
    }

    pub fn in_force(&self, settings: &Settings) -> NamesInForce {
        let mut values = BTreeMap::new();
        for (index, feature) in settings.features.iter().enumerate() {
            if let FeatureKind::Category { column } = &feature.kind {
                values.insert(column.clone(), (index, self.replacements(column)));
            }
        }
        values.retain(|_, (_, replacements)| !replacements.is_empty());

        NamesInForce {
            columns: self.columns.read_as(&settings.columns_with_id()),
            values,
        }
    }
}

impl NamesInForce {
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty() && self.values.is_empty()
    }

    pub fn column<'a>(&'a self, name: &'a str) -> &'a str {
        if self.columns.is_empty() {
            return name;
        }
        self.columns.get(&column_key(name)).map_or(name, |own| own)
    }

    /// By the key of each other name that a column has.
    pub fn columns(&self) -> &BTreeMap<String, String> {
        &self.columns
    }

    /// What has replaced a value of a feature, which may go by an old name itself.
    pub fn replacement(&self, feature: &str, key: &str) -> Option<&Replacement> {
        let (_, replacements) = self.values.get(self.column(feature))?;
        replacements.get(key)
    }

    /// The key that a value has now.
    pub fn key<'a>(&'a self, feature: &str, key: &'a str) -> &'a str {
        self.replacement(feature, key).map_or(key, |new| &new.key)
    }

    /// Gives fields the names in force, unless they have a column of such a name as well.
    pub fn rename_columns(&self, fields: Fields) -> Fields {
        if self.columns.is_empty() {
            return fields;
        }

        let (mut names, cells): (Vec<String>, Vec<String>) = fields.into_iter().unzip();
        rename_all(&mut names, &self.columns);
        names.into_iter().zip(cells).collect()
    }

    /// Takes one value for each feature, and says whether any was replaced.
    pub fn replace_values(&self, values: &mut [Value]) -> bool {
        let mut has_replaced = false;

        for (index, replacements) in self.values.values() {
            if let Some(Value::Category { key, label }) = values.get_mut(*index)
                && let Some(new) = replacements.get(key)
            {
                key.clone_from(&new.key);
                label.clone_from(&new.label);
                has_replaced = true;
            }
        }
        has_replaced
    }
}
