//! Shares, drift and descriptions, on examples worked by hand.

use super::*;
use crate::population::{Feature, FeatureKind, Population, Value};

fn features() -> [Feature; 2] {
    [
        FeatureKind::Category {
            column: "town".into(),
        },
        FeatureKind::Number {
            column: "age".into(),
            bands: Vec::new(),
        },
    ]
    .map(|kind| Feature { kind, weight: 1.0 })
}

fn rows(people: [u64; 4]) -> Vec<(Vec<Value>, u64)> {
    let towns = [
        Value::category("b"),
        Value::category("c"),
        Value::Missing,
        Value::category("a"),
    ];
    towns
        .into_iter()
        .zip([20.0, 30.0, 40.0, 90.0])
        .map(|(town, age)| vec![town, Value::Number(age)])
        .zip(people)
        .collect()
}

#[test]
fn shares_list_missing_values_and_those_that_only_the_body_holds() {
    let (profiles, population) = Population::of(&features(), &rows([5, 2, 1, 0]));
    let found = shares(&population, &profiles, &[0, 1, 1, 3]);
    let rows: Vec<_> = found
        .rows
        .iter()
        .map(|row| (&*row.feature, &*row.value, row.people, row.seats, row.due))
        .collect();
    let expected = [
        ("(missing)", 1, 0, 0.5),
        ("a", 0, 1, 0.0),
        ("b", 5, 1, 2.5),
        ("c", 2, 2, 1.0),
    ];
    assert_eq!(
        rows,
        expected.map(|(value, people, seats, due)| ("town", value, people, seats, due))
    );
    assert_eq!((found.seats_off, found.worst), (1.5, Some(2)));
}

#[test]
fn without_categories_no_seat_is_off() {
    let (profiles, population) = Population::of(&features()[1..], &[(vec![Value::Number(1.0)], 3)]);
    assert_eq!(
        shares(&population, &profiles, &[0]),
        Shares {
            rows: Vec::new(),
            seats_off: 0.0,
            worst: None
        }
    );
}

#[test]
fn drift_compares_shares_of_the_people_whatever_the_new_range() {
    let (profiles, then) = Population::of(&features(), &rows([4, 2, 2, 0]));
    let to = |people: [u64; 4]| {
        drift(
            &then,
            &Population::new(&features(), &profiles, &people),
            &profiles,
        )
    };
    assert_eq!(
        to([12, 6, 6, 0]),
        Drift {
            moved: 0.0,
            largest_shift: 0.0,
            shifted: None
        }
    );
    let shifted = Some(("town".to_owned(), "b".to_owned()));
    assert_eq!(
        to([1, 3, 2, 2]),
        Drift {
            moved: 0.375,
            largest_shift: 0.375,
            shifted
        }
    );
    assert_eq!((to([0, 0, 0, 9]).moved, to([0; 4]).moved), (1.0, 1.0));
}

#[test]
fn a_profile_is_told_in_words() {
    let place = FeatureKind::Place {
        latitude: "y".into(),
        longitude: "x".into(),
        span_km: None,
    };
    let born = FeatureKind::Date {
        column: "born".into(),
        bands: Vec::new(),
    };
    let features: Vec<Feature> = features()
        .into_iter()
        .chain([place, born].map(|kind| Feature { kind, weight: 1.0 }))
        .collect();
    let lima = Value::Place {
        latitude: -12.0464,
        longitude: -77.0428,
    };
    assert_eq!(
        describe(
            &features,
            &[
                Value::Missing,
                Value::Number(35.0),
                lima,
                Value::Number(1980.7)
            ]
        ),
        "town (missing), age 35, place 12.046°S 77.043°W, born in 1980"
    );
}
