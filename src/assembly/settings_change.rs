//! What differs between two sets of settings, and what that means for who can be drawn.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value as Json;

use super::columns::column_key;
use super::settings::Settings;
use super::state::Assembly;
use crate::numbering::Time;
use crate::population::Feature;

#[derive(Clone, Debug, PartialEq)]
pub enum SettingsChange {
    /// Any key but the features, such as `schedule.every`. Values are as the log writes them.
    Key {
        key: String,
        before: Option<Json>,
        after: Option<Json>,
    },
    FeatureAdded(Feature),
    FeatureRemoved(Feature),
    /// It reads the same columns, with another kind, bands, span or weight.
    FeatureChanged {
        before: Feature,
        after: Feature,
    },
    FeaturesReordered,
}

impl Settings {
    pub fn changes_from(&self, before: &Self) -> Vec<SettingsChange> {
        let mut changes = key_changes(before, self);
        changes.extend(feature_changes(&before.features, &self.features));
        changes
    }
}

fn key_changes(before: &Settings, after: &Settings) -> Vec<SettingsChange> {
    let before = set_keys(before);
    let after = set_keys(after);
    let keys: BTreeSet<&String> = before.keys().chain(after.keys()).collect();

    keys.into_iter()
        .filter(|&key| before.get(key) != after.get(key))
        .map(|key| SettingsChange::Key {
            key: key.clone(),
            before: before.get(key).cloned(),
            after: after.get(key).cloned(),
        })
        .collect()
}

/// Goes by what the log writes, so that no key can be forgotten here.
fn set_keys(settings: &Settings) -> BTreeMap<String, Json> {
    let mut keys = BTreeMap::new();
    let Ok(Json::Object(mut top)) = serde_json::to_value(settings) else {
        return keys;
    };
    top.remove("features");
    top.remove("volunteers");
    keys.extend(settings.keys_for_volunteers());

    // A settings file says this with `panel_size` and no `terms`.
    if top.remove("endless").is_some() {
        top.remove("panel_sizes");
        top.insert("panel_size".into(), settings.panel_size(0).into());
    }

    for (key, value) in top {
        if let Json::Object(table) = value {
            let named = |(inner, value)| (format!("{key}.{inner}"), value);
            keys.extend(table.into_iter().map(named));
        } else {
            keys.insert(key, value);
        }
    }

    keys.retain(|_, value| !value.is_null() && !value.as_array().is_some_and(Vec::is_empty));
    keys
}

fn feature_changes(before: &[Feature], after: &[Feature]) -> Vec<SettingsChange> {
    let mut gone: Vec<&Feature> = before.iter().filter(|old| !after.contains(old)).collect();
    let mut changes = Vec::new();

    for new in after.iter().filter(|new| !before.contains(new)) {
        let is_namesake = |old: &&Feature| column_key(&old.name()) == column_key(&new.name());
        changes.push(match gone.iter().position(is_namesake) {
            Some(index) => SettingsChange::FeatureChanged {
                before: gone.remove(index).clone(),
                after: new.clone(),
            },
            None => SettingsChange::FeatureAdded(new.clone()),
        });
    }
    changes.extend(
        gone.into_iter()
            .cloned()
            .map(SettingsChange::FeatureRemoved),
    );

    if changes.is_empty() && before != after {
        changes.push(SettingsChange::FeaturesReordered);
    }
    changes
}

/// The people who can be drawn for the next term, before and after a change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EligibilityChange {
    pub before: u64,
    pub after: u64,
    pub gained: u64,
    pub lost: u64,
}

impl EligibilityChange {
    pub fn between(before: &Assembly, after: &Assembly, now: Time) -> Self {
        let count_in = |state: &Assembly| {
            let view = state.next_view(now);
            let register = state.register.clone();
            move |row| {
                let record = register.latest(row);
                record.map_or(0, |record| view.eligible_in(record))
            }
        };
        let eligible_before = count_in(before);
        let eligible_after = count_in(after);

        let mut change = Self::default();
        let longer = std::cmp::max_by_key(&before.register, &after.register, |register| {
            register.row_count()
        });
        for row in longer.rows() {
            let before = eligible_before(row);
            let after = eligible_after(row);

            change.before += before;
            change.after += after;
            change.gained += after.saturating_sub(before);
            change.lost += before.saturating_sub(after);
        }
        change
    }
}
