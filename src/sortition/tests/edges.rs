//! Degenerate cycles that must work, and impossible ones that must be refused in words.

use super::{
    Rows, category, check_plan, line, number, panels, plan, population, seats_held, seed, town,
};
use crate::convert::Convert;
use crate::error::Error;
use crate::error::sortition::SortitionRefusal;
use crate::limits;
use crate::population::{Population, Value};
use crate::sortition::{Method, Planner, Stream, Version};

#[track_caller]
fn check_all_methods(population: &Population, sizes: &[u32]) {
    for method in Method::PLANNED {
        plan(population, method, sizes, 0);
    }
}

fn sixty_people(categories: &[u64]) -> Population {
    population(&town(60, categories, &mut Stream::new(seed(0))))
}

#[test]
fn one_site_one_term_and_one_seat_all_work() {
    check_all_methods(&line(&[(5, 1)]), &[1]);
    check_all_methods(&line(&[(5, 30)]), &[4; 3]);

    let town = sixty_people(&[2, 4]);
    check_all_methods(&town, &[1]);
    check_all_methods(&town, &[7]);
    check_all_methods(&town, &[1; 9]);
}

#[test]
fn with_as_many_seats_as_people_everybody_sits() {
    let town = sixty_people(&[2, 4, 5]);

    for method in Method::PLANNED {
        for sizes in [&[60][..], &[12; 5], &[1; 60]] {
            let union = panels(&plan(&town, method, sizes, 0)).concat();
            assert_eq!(seats_held(&town, &union), town.people());
        }
    }
}

#[test]
fn everybody_may_be_distinct() {
    let features: [fn(u64) -> Value; 3] = [
        |person| number(person * person),
        category,
        |person| Value::Place {
            latitude: (person % 11).to_f64(),
            longitude: person.to_f64(),
        },
    ];

    for value_of in features {
        let rows = (0..101).map(|person| (vec![value_of(person)], 1)).collect();
        check_all_methods(&population(&rows), &[7; 3]);
    }
}

#[test]
fn a_feature_may_have_one_value_or_lack_some() {
    let mut rows = Rows::new();
    for row in 0..20 {
        let age = if row % 4 == 3 {
            Value::Missing
        } else {
            number(row)
        };
        rows.push((vec![category(0), number(3), category(row % 3), age], 2));
    }

    check_all_methods(&population(&rows), &[5; 3]);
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
        plan(&world, method, &[limits::SEATS.to_u32()], 0);
    }
}

#[test]
fn members_may_sit_for_any_number_of_terms() {
    let town = sixty_people(&[2, 4]);
    let sizes = [4; 3];

    for method in [Method::Even, Method::Steady] {
        for serves in [0, 2, 3, u32::MAX] {
            let planner = Planner::new(&town, method, Version::First, &sizes, serves, &()).unwrap();
            check_plan(&town, &sizes, &planner.plan(&seed(0), &()).unwrap());
        }
    }
}

/// Why a cycle cannot be planned for this many people.
#[track_caller]
fn refusal(people: u64, method: Method, sizes: &[u32]) -> Error {
    let population = line(&[(0, people - 5), (1, 5)]);
    let planner = Planner::new(&population, method, Version::First, sizes, 1, &());
    planner.err().unwrap()
}

#[track_caller]
fn check_words(error: Error, code: &str, cause: &str, cure: &str) {
    assert_eq!(error.code(), code);
    assert_eq!(error.cause(), cause);
    assert_eq!(error.cure(), cure);
}

#[test]
fn impossible_sizes_are_refused_with_cause_and_cure() {
    check_words(
        refusal(10, Method::Steady, &[]),
        "INVALID_SETTINGS",
        "the cycle has no terms",
        "set terms to 1 or more, or list panel_sizes",
    );
    check_words(
        refusal(10, Method::Lot, &[2, 0]),
        "INVALID_SETTINGS",
        "term 2 has no seats",
        "give every panel a size of 1 or more",
    );
    for (method, name) in [(Method::Federated, "federated"), (Method::Nested, "nested")] {
        check_words(
            refusal(10, method, &[2, 3]),
            "INVALID_SETTINGS",
            &format!("the method {name} needs panels of equal size, and these differ"),
            "make the sizes equal, or choose a method that takes any sizes: \
             steady, rolling, even, chain, lot",
        );
    }
}

#[test]
fn cycles_over_the_limits_are_refused_with_cause_and_cure() {
    check_words(
        refusal(10, Method::Even, &[1; 201]),
        "LIMIT_EXCEEDED",
        "201 terms are over the limit of 200",
        "plan a shorter cycle",
    );
    check_words(
        refusal(10, Method::Even, &[u32::MAX; 2]),
        "LIMIT_EXCEEDED",
        "8589934590 seats are over the limit of 20000",
        "plan smaller panels or a shorter cycle",
    );
    check_words(
        refusal(limits::PEOPLE + 1, Method::Lot, &[1]),
        "LIMIT_EXCEEDED",
        "10000000001 people are over the limit of 10000000000",
        "check the register's counts",
    );
}

#[test]
fn too_few_people_are_refused_with_cause_and_cure() {
    check_words(
        refusal(10, Method::Chain, &[6, 5]),
        "TOO_FEW_PEOPLE",
        "the cycle has more seats (11) than there are people to draw (10), and nobody sits twice",
        "enroll more people, or plan smaller panels or fewer terms",
    );

    let unfilled = SortitionRefusal::TooFewToFill {
        filled: 3,
        seats: 4,
    };
    check_words(
        unfilled.into(),
        "TOO_FEW_PEOPLE",
        "only 3 of the term's 4 seats can be filled: everybody else has left, is not eligible, \
         was drawn earlier in the cycle or shares a household with a member",
        "enroll more people, or end the cycle with `allot abandon` and renew with smaller panels",
    );
}
