//! Minima on conjunctions that ask for more seats than there are.

use super::super::{Cause, diagnose};
use crate::lottery::pool::{Condition, Person, Pool, Quota};

/// Twenty seats, and people enough of every kind. A minimum has a pattern over three features, in
/// which a dot stands for either value.
fn causes(minima: &[(&str, u32)]) -> Vec<Cause> {
    let person = |number: u32| Person {
        values: vec![number % 2, number / 2 % 2, number / 4 % 2],
        household: None,
    };
    let condition =
        |(feature, sign): (usize, char)| sign.to_digit(2).map(|value| Condition { feature, value });
    let quota = |&(pattern, min): &(&str, u32)| Quota {
        conditions: pattern.chars().enumerate().filter_map(condition).collect(),
        min,
        max: 30,
        min_flex: None,
        max_flex: None,
    };

    let people = (0..160).map(person).collect();
    let pool = Pool::new(20, people, minima.iter().map(quota).collect()).unwrap();
    diagnose(&pool, &()).causes
}

fn too_many(quotas: &[usize], sum: u64) -> [Cause; 1] {
    let quotas = quotas.to_vec();
    [Cause::DisjointMinimaExceedSeats { quotas, sum }]
}

#[test]
fn minima_of_disjoint_conjunctions_that_pass_the_seats_are_named() {
    let crossed = [("..0", 9), ("00.", 6), ("01.", 6), ("10.", 6), ("11.", 6)];
    assert_eq!(causes(&crossed), too_many(&[1, 2, 3, 4], 24));

    let mixed = [("0..", 10), ("10.", 6), ("110", 5)];
    assert_eq!(causes(&mixed), too_many(&[0, 1, 2], 21));
}

#[test]
fn minima_that_overlap_or_just_fit_are_no_cause() {
    assert_eq!(causes(&[("00.", 15), ("0.0", 15), ("00.", 15)]), []);
    assert_eq!(causes(&[("00.", 5), ("01.", 5), ("1..", 10)]), []);
}

#[test]
fn a_minimum_above_the_seats_is_named_once() {
    let found = causes(&[("00.", 21), ("01.", 1)]);

    assert_eq!(found, [Cause::MinAboveSeats { quota: 0 }]);
}
