//! Finds the features and values that a council names in its shares and quotas. Files and gRPC both
//! come through here.

mod bands;
mod doubts;
mod keys;

use self::bands::BandNames;
use super::columns::column_key;
use super::settings::Settings;
use super::volunteering::{NamedValue, Share};
use crate::error::volunteering::{CouncilQuotaFault, SharesFault, VolunteeringFault};
use crate::population::{Feature, MISSING_LABEL, text};

pub use doubts::Doubt;

type Found<T> = Result<T, VolunteeringFault>;

impl Settings {
    /// A feature's shares, from each value's text and amount. The parts of a band are added up, and
    /// ages that the limits do not admit are left out.
    pub fn shares_named(&self, feature: &Feature, stated: &[(String, f64)]) -> Found<Vec<Share>> {
        if !feature.is_category() {
            return Err(VolunteeringFault::NotACategory);
        }
        if let Some((value, _)) = stated.iter().find(|(_, amount)| !Share::allows(*amount)) {
            return Err(SharesFault::BadAmount(value.clone()).into());
        }

        let share = |(text, amount): &(String, f64)| Share {
            value: NamedValue::of_category(text),
            amount: *amount,
        };
        let shares = match BandNames::of(feature, &self.eligibility) {
            Some(bands) => bands.add_up(stated)?,
            None => stated.iter().map(share).collect(),
        };

        if shares.is_empty() {
            return Err(SharesFault::NoAmount.into());
        }
        Ok(shares)
    }

    /// A quota's conditions, from the names of features and values.
    pub fn conditions_named(&self, stated: &[(String, String)]) -> Found<Vec<(usize, NamedValue)>> {
        let mut conditions = Vec::new();
        for (name, text) in stated {
            let index = self.category_named(name)?;
            let value = match BandNames::of(&self.features[index], &self.eligibility) {
                Some(bands) => bands.whole_band(text)?,
                None => NamedValue::of_category(text),
            };
            conditions.push((index, value));
        }

        conditions.sort_by_key(|&(index, _)| index);
        Ok(conditions)
    }

    /// The place of the category or banded feature with this name.
    pub fn category_named(&self, name: &str) -> Result<usize, CouncilQuotaFault> {
        let is_named = |feature: &Feature| {
            feature.is_category() && column_key(&feature.name()) == column_key(name)
        };

        self.features.iter().position(is_named).ok_or_else(|| {
            let categories = self.features.iter().filter(|feature| feature.is_category());
            CouncilQuotaFault::UnknownFeature {
                name: name.to_owned(),
                features: categories.map(Feature::name).collect(),
            }
        })
    }
}

impl NamedValue {
    /// As a register's cell would be read. A missing value goes by what reports call it.
    pub(super) fn of_category(text: &str) -> Self {
        let key = text::fold(text);
        if key.is_empty() || key == MISSING_LABEL {
            return Self {
                key: String::new(),
                label: MISSING_LABEL.into(),
            };
        }

        let label = text::tidy(text).into();
        Self { key, label }
    }

    pub(super) fn of_band(label: &str) -> Self {
        Self {
            key: label.into(),
            label: label.into(),
        }
    }
}
