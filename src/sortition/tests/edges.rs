//! Degenerate cycles that must work, and impossible ones that must be refused in words.

use super::{category, line, panels, plan, population, seats_held, seed, town};
use crate::limits;
use crate::population::{Population, Value};
use crate::sortition::{Method, Planner, Stream};

#[track_caller]
fn check_all_methods(population: &Population, sizes: &[u32]) {
    for method in Method::ALL {
        plan(population, method, sizes, 0);
    }
}

#[test]
fn one_site_one_term_and_one_seat_all_work() {
    check_all_methods(&line(&[(5, 1)]), &[1]);
    check_all_methods(&line(&[(5, 30)]), &[4; 3]);
    let town = population(&town(60, &[2, 4], &mut Stream::new(seed(0))));
    for sizes in [&[1][..], &[7], &[1; 9]] {
        check_all_methods(&town, sizes);
    }
}

#[test]
fn with_as_many_seats_as_people_everybody_sits() {
    let town = population(&town(60, &[2, 4, 5], &mut Stream::new(seed(0))));
    for method in Method::ALL {
        for sizes in [&[60][..], &[12; 5], &[1; 60]] {
            assert_eq!(
                seats_held(&town, &panels(&plan(&town, method, sizes, 0)).concat()),
                town.people()
            );
        }
    }
}

#[test]
fn everybody_may_be_distinct() {
    check_all_methods(
        &line(
            &(0..101)
                .map(|person| (person * person, 1))
                .collect::<Vec<_>>(),
        ),
        &[7; 3],
    );
    check_all_methods(
        &population(&(0..101).map(|person| (vec![category(person)], 1)).collect()),
        &[7; 3],
    );
    let place = |person: u32| Value::Place {
        latitude: f64::from(person % 11),
        longitude: f64::from(person),
    };
    check_all_methods(
        &population(&(0..101).map(|person| (vec![place(person)], 1)).collect()),
        &[7; 3],
    );
}

#[test]
fn a_feature_may_have_one_value_or_lack_some() {
    let age = |person: u64| {
        if person % 4 == 3 {
            Value::Missing
        } else {
            Value::Number(person as f64)
        }
    };
    let row = |person| {
        (
            vec![
                category(0),
                Value::Number(3.0),
                category(person % 3),
                age(person),
            ],
            2,
        )
    };
    check_all_methods(&population(&(0..20).map(row).collect()), &[5; 3]);
}

#[test]
fn nothing_overflows_at_the_limits() {
    let world = line(&[
        (0, limits::PEOPLE - 1_000_000_007),
        (1, 1_000_000_000),
        (9, 6),
        (1_000_000, 1),
    ]);
    check_all_methods(&world, &[2; limits::TERMS]);
    for method in [Method::Lot, Method::Nested, Method::Chain, Method::Even] {
        plan(&world, method, &[limits::SEATS as u32], 0);
    }
}

#[test]
fn members_may_sit_for_any_number_of_terms() {
    let town = population(&town(60, &[2, 4], &mut Stream::new(seed(0))));
    for (method, serves) in [Method::Even, Method::Steady]
        .into_iter()
        .flat_map(|m| [0, 2, 3, u32::MAX].map(|s| (m, s)))
    {
        let plan = Planner::new(
            &town,
            method,
            crate::sortition::Version::First,
            &[4; 3],
            serves,
            &(),
        )
        .unwrap()
        .plan(&seed(0), &())
        .unwrap();
        super::check_books(&town, &[4; 3], &plan);
    }
}

#[test]
fn impossible_cycles_are_refused_with_cause_and_cure() {
    let population = line(&[(0, 5), (1, 5)]);
    let any_sizes = "choose a method that takes any sizes: steady, even, chain, lot";
    for (method, sizes, code, words) in [
        (Method::Steady, &[][..], "INVALID_SETTINGS", "no terms"),
        (
            Method::Lot,
            &[2, 0],
            "INVALID_SETTINGS",
            "term 2 has no seats",
        ),
        (Method::Federated, &[2, 3], "INVALID_SETTINGS", any_sizes),
        (Method::Nested, &[2, 3], "INVALID_SETTINGS", any_sizes),
        (
            Method::Chain,
            &[6, 5],
            "TOO_FEW_PEOPLE",
            "more seats (11) than there are people to draw (10)",
        ),
        (Method::Even, &[1; 201], "LIMIT_EXCEEDED", "201 terms"),
        (
            Method::Even,
            &[u32::MAX; 2],
            "LIMIT_EXCEEDED",
            "8589934590 seats",
        ),
    ] {
        let error = Planner::new(
            &population,
            method,
            crate::sortition::Version::First,
            sizes,
            1,
            &(),
        )
        .err()
        .unwrap();
        assert_eq!(error.code(), code);
        assert!(error.to_string().contains(words), "{error}");
    }
}
