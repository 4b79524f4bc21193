//! Tests of profiles, sites, distance and the index, and the small populations that they share.

mod distance;
mod index;
mod profiles;
mod sites;

use super::{Feature, FeatureKind, Population, Profiles, Value};

fn number_feature(weight: f64) -> Feature {
    let kind = FeatureKind::Number {
        column: "n".into(),
        bands: Vec::new(),
    };
    Feature { kind, weight }
}

fn place_feature(span_km: Option<f64>) -> Feature {
    let kind = FeatureKind::Place {
        latitude: "a".into(),
        longitude: "b".into(),
        span_km,
    };
    Feature { kind, weight: 1.0 }
}

fn place(latitude: f64, longitude: f64) -> Value {
    Value::Place {
        latitude,
        longitude,
    }
}

/// A population with one feature, and one person for each of these values.
fn one_person_each(feature: Feature, values: &[Value]) -> (Profiles, Population) {
    let row = |value: &Value| (vec![value.clone()], 1);
    let rows: Vec<_> = values.iter().map(row).collect();
    Population::of(&[feature], &rows)
}
