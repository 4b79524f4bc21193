//! Shares and quotas as single keys, by which two sets of settings can be compared.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use crate::assembly::settings::Settings;
use crate::assembly::volunteering::Volunteering;
use crate::convert::whole;

impl Settings {
    /// Such as `volunteers.letters`, `feature[sex].shares.female` and `quota[sex = female].min`.
    /// Settings without the table count as having an empty one.
    pub(in crate::assembly) fn keys_for_volunteers(&self) -> BTreeMap<String, Json> {
        let usual = Volunteering::usual(0);
        let rules = self.volunteers.as_ref().unwrap_or(&usual);

        let mut keys = BTreeMap::new();
        if let Ok(Json::Object(mut table)) = serde_json::to_value(rules) {
            table.remove("features");
            table.remove("quotas");
            let named = |(key, value)| (format!("volunteers.{key}"), value);
            keys.extend(table.into_iter().map(named));
        }

        for (feature, own) in self.features.iter().zip(&rules.features) {
            let key = |inner: &str| format!("feature[{}].{inner}", feature.name());
            keys.extend(own.declared.then(|| (key("declared"), true.into())));
            keys.extend(own.within.map(|seats| (key("within"), seats.into())));
            for share in &own.shares {
                let inner = format!("shares.{}", share.value.label);
                keys.insert(key(&inner), amount(share.amount));
            }
        }

        for quota in &rules.quotas {
            let conditions = self.group_name(quota).into_iter();
            let conditions = conditions.map(|(feature, value)| format!("{feature} = {value}"));
            let group = Vec::from_iter(conditions).join(", ");

            for (side, seats) in [("min", quota.min), ("max", quota.max)] {
                let mut key = format!("quota[{group}].{side}");
                while keys.contains_key(&key) {
                    key += " (again)";
                }
                keys.extend(seats.map(|seats| (key, seats.into())));
            }
        }
        keys
    }
}

/// A whole number has no `.0`, as in a settings file.
fn amount(amount: f64) -> Json {
    match amount.fract() == 0.0 {
        true => whole(amount).into(),
        false => amount.into(),
    }
}
