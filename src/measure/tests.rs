//! Shares and drift, on small worked examples.

use super::{Drift, Shares, drift, shares};
use crate::population::{Feature, FeatureKind, Population, Value};

fn feature(kind: FeatureKind) -> Feature {
    Feature { kind, weight: 1.0 }
}

fn town() -> Feature {
    feature(FeatureKind::Category {
        column: "town".into(),
    })
}

fn age() -> Feature {
    feature(FeatureKind::Number {
        column: "age".into(),
        bands: Vec::new(),
    })
}

/// Four profiles of town and age, with so many people each.
fn rows(people: [u64; 4]) -> Vec<(Vec<Value>, u64)> {
    let profiles = [
        vec![Value::category("b"), Value::Number(20.0)],
        vec![Value::category("c"), Value::Number(30.0)],
        vec![Value::Missing, Value::Number(40.0)],
        vec![Value::category("a"), Value::Number(90.0)],
    ];
    profiles.into_iter().zip(people).collect()
}

#[test]
fn shares_list_missing_values_and_those_that_only_the_body_holds() {
    let (profiles, population) = Population::of(&[town(), age()], &rows([5, 2, 1, 0]));

    let found = shares(&population, &profiles, &[0, 1, 1, 3]);

    let table: Vec<_> = found
        .rows
        .iter()
        .map(|row| (&*row.feature, &*row.value, row.people, row.seats, row.due))
        .collect();
    let expected = [
        ("town", "(missing)", 1, 0, 0.5),
        ("town", "a", 0, 1, 0.0),
        ("town", "b", 5, 1, 2.5),
        ("town", "c", 2, 2, 1.0),
    ];
    assert_eq!(table, expected);
    assert_eq!(found.seats_off, 1.5);
    assert_eq!(found.worst, Some(2));
}

#[test]
fn without_categories_no_seat_is_off() {
    let (profiles, population) = Population::of(&[age()], &[(vec![Value::Number(1.0)], 3)]);

    let expected = Shares {
        rows: Vec::new(),
        seats_off: 0.0,
        worst: None,
    };
    assert_eq!(shares(&population, &profiles, &[0]), expected);
}

#[test]
fn drift_compares_shares_of_the_people_whatever_the_new_range() {
    let features = [town(), age()];
    let (profiles, then) = Population::of(&features, &rows([4, 2, 2, 0]));
    let drift_to = |people: [u64; 4]| {
        let now = Population::new(&features, &profiles, &people);
        drift(&then, &now, &profiles)
    };

    let unchanged = Drift {
        moved: 0.0,
        largest_shift: 0.0,
        shifted: None,
    };
    assert_eq!(drift_to([12, 6, 6, 0]), unchanged);

    let away_from_b = Drift {
        moved: 0.375,
        largest_shift: 0.375,
        shifted: Some(("town".to_owned(), "b".to_owned())),
    };
    assert_eq!(drift_to([1, 3, 2, 2]), away_from_b);

    assert_eq!(drift_to([0, 0, 0, 9]).moved, 1.0);
    assert_eq!(drift_to([0; 4]).moved, 1.0);
}
