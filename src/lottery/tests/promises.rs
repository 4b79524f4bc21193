//! What a list promises, on pools that are made up for the purpose.

use std::collections::BTreeSet;

use super::{invented, narrow, options, person, quota};
use crate::convert::Convert;
use crate::lottery::scatter::scatter;
use crate::lottery::{Failure, Fairness, Flaw, Lottery, Options, Pool, Side, Size, limits, make};

fn town() -> Pool {
    invented(20, 150, 400, &[2, 4, 3, 5])
}

#[track_caller]
fn assert_meets_its_certificate(lottery: &Lottery) {
    let checked = &lottery.checked;

    assert_eq!((checked.lowest_gap(), checked.highest_gap()), (0, 0));
    assert!(checked.widest_gap_in_class <= 1);
}

#[test]
fn a_list_meets_its_certificate_with_distinct_tickets_and_more_pairs_of_values() {
    let lottery = narrow(&town(), 500);

    assert_meets_its_certificate(&lottery);
    assert_eq!(lottery.checked.distinct, 500);
    assert!(lottery.pairs_missed.after < lottery.pairs_missed.before);
}

/// No verifier repeats the search, so a better one may change this number. No platform may.
#[test]
fn the_seed_decides_the_list_on_every_platform() {
    let print = |seed: u8| {
        let options = Options {
            seed: [seed; 32],
            ..options(Fairness::Narrow, 100)
        };
        let names = make(&town(), &options, &()).unwrap().tickets.concat();

        names
            .into_iter()
            .fold(0_u64, |print, name| print.rotate_left(7) ^ scatter(name))
    };

    assert_eq!(print(1), 4_542_185_436_921_975_487);
    assert_ne!(print(2), print(1));
}

#[test]
fn row_order_changes_nobodys_chance_beyond_a_ticket() {
    let pool = town();
    let people = pool.people().iter().rev().cloned().collect();
    let reversed = Pool::new(pool.seats(), people, pool.quotas().to_vec()).unwrap();

    let counts = narrow(&pool, 200).checked.counts;
    let reversed_counts = narrow(&reversed, 200).checked.counts;
    assert!(
        counts
            .iter()
            .zip(reversed_counts.iter().rev())
            .all(|(a, b)| a.abs_diff(*b) <= 1)
    );
}

#[test]
fn narrow_spares_the_certainty_that_leximin_gives() {
    // One seat goes to a man and one to somebody young, and a young man can fill both at once.
    let mut people = vec![person(&[0, 0])];
    people.extend(
        [[0, 1], [1, 0]]
            .iter()
            .flat_map(|values| vec![person(values); 4]),
    );
    people.extend(vec![person(&[1, 1]); 4]);
    people.extend(vec![person(&[2, 1]); 20]);
    let quotas = vec![
        quota(&[(0, 0)], 1, 1),
        quota(&[(1, 0)], 1, 1),
        quota(&[(0, 2)], 1, 1),
    ];
    let pool = Pool::new(3, people, quotas).unwrap();

    let leximin = make(&pool, &options(Fairness::Leximin, 200), &())
        .unwrap()
        .checked;
    let narrow = narrow(&pool, 200).checked;
    assert_eq!((leximin.lowest, leximin.highest), (10, 100));
    assert_eq!((narrow.lowest, narrow.highest), (10, 40));
}

#[test]
fn quotas_that_only_half_people_could_meet_have_no_panel() {
    let people = [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]].map(|values| person(&values));
    let quotas = (0..3).map(|feature| quota(&[(feature, 0)], 1, 1));
    let pool = Pool::new(2, people.to_vec(), quotas.collect()).unwrap();

    let made = make(&pool, &options(Fairness::Narrow, 1_000), &());
    assert_eq!(made.err(), Some(Failure::NoPanel));
}

