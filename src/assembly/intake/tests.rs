//! Rows through the intake, as they come over gRPC.

use super::*;
use crate::assembly::settings::{Eligibility, Entropy};
use crate::population::Feature;
use crate::sortition::Method;

fn settings(kind: FeatureKind) -> Settings {
    Settings {
        name: "town".into(),
        id_column: Some("id".into()),
        panel_sizes: vec![2],
        method: Method::Steady,
        entropy: Entropy::Local,
        count_column: None,
        serves: 1,
        household_columns: Vec::new(),
        cooling_off: 0,
        schedule: None,
        eligibility: Eligibility::default(),
        features: vec![Feature { kind, weight: 1.0 }],
    }
}

fn category() -> Settings {
    settings(FeatureKind::Category { column: "a".into() })
}

/// The columns are called a, b, c. `check` must agree with `read` on every row.
fn read(settings: &Settings, cells: &[&str]) -> Result<Facts, String> {
    let columns: Vec<String> = ["A", " b", "c"]
        .iter()
        .take(cells.len())
        .map(|&name| name.into())
        .collect();
    let intake = Intake::new(settings, &columns).unwrap();
    let facts = intake.read(cells);
    assert_eq!(intake.check(cells), facts.clone().map(|facts| facts.count));
    facts.map_err(|problems| problems.iter().map(Problem::to_string).collect())
}

fn names(settings: &Settings, cell: &str) -> (String, String) {
    match read(settings, &[cell]).unwrap().values.remove(0) {
        Value::Category { key, label } => (key, label),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_value_on_a_bound_starts_the_next_band_and_keys_sort_as_bands_do() {
    let ages = settings(FeatureKind::Number {
        column: "a".into(),
        bands: vec![30.0, 45.0, 60.0],
    });
    let bands = ["29,9", "30", "59", "60"].map(|age| names(&ages, age));
    assert!(bands.is_sorted());
    assert_eq!(
        bands.map(|(_, label)| label),
        [
            "under 30",
            "30 to under 45",
            "45 to under 60",
            "60 and over"
        ]
    );

    let births = settings(FeatureKind::Date {
        column: "a".into(),
        bands: vec![1980.0, 1990.0],
    });
    let labels = ["31.12.1979", "1980-01-01", "1990-01-01"].map(|date| names(&births, date).1);
    assert_eq!(labels, ["before 1980", "1980 to 1989", "1990 and later"]);
}

#[test]
fn categories_are_shown_as_typed_and_missing_is_a_value() {
    assert_eq!(
        names(&category(), " Zu\u{308}rich "),
        ("zürich".into(), "Zürich".into())
    );
    assert_eq!(read(&category(), &["na"]).unwrap().values, [Value::Missing]);
    assert!(
        read(&category(), &["#REF!"])
            .unwrap_err()
            .contains("spreadsheet's error")
    );
}

#[test]
fn places_are_on_the_globe() {
    let place = settings(FeatureKind::Place {
        latitude: "a".into(),
        longitude: "b".into(),
        span_km: None,
    });
    assert_eq!(
        read(&place, &["46,153", "-4.926"]).unwrap().values,
        [Value::Place {
            latitude: 46.153,
            longitude: -4.926
        }]
    );
    assert_eq!(
        read(&place, &["46.1", ""]).unwrap().values,
        [Value::Missing]
    );
    let both = read(&place, &["91", "NaN"]).unwrap_err();
    assert!(
        both.contains("\"91\" is not a latitude") && both.contains("\"NaN\" is not a number"),
        "{both}"
    );
}

#[test]
fn counts_are_whole_and_beyond_doubt() {
    let counted = Settings {
        count_column: Some("b".into()),
        ..category()
    };
    for (cell, count) in [
        ("0", 0),
        ("1'200", 1_200),
        ("12.0", 12),
        ("1.200.000", 1_200_000),
    ] {
        assert_eq!(read(&counted, &["x", cell]).unwrap().count, count);
    }
    for cell in ["", "-1", "1.5", "1.000", "1,000", "inf", "1e11"] {
        assert!(read(&counted, &["x", cell]).is_err(), "{cell}");
    }
}

#[test]
fn eligibility_is_never_guessed() {
    let rules = Eligibility {
        require: vec!["b".into()],
        exclude: vec!["c".into()],
        ..Eligibility::default()
    };
    let ruled = Settings {
        eligibility: rules,
        ..category()
    };
    for (resident, in_office, barred) in [
        ("ja", "", false),
        ("", "no", true),
        ("1", "x", true),
        ("false", "0", true),
    ] {
        assert_eq!(
            read(&ruled, &["x", resident, in_office]).unwrap().barred,
            barred
        );
    }
    assert!(
        read(&ruled, &["x", "no", "mayor"])
            .unwrap_err()
            .contains("\"mayor\" is neither yes nor no")
    );

    let rules = Eligibility {
        birth_date_column: Some("b".into()),
        min_age: Some(16),
        ..Eligibility::default()
    };
    let aged = Settings {
        eligibility: rules,
        ..category()
    };
    assert_eq!(
        read(&aged, &["x", "01.02.1990"]).unwrap().born,
        Some(jiff::civil::date(1990, 2, 1))
    );
    assert!(
        read(&aged, &["x", ""])
            .unwrap_err()
            .contains("no date of birth")
    );
    assert!(
        read(&aged, &["x", "01/02/1990"])
            .unwrap_err()
            .contains("day or the month")
    );
}

#[test]
fn an_empty_address_is_no_household() {
    let housed = Settings {
        household_columns: vec!["b".into(), "c".into()],
        ..category()
    };
    let household = |street, number| read(&housed, &["x", street, number]).unwrap().household;
    assert_eq!(household(" ", "?"), None);
    assert_eq!(
        household("Hauptstraße", "1a"),
        household("HAUPTSTRASSE ", "1A")
    );
    assert_ne!(household("Weg 1", "1"), household("Weg", "1 1"));
}

#[test]
fn limits_hold_without_a_file() {
    assert!(
        read(&category(), &["x", &"y".repeat(limits::CELL_BYTES + 1)])
            .unwrap_err()
            .contains("limit")
    );
    assert!(
        Intake::new(&category(), &vec!["a".into(); limits::COLUMNS + 1]).unwrap_err()[0]
            .cause()
            .contains("limit")
    );
    assert!(
        Intake::new(&category(), &["a".into()])
            .unwrap()
            .read(&[])
            .is_err()
    );
}

#[test]
fn ids_are_text() {
    assert_eq!(checked_id(" 007 ", false).unwrap(), "007");
    assert_eq!(checked_id("Flat #2", false).unwrap(), "Flat #2");
    for (id, counted) in [
        (" ", false),
        ("a\nb", false),
        ("Flat #2", true),
        (&"9".repeat(limits::ID_BYTES + 1), false),
    ] {
        assert!(checked_id(id, counted).is_err(), "{id}");
    }
}
