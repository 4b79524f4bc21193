//! Rows through the intake, as they come over gRPC.

use jiff::civil::date;

use super::{Facts, Intake, checked_id};
use crate::assembly::invitations::Invitations;
use crate::assembly::retention::Retention;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::assembly::value_rules::ValueRules;
use crate::error::Problem;
use crate::limits;
use crate::population::{Feature, FeatureKind, Value};
use crate::sortition::Method;

/// Settings with one feature and no other rule.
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
        once_in: None,
        endless: false,
        schedule: None,
        eligibility: Eligibility::default(),
        values: ValueRules::default(),
        invitations: Invitations::default(),
        retention: Retention::default(),
        volunteers: None,
        features: vec![Feature { kind, weight: 1.0 }],
    }
}

fn category() -> Settings {
    settings(FeatureKind::Category { column: "a".into() })
}

/// Reads one row, and gives any problems in words. `check` must agree with `read` on every row.
///
/// Settings call the columns a, b and c. The register spells them more loosely.
fn read(settings: &Settings, cells: &[&str]) -> Result<Facts, String> {
    let columns = ["A", " b", "c"].map(String::from);
    let intake = Intake::new(settings, &columns[..cells.len()]).unwrap();

    let facts = intake.read(cells);
    assert_eq!(intake.check(cells), facts.clone().map(|facts| facts.count));
    facts.map_err(|problems| problems.iter().map(Problem::to_string).collect())
}

#[track_caller]
fn assert_refused(settings: &Settings, cells: &[&str], words: &str) {
    let message = read(settings, cells).unwrap_err();
    assert!(message.contains(words), "{words:?} is not in: {message}");
}

fn key_and_label(settings: &Settings, cell: &str) -> (String, String) {
    let value = read(settings, &[cell]).unwrap().values.remove(0);
    let Value::Category { key, label } = value else {
        panic!("{value:?}")
    };
    (key, label)
}

#[test]
fn a_value_on_a_bound_starts_the_next_band_and_keys_sort_as_bands_do() {
    let ages = settings(FeatureKind::Number {
        column: "a".into(),
        bands: vec![30.0, 45.0, 60.0],
    });

    let bands = ["29,9", "30", "59", "60"].map(|age| key_and_label(&ages, age));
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
}

#[test]
fn dates_are_banded_by_year() {
    let births = settings(FeatureKind::Date {
        column: "a".into(),
        bands: vec![1980.0, 1990.0],
    });

    let bands = ["31.12.1979", "1980-01-01", "1990-01-01"].map(|day| key_and_label(&births, day));
    assert_eq!(
        bands.map(|(_, label)| label),
        ["before 1980", "1980 to 1989", "1990 and later"]
    );
}

#[test]
fn categories_are_shown_as_typed_and_missing_is_a_value() {
    assert_eq!(
        key_and_label(&category(), " Zu\u{308}rich "),
        ("zürich".into(), "Zürich".into())
    );
    assert_eq!(read(&category(), &["na"]).unwrap().values, [Value::Missing]);
    assert_refused(&category(), &["#REF!"], "spreadsheet's error");
}

#[test]
fn places_are_on_the_globe() {
    let place = settings(FeatureKind::Place {
        latitude: "a".into(),
        longitude: "b".into(),
        span_km: None,
    });
    let values = |cells| read(&place, cells).unwrap().values;

    let expected = Value::Place {
        latitude: 46.153,
        longitude: -4.926,
    };
    assert_eq!(values(&["46,153", "-4.926"]), [expected]);
    assert_eq!(values(&["46.1", ""]), [Value::Missing]);

    assert_refused(&place, &["91", "NaN"], "\"91\" is not a latitude");
    assert_refused(&place, &["91", "NaN"], "\"NaN\" is not a number");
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
fn a_yes_or_no_that_decides_eligibility_is_never_guessed() {
    let ruled = Settings {
        eligibility: Eligibility {
            require: vec!["b".into()],
            exclude: vec!["c".into()],
            ..Eligibility::default()
        },
        ..category()
    };

    for (resident, in_office, barred) in [
        ("ja", "", false),
        ("", "no", true),
        ("1", "x", true),
        ("false", "0", true),
    ] {
        let facts = read(&ruled, &["x", resident, in_office]).unwrap();
        assert_eq!(facts.barred, barred);
    }
    assert_refused(
        &ruled,
        &["x", "no", "mayor"],
        "\"mayor\" is neither yes nor no",
    );
}

#[test]
fn a_date_of_birth_is_never_guessed() {
    let aged = Settings {
        eligibility: Eligibility {
            birth_date_column: Some("b".into()),
            min_age: Some(16),
            ..Eligibility::default()
        },
        ..category()
    };

    let facts = read(&aged, &["x", "01.02.1990"]).unwrap();
    assert_eq!(facts.born, Some(date(1990, 2, 1).into()));

    assert_refused(&aged, &["x", ""], "no date of birth");
    assert_refused(&aged, &["x", "01/02/1990"], "day or the month");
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
    let long_cell = "y".repeat(limits::CELL_BYTES + 1);
    assert_refused(&category(), &["x", &long_cell], "limit");

    let many_columns = vec!["a".into(); limits::COLUMNS + 1];
    let problems = Intake::new(&category(), &many_columns).unwrap_err();
    assert!(problems[0].cause().contains("limit"));

    let one_column = Intake::new(&category(), &["a".into()]).unwrap();
    assert!(one_column.read(&[]).is_err());
}

#[test]
fn ids_are_text() {
    assert_eq!(checked_id(" 007 ", false).unwrap(), "007");
    assert_eq!(checked_id("Flat #2", false).unwrap(), "Flat #2");

    let long_id = "9".repeat(limits::ID_BYTES + 1);
    for (id, counted) in [
        (" ", false),
        ("a\nb", false),
        ("Flat #2", true),
        (&long_id, false),
    ] {
        assert!(checked_id(id, counted).is_err(), "{id}");
    }
}
