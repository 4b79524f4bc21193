//! Lists and certificates that the check must see through.

use super::{narrow, person, quota};
use crate::lottery::certificate::{FLOOR_PARTS, MAX_WEIGHT};
use crate::lottery::{Breach, Certificate, Exclusion, Fault, Person, Pool, Weights, check};

/// Two seats, one of them for the first three people. The third and the fourth live together.
fn pool() -> Pool {
    let at_home = |value| Person {
        household: Some(7),
        ..person(&[value])
    };
    let people = vec![
        person(&[0]),
        person(&[0]),
        at_home(0),
        at_home(1),
        person(&[1]),
    ];

    Pool::new(
        2,
        people,
        vec![quota(&[(0, 0)], 1, 1), quota(&[], 0, u32::MAX)],
    )
    .unwrap()
}

#[test]
fn a_ticket_that_is_no_panel_is_named() {
    for (panel, breach) in [
        (vec![0], Breach::Seats { found: 1 }),
        (vec![0, 5], Breach::UnknownPerson { person: 5 }),
        (vec![4, 4], Breach::NamedTwice { person: 4 }),
        (vec![3, 2], Breach::Household { people: [2, 3] }),
        (vec![0, 1], Breach::Quota { quota: 0, held: 2 }),
    ] {
        let found = check(&pool(), &[vec![4, 0], panel], &Certificate::default());

        assert_eq!(found.err(), Some(Fault::Ticket { ticket: 1, breach }));
    }
}

#[test]
fn an_unfair_list_shows_its_gaps() {
    let certificate = narrow(&pool(), 6).certificate;
    let checked = check(&pool(), &vec![vec![0, 4]; 6], &certificate).unwrap();

    assert_eq!((checked.lowest_gap(), checked.highest_gap()), (2, 3));
    assert_eq!((checked.distinct, checked.widest_gap_in_class), (1, 6));
}

#[test]
fn somebody_who_can_sit_cannot_be_proved_excluded() {
    let excluding = |person, proof| {
        let excluded = vec![Exclusion {
            people: vec![person],
            proof,
        }];
        check(
            &pool(),
            &[vec![0, 4]],
            &Certificate {
                excluded,
                ..Certificate::default()
            },
        )
    };
    let proof = narrow(&pool(), 6).certificate.lowest;

    assert_eq!(
        excluding(1, Some(proof)).err(),
        Some(Fault::WronglyExcluded { person: 1 })
    );
    assert_eq!(
        excluding(0, None).err(),
        Some(Fault::WronglyExcluded { person: 0 })
    );
    assert_eq!(excluding(5, None).err(), Some(Fault::MalformedCertificate));
    assert_eq!(excluding(1, None).unwrap().excluded_unproved, 1);
}

#[test]
fn no_weights_prove_a_bound_that_a_lottery_beats() {
    let sizes = [-MAX_WEIGHT, -2, -1, 0, 1, 3, MAX_WEIGHT];

    for number in 0..sizes.len().pow(4) {
        let digit = |place| sizes[number / sizes.len().pow(place) % sizes.len()];
        let weights = Weights {
            seats: digit(0),
            quotas: vec![(0, digit(1)), (1, digit(2))],
            households: vec![(7, digit(3))],
        };
        let certificate = Certificate {
            excluded: Vec::new(),
            lowest: weights.clone(),
            highest: weights,
            floor: FLOOR_PARTS / 3,
        };

        // Chances of a third and a half are attainable.
        let checked = check(&pool(), &[vec![0, 4]], &certificate).unwrap();
        assert!(checked.best_lowest.of_rounded_down(3) >= 1);
        assert!(checked.best_highest.of_rounded_up(2) <= 1);
    }
}

#[test]
fn numbers_out_of_range_or_order_are_refused() {
    let with = |quotas, households| Certificate {
        lowest: Weights {
            seats: 0,
            quotas,
            households,
        },
        ..Certificate::default()
    };

    for certificate in [
        with(vec![(0, i64::MIN)], vec![]),
        with(vec![(2, 1)], vec![]),
        with(vec![(0, 1), (0, 1)], vec![]),
        with(vec![], vec![(7, -1), (7, -1)]),
        Certificate {
            floor: u64::MAX,
            ..Certificate::default()
        },
    ] {
        let found = check(&pool(), &[vec![0, 4]], &certificate);

        assert_eq!(found.err(), Some(Fault::MalformedCertificate));
    }
}
