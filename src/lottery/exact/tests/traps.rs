//! Pools that are hard to search, above all those with fractional panels and no whole one.

use std::sync::atomic::{AtomicU32, Ordering};

use super::super::*;
use super::effort;
use crate::convert::Convert;
use crate::error::sortition::{Interruption, SortitionRefusal};
use crate::lottery::pool::{Condition, Person, Pool, Quota};
use crate::sortition::{Progress, Stream, interruptible};

/// Everybody has one of these patterns, and four more features at random, under loose quotas.
/// The first quotas are on the patterns' ones.
fn pool(patterns: &[&[u32]], people: usize, seats: u32, limits: &[(u32, u32)]) -> Pool {
    let mut stream = Stream::new([5; 32]);
    let person = |index: usize| {
        let mut values = patterns[index % patterns.len()].to_vec();
        values.extend((0..4).map(|_| stream.below(3).to_u32()));
        let household = Some(stream.index_below(5 * people).to_u32());
        Person { values, household }
    };
    let people = (0..people).map(person).collect();

    let features = patterns[0].len();
    let ones = (0..features).map(|feature| quota(feature, 1, limits[feature % limits.len()]));
    let loose = (0..12).map(|at| quota(features + at / 3, at % 3, (seats / 4, seats / 2 + 1)));
    Pool::new(seats, people, ones.chain(loose).collect()).unwrap()
}

fn quota(feature: usize, value: usize, (min, max): (u32, u32)) -> Quota {
    let value = value.to_u32();
    Quota {
        conditions: vec![Condition { feature, value }],
        min,
        max,
        min_flex: None,
        max_flex: None,
    }
}

#[track_caller]
fn assert_trap(pool: &Pool, clashing: usize) {
    let diagnosis = diagnose(pool, &());
    assert_eq!(diagnosis.causes, []);

    let clash = diagnosis.clash.unwrap();
    assert_eq!(clash.quotas, Vec::from_iter(0..clashing));
    assert_eq!((clash.size, clash.households), (ClashSize::Smallest, false));

    let Relaxation::Found {
        breaches, smallest, ..
    } = diagnosis.relaxation
    else {
        panic!("no relaxation");
    };
    assert!(smallest && breaches.len() == 1, "{breaches:?} {smallest}");
}

const EVEN: [&[u32]; 4] = [&[0, 0, 0], &[0, 1, 1], &[1, 0, 1], &[1, 1, 0]];

#[test]
fn an_odd_sum_of_even_profiles_is_proved_impossible_at_any_size() {
    for (people, half) in [(4, 1), (200, 11), (2_000, 101)] {
        assert_trap(&pool(&EVEN, people, 2 * half, &[(half, half)]), 3);
    }
}

#[test]
fn an_even_sum_of_even_profiles_has_a_panel() {
    let rules = Rules::of(&pool(&EVEN, 2_000, 200, &[(100, 100)]));
    let outcome = find_panel(&rules, &Wish::default(), &mut effort());

    assert!(matches!(outcome, Outcome::Found { .. }));
}

#[test]
fn parity_over_five_features_is_proved_impossible() {
    let even = (0..32_u32).filter(|bits| bits.count_ones() % 2 == 0);
    let patterns = Vec::from_iter(even.map(|bits| [0, 1, 2, 3, 4].map(|at| bits >> at & 1)));
    let patterns = Vec::from_iter(patterns.iter().map(|pattern| &pattern[..]));

    assert_trap(&pool(&patterns, 600, 30, &[(15, 15)]), 5);
}

#[test]
fn a_sum_that_only_thirds_can_meet_is_proved_impossible() {
    let patterns: [&[u32]; 5] = [
        &[0, 0, 0, 0],
        &[0, 1, 1, 1],
        &[1, 0, 1, 1],
        &[1, 1, 0, 1],
        &[1, 1, 1, 0],
    ];

    assert_trap(&pool(&patterns, 600, 40, &[(20, 20)]), 4);
}

/// The last three features repeat the first three, so minima and maxima meet without saying so.
#[test]
fn a_trap_of_ranges_alone_is_proved_impossible() {
    let patterns: [&[u32]; 4] = [
        &[0, 0, 0, 0, 0, 0],
        &[0, 1, 1, 0, 1, 1],
        &[1, 0, 1, 1, 0, 1],
        &[1, 1, 0, 1, 1, 0],
    ];
    let limits = [(11, 22), (11, 22), (11, 22), (0, 11), (0, 11), (0, 11)];
    let rules = Rules::of(&pool(&patterns, 600, 22, &limits));

    let outcome = find_panel(&rules, &Wish::default(), &mut effort());
    assert_eq!(outcome, Outcome::Impossible);
}

#[test]
fn seats_for_classes_come_as_near_to_a_given_panel_as_people_do() {
    for case in 0..50 {
        let pool = pool(&EVEN, 40 + case, 12, &[(6, 6)]);
        let mut near = vec![0; pool.classes().len()];
        (0..12).for_each(|person| near[pool.class_of(3 * person + case % 4)] += 1);

        let tranches = near.iter().enumerate().flat_map(|(class, &near)| {
            [(near, -1), (u32::MAX, 0)].map(|(most, cost)| Tranche {
                class,
                least: 0,
                most,
                cost,
            })
        });
        let by_class = find_seats(&pool, &Vec::from_iter(tranches), None, 0, &mut effort());

        let is_near = |person: usize| {
            person % 3 == case % 4 % 3 && (case % 4..36 + case % 4).contains(&person)
        };
        let costs = Vec::from_iter((0..40 + case).map(|person| -i32::from(is_near(person))));
        let wish = Wish {
            costs: &costs,
            ..Wish::default()
        };
        let by_person = find_panel(&Rules::of(&pool), &wish, &mut effort());

        let (Outcome::Found { panel: seats, .. }, Outcome::Found { panel, .. }) =
            (by_class, by_person)
        else {
            panic!("no panel in case {case}");
        };
        let kept: u32 = seats.iter().zip(&near).map(|(a, b)| a.min(b)).sum();
        assert_eq!(
            kept.to_usize(),
            panel.into_iter().filter(|&at| is_near(at)).count()
        );
    }
}

#[test]
fn a_panel_is_found_under_quotas_on_twenty_features() {
    let mut stream = Stream::new([6; 32]);
    let person = |_| Person {
        values: (0..20).map(|_| stream.below(5).to_u32()).collect(),
        household: None,
    };
    let people = (0..500).map(person).collect();
    let quotas = (0..100).map(|at| quota(at / 5, at % 5, (9, 11))).collect();
    let rules = Rules::of(&Pool::new(50, people, quotas).unwrap());

    let outcome = find_panel(&rules, &Wish::default(), &mut effort());
    assert!(matches!(outcome, Outcome::Found { cheapest: true, .. }));
}

#[test]
fn a_search_stops_when_it_is_asked_to() {
    struct Impatient(AtomicU32);

    impl Progress for Impatient {
        fn report(&self, _phase: &'static str, _done: u64, _of: u64) {}

        fn interruption(&self) -> Option<Interruption> {
            (self.0.fetch_add(1, Ordering::Relaxed) >= 50).then_some(Interruption::Abandoned)
        }
    }

    let pool = pool(&EVEN, 200, 22, &[(11, 11)]);
    let stopped = interruptible(&Impatient(AtomicU32::new(0)), |progress| {
        Ok(diagnose(&pool, progress))
    });

    let refusal = SortitionRefusal::Interrupted(Interruption::Abandoned);
    assert_eq!(stopped, Err(refusal.into()));
}
