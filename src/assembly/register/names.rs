//! The other names that extracts have for columns and values, as the clerk has recorded them.

use std::collections::BTreeMap;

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
    /// By the key of the column as it was recorded, and then by the old value's key.
    values: BTreeMap<String, BTreeMap<String, Replacement>>,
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
    pub(super) fn record(&mut self, Renaming { column, values, to }: &Renaming) {
        if values.is_empty() {
            return match to {
                Some(to) => self.columns.join(column, to),
                None => self.columns.part(column),
            };
        }

        let mut replacements = self.replacements(column);
        for value in values {
            match to {
                Some(to) => replace(&mut replacements, value, to),
                None => drop(replacements.remove(&fold(value))),
            }
        }

        for name in self.columns.of(column) {
            self.values.remove(&column_key(name));
        }
        let first_name = self.columns.of(column).first().map_or(column, |name| name);
        self.values.insert(column_key(first_name), replacements);
    }

    /// Those of a column, under whichever of its names they were recorded.
    pub fn replacements(&self, column: &str) -> Replacements {
        let others = self.columns.of(column).iter().map(String::as_str);
        let mut names = others.chain([column]);

        let recorded = names.find_map(|name| self.values.get(&column_key(name)));
        recorded.cloned().unwrap_or_default()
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

/// Whatever stood for the old value now stands for the new one.
fn replace(replacements: &mut Replacements, old: &str, new: &str) {
    let old_key = fold(old);
    let replacement = |old_label: &str| Replacement {
        old_label: tidy(old_label).into(),
        key: fold(new),
        label: tidy(new).into(),
    };

    for earlier in replacements.values_mut() {
        if earlier.key == old_key {
            *earlier = replacement(&earlier.old_label);
        }
    }
    replacements.insert(old_key, replacement(old));
    replacements.remove(&fold(new));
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
