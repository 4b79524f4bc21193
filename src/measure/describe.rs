//! A profile in words.

use crate::population::{Feature, FeatureKind, MISSING_LABEL, Value};

/// Such as "sex Female, age 35 to 45".
pub fn describe(features: &[Feature], values: &[Value]) -> String {
    let part = |(feature, value): (&Feature, &Value)| {
        let name = if matches!(feature.kind, FeatureKind::Place { .. }) {
            "place".to_owned()
        } else {
            feature.name()
        };
        match (value, &feature.kind) {
            (Value::Missing, _) => format!("{name} {MISSING_LABEL}"),
            (Value::Category { label, .. }, _) => format!("{name} {label}"),
            (Value::Number(years), FeatureKind::Date { .. }) => {
                format!("{name} in {}", years.floor())
            }
            (Value::Number(number), _)
                if number.abs() >= 1e15 || (number.abs() < 1e-6 && *number != 0.0) =>
            {
                format!("{name} {number:e}")
            }
            (Value::Number(number), _) => format!("{name} {number}"),
            (
                Value::Place {
                    latitude,
                    longitude,
                },
                _,
            ) => {
                let north = if *latitude < 0.0 { 'S' } else { 'N' };
                let east = if *longitude < 0.0 { 'W' } else { 'E' };
                format!(
                    "{name} {:.3}°{north} {:.3}°{east}",
                    latitude.abs(),
                    longitude.abs()
                )
            }
        }
    };
    features
        .iter()
        .zip(values)
        .map(part)
        .collect::<Vec<_>>()
        .join(", ")
}
