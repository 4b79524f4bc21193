//! Reach against its definition.

use std::cmp::Reverse;

use super::*;
use crate::population::hostile::{Hostile, on_threads};
use crate::population::{Feature, FeatureKind, Value};

/// Sorts every distance from every site.
fn plain(population: &Population, profiles: &Profiles, body: &[ProfileId]) -> Reach {
    let (members, mut row, mut got) = (
        population.columns_of_profiles(profiles, body),
        Vec::new(),
        Vec::new(),
    );
    let (mut worst, mut first) = ((0.0, u64::MAX, Reverse(None)), 0.0_f64);
    for (centre, &people) in (0..).zip(population.people()) {
        population.distances_from(centre, &mut row);
        let mut around: Vec<(u32, u64)> = row
            .iter()
            .copied()
            .zip(population.people().iter().copied())
            .collect();
        around.sort_unstable();
        members.distances_from(&population.point_of(centre), &mut got);
        got.sort_unstable();
        let (mut around, mut owed, mut held) = (around.into_iter(), 0, 0);
        for (q, &got) in (1..).zip(&got) {
            while held * (body.len() as u64) < q * population.total() {
                let (distance, people) = around.next().unwrap();
                (owed, held) = (distance, held + people);
            }
            let ratio = if got == 0 {
                0.0
            } else {
                f64::from(got) / f64::from(owed)
            };
            first = first.max(if q == 1 { ratio } else { 0.0 });
            if (ratio, people, Reverse(Some(centre))) > worst {
                worst = (ratio, people, Reverse(Some(centre)));
            }
        }
    }
    Reach {
        all: worst.0,
        first,
        worst_served: worst.2.0.map(|site| population.profile_of(site)),
        sampled: false,
    }
}

fn some_bodies(hostile: &mut Hostile) -> Vec<Vec<ProfileId>> {
    let seats: Vec<ProfileId> = (0..60)
        .map(|_| hostile.below(hostile.profiles.len()))
        .collect();
    [0..1, 0..4, 4..11, 0..25, 0..60, 9..9]
        .map(|range| seats[range].to_vec())
        .into()
}

#[test]
fn tuned_reach_equals_its_definition_on_any_number_of_threads() {
    let mut finite = 0;
    for (case, most) in (0..150)
        .zip(std::iter::repeat(40))
        .chain((150..180).zip(std::iter::repeat(700)))
    {
        let mut hostile = Hostile::new(case, most);
        let bodies = some_bodies(&mut hostile);
        let bodies: Vec<&[ProfileId]> = bodies.iter().map(Vec::as_slice).collect();
        let Hostile {
            population,
            profiles,
            ..
        } = hostile;
        let expected: Vec<Reach> = bodies
            .iter()
            .map(|body| plain(&population, &profiles, body))
            .collect();
        finite += expected
            .iter()
            .filter(|reach| reach.all > 1.0 && reach.all.is_finite())
            .count();
        for threads in [1, 2] {
            assert_eq!(
                on_threads(threads, || reach(&population, &profiles, &bodies)),
                expected,
                "case {case}"
            );
        }
    }
    assert!(finite > 200, "{finite}");
}

#[test]
fn a_sample_is_flagged_never_overstates_and_sees_every_unbounded_reach() {
    for case in 0..60 {
        let mut hostile = Hostile::new(case, 300);
        let body = &some_bodies(&mut hostile)[3][..];
        let on =
            |sample| reach_from(&hostile.population, &hostile.profiles, &[body], sample).remove(0);
        let (exact, sampled) = (on(None), on(Some(10)));
        assert!(
            sampled.sampled
                && !exact.sampled
                && sampled.all <= exact.all
                && sampled.first <= exact.first
        );
        assert_eq!(
            sampled.all.is_finite(),
            exact.all.is_finite(),
            "case {case}"
        );
    }
}

#[test]
fn worked_examples_on_a_line() {
    let line = [Feature {
        kind: FeatureKind::Number {
            column: "x".into(),
            bands: Vec::new(),
        },
        weight: 1.0,
    }];
    let rows = [(0.0, 2), (6.0, 1), (8.0, 1)].map(|(x, people)| (vec![Value::Number(x)], people));
    let (profiles, population) = Population::of(&line, &rows);
    let found = reach(&population, &profiles, &[&[0, 0], &[1, 2], &[0, 0, 1, 2]]);
    // The person at 8 finds a seat's worth of people within 2, but a member only at 8.
    assert_eq!(
        (found[0].prf(), found[0].pfc(), found[0].worst_served),
        (4.0, 5.0, Some(2))
    );
    assert_eq!(
        (found[1].all, found[1].first, found[1].worst_served),
        (f64::INFINITY, f64::INFINITY, Some(0))
    );
    assert_eq!((found[2].prf(), found[2].pfc()), (1.0, 1.0));
    assert_eq!(
        reach(&population.subset(&[], Vec::new()), &profiles, &[&[0]])[0].worst_served,
        None
    );
}

#[test]
fn reach_is_sampled_only_beyond_the_stated_sizes() {
    assert_eq!(sample_size(150_000, 66_000), None);
    assert_eq!(sample_size(900, 20_000_000), None);
    assert_eq!(sample_size(150_001, 1_000), Some(19_867));
    assert_eq!(sample_size(100_000, 2_000_000), Some(1_428));
    assert_eq!(sample_size(10_000_000, 1_000), Some(1_000));
}
