//! The values of age features. They are not stored, but worked out for each term's first day.

use super::bands::Bands;
use crate::assembly::day::Day;
use crate::assembly::settings::Settings;
use crate::population::Value;

/// Each age feature's place among the features, with its bands.
#[derive(Clone)]
pub struct Ages(Vec<(usize, Bands)>);

impl Ages {
    pub fn of(settings: &Settings) -> Self {
        let features = settings.age_features();
        let banded = features.map(|feature| (feature.index, Bands::of_numbers(feature.bands)));
        Self(banded.collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Nothing without a day of birth. Somebody who is born after `day` counts as newborn.
    pub fn years(born: Day, day: Day) -> Option<u32> {
        born.known().map(|born| day.age(born).unwrap_or(0))
    }

    /// Replaces the stand-ins among a row's values.
    pub fn fill_in(&self, values: &mut [Value], years: Option<u32>) {
        for (index, bands) in &self.0 {
            if let Some(value) = values.get_mut(*index) {
                *value = years.map_or(Value::Missing, |years| bands.value(years.into()));
            }
        }
    }
}

/// What a row holds in place of an age. Like a band's label it is hashed, and must stay as it is.
pub(super) fn stand_in() -> Value {
    Value::Category {
        key: "age".into(),
        label: "age by birth".into(),
    }
}
