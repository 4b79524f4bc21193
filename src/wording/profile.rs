//! A profile in words.

use crate::population::{Feature, FeatureKind, MISSING_LABEL, Value};

/// Such as "sex Female, age 35 to 45".
pub fn describe_profile(features: &[Feature], values: &[Value]) -> String {
    let phrases: Vec<String> = features
        .iter()
        .zip(values)
        .map(|(feature, value)| format!("{} {}", name(feature), describe_value(feature, value)))
        .collect();
    phrases.join(", ")
}

fn name(feature: &Feature) -> String {
    match feature.kind {
        FeatureKind::Place { .. } => "place".to_owned(),
        FeatureKind::Age { .. } => "age".to_owned(),
        FeatureKind::Category { .. } | FeatureKind::Number { .. } | FeatureKind::Date { .. } => {
            feature.name()
        }
    }
}

fn describe_value(feature: &Feature, value: &Value) -> String {
    let is_date = matches!(feature.kind, FeatureKind::Date { .. });
    match value {
        Value::Missing => MISSING_LABEL.to_owned(),
        Value::Category { label, .. } => label.clone(),
        Value::Number(years) if is_date => format!("in {}", years.floor()),
        Value::Number(number) => describe_number(*number),
        Value::Place {
            latitude,
            longitude,
        } => describe_place(*latitude, *longitude),
    }
}

/// Very large and very small numbers get an exponent in place of a long row of zeros.
fn describe_number(number: f64) -> String {
    let is_huge = number.abs() >= 1e15;
    let is_tiny = number.abs() < 1e-6 && number != 0.0;
    if is_huge || is_tiny {
        format!("{number:e}")
    } else {
        number.to_string()
    }
}

fn describe_place(latitude: f64, longitude: f64) -> String {
    let north_or_south = if latitude < 0.0 { 'S' } else { 'N' };
    let east_or_west = if longitude < 0.0 { 'W' } else { 'E' };
    format!(
        "{:.3}°{north_or_south} {:.3}°{east_or_west}",
        latitude.abs(),
        longitude.abs()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn feature(kind: FeatureKind) -> Feature {
        Feature { kind, weight: 1.0 }
    }

    #[test]
    fn a_profile_is_told_in_words() {
        let town = feature(FeatureKind::Category {
            column: "town".into(),
        });
        let age = feature(FeatureKind::Number {
            column: "age".into(),
            bands: Vec::new(),
        });
        let home = feature(FeatureKind::Place {
            latitude: "y".into(),
            longitude: "x".into(),
            span_km: None,
        });
        let born = feature(FeatureKind::Date {
            column: "born".into(),
            bands: Vec::new(),
        });
        let lima = Value::Place {
            latitude: -12.0464,
            longitude: -77.0428,
        };
        let values = [
            Value::Missing,
            Value::Number(35.0),
            lima,
            Value::Number(1980.7),
        ];

        assert_eq!(
            describe_profile(&[town, age, home, born], &values),
            "town (missing), age 35, place 12.046°S 77.043°W, born in 1980"
        );
    }
}