#[test]
fn a_list_says_who_is_certain_who_is_excluded_and_which_quota_costs_most() {
    let mut people = vec![person(&[0]), person(&[1])];
    people.extend(vec![person(&[2]); 10]);
    people.extend(vec![person(&[3]); 4]);
    let quotas = vec![
        quota(&[(0, 0)], 1, 1),
        quota(&[(0, 1)], 0, 0),
        quota(&[(0, 2)], 0, 1),
    ];
    let lottery = narrow(&Pool::new(4, people, quotas).unwrap(), 100);

    assert_eq!(lottery.checked.certain(), [0]);
    assert_eq!(lottery.checked.excluded, [1]);
    assert_eq!(lottery.checked.excluded_unproved, 0);

    let cost = lottery.costs[0];
    assert_eq!((cost.quota, cost.side), (2, Side::Max));
    assert!((cost.lowest_gain - 0.1).abs() < 1e-9);
}

#[test]
fn no_two_people_always_sit_together() {
    let pool = invented(10, 40, 1_000, &[2]);
    let lottery = narrow(&pool, 10);

    let tickets_of = |person| {
        Vec::from_iter(
            lottery
                .tickets
                .iter()
                .map(|ticket| ticket.contains(&person)),
        )
    };
    let often = Vec::from_iter((0..40).filter(|&person| lottery.checked.counts[person] > 1));
    assert!(often.len() > 30);
    assert_eq!(
        BTreeSet::from_iter(often.iter().copied().map(tickets_of)).len(),
        often.len()
    );
}

#[test]
fn tickets_are_distinct_where_barely_enough_panels_exist() {
    // There are 252 panels.
    let pool = Pool::new(5, vec![person(&[]); 10], Vec::new()).unwrap();

    assert!(narrow(&pool, 240).checked.distinct >= 238);
}

#[test]
fn members_of_large_and_alike_households_get_their_chances() {
    assert_meets_its_certificate(&narrow(&invented(12, 120, 20, &[2, 3]), 200));
    assert_meets_its_certificate(&narrow(&invented(40, 120, 70, &[2]), 200));
}

#[test]
fn quotas_beyond_one_word_of_bits_are_kept() {
    for values in [70, 140] {
        let pool = invented(values, 8 * values.to_usize(), 100_000, &[2, values]);

        assert_meets_its_certificate(&narrow(&pool, 30));
    }
}

#[test]
fn with_few_tickets_nobody_is_excluded_for_being_on_none() {
    for tickets in [1, 2, 7] {
        let lottery = narrow(&town(), tickets);

        assert_meets_its_certificate(&lottery);
        assert_eq!(lottery.checked.lowest, 0);
        assert!(lottery.checked.excluded.is_empty() && lottery.undecided.is_empty());
    }
}

#[test]
fn requests_that_are_malformed_or_too_large_are_refused() {
    let flaw = |seats, people, quotas| Pool::new(seats, people, quotas).unwrap_err();
    let one = || vec![person(&[0])];

    assert_eq!(flaw(0, one(), vec![]), Flaw::NoSeats);
    assert_eq!(flaw(1, vec![], vec![]), Flaw::NoPeople);
    assert_eq!(
        flaw(1, vec![person(&[0]), person(&[])], vec![]),
        Flaw::UnevenValues { person: 1 }
    );
    assert_eq!(
        flaw(1, one(), vec![quota(&[(1, 0)], 0, 1)]),
        Flaw::UnknownFeature { quota: 0 }
    );
    assert_eq!(
        flaw(1, one(), vec![quota(&[(0, 0)], 2, 1)]),
        Flaw::MinAboveMax { quota: 0 }
    );
    assert!(matches!(
        flaw(limits::SEATS + 1, one(), vec![]),
        Flaw::TooLarge {
            size: Size::Seats,
            ..
        }
    ));

    let pool = Pool::new(limits::SEATS, one(), vec![]).unwrap();
    let failure = |tickets| make(&pool, &options(Fairness::Narrow, tickets), &()).unwrap_err();
    assert_eq!(failure(0), Failure::Flawed(Flaw::NoTickets));
    assert_eq!(failure(1), Failure::NoPanel);
    assert!(matches!(
        failure(limits::TICKETS),
        Failure::Flawed(Flaw::TooLarge {
            size: Size::Names,
            ..
        })
    ));
}
