//! Reach against its definition.

use std::cmp::Reverse;

use super::centres::sample_size;
use super::{Reach, reach, reach_with_sample};
use crate::convert::Convert;
use crate::population::hostile::{Hostile, on_threads};
use crate::population::{Feature, FeatureKind, Population, ProfileId, Profiles, Site, Value};

/// Reach by its definition, with no bounds and no index.
fn plain_reach(population: &Population, profiles: &Profiles, body: &[ProfileId]) -> Reach {
    let members = population.columns_of_profiles(profiles, body);
    let mut to_members = Vec::new();

    // Ratios are ordered by value, then by people, then by the earlier site. A ratio of 0 never
    // beats this start.
    let mut worst = (0.0, u64::MAX, Reverse(None));
    let mut first = 0.0_f64;

    for (centre, &people) in (0..).zip(population.people()) {
        members.distances_from(&population.point_of(centre), &mut to_members);
        to_members.sort_unstable();
        let radii = radii_owed(population, centre, body.len().to_u64());

        for (q, (&to_member, owed)) in (1..).zip(to_members.iter().zip(radii)) {
            let ratio = if to_member == 0 {
                0.0
            } else {
                f64::from(to_member) / f64::from(owed)
            };
            if q == 1 {
                first = first.max(ratio);
            }
            let candidate = (ratio, people, Reverse(Some(centre)));
            if candidate > worst {
                worst = candidate;
            }
        }
    }

    let (all, _, Reverse(worst_site)) = worst;
    Reach {
        all,
        first,
        worst_served: worst_site.map(|site| population.profile_of(site)),
        sampled: false,
    }
}

/// For each q from 1, the radius that holds q seats' worth of people. It sorts every distance.
fn radii_owed(population: &Population, centre: Site, seats: u64) -> Vec<u32> {
    let mut distances = Vec::new();
    population.distances_from(centre, &mut distances);
    let mut sites: Vec<(u32, &u64)> = distances.into_iter().zip(population.people()).collect();
    sites.sort_unstable();

    let mut nearest_first = sites.into_iter();
    let mut radius = 0;
    let mut people_inside = 0;
    let mut radii = Vec::new();
    for q in 1..=seats {
        while people_inside * seats < q * population.total() {
            let (distance, people) = nearest_first.next().unwrap();
            radius = distance;
            people_inside += people;
        }
        radii.push(radius);
    }
    radii
}

/// Six overlapping bodies of random profiles, the last of them empty.
fn some_bodies(hostile: &mut Hostile) -> [Vec<ProfileId>; 6] {
    let seats: Vec<ProfileId> = (0..60)
        .map(|_| hostile.below(hostile.profiles.len()))
        .collect();
    [0..1, 0..4, 4..11, 0..25, 0..60, 9..9].map(|range| seats[range].to_vec())
}

#[test]
fn tuned_reach_equals_its_definition_on_any_number_of_threads() {
    let mut finite_above_one = 0;
    for case in 0..180 {
        let most_rows = if case < 150 { 40 } else { 700 };
        let mut hostile = Hostile::new(case, most_rows);
        let bodies = some_bodies(&mut hostile);
        let bodies = bodies.each_ref().map(Vec::as_slice);
        let population = &hostile.population;
        let profiles = &hostile.profiles;

        let expected = bodies.map(|body| plain_reach(population, profiles, body));
        for threads in [1, 2] {
            let tuned = on_threads(threads, || reach(population, profiles, &bodies));
            assert_eq!(tuned, expected, "case {case}");
        }

        finite_above_one += expected
            .iter()
            .filter(|reach| reach.all > 1.0 && reach.all.is_finite())
            .count();
    }

    // The comparison would show little if nearly every reach were trivial or unbounded.
    assert!(finite_above_one > 200, "{finite_above_one}");
}

#[test]
fn a_sample_is_flagged_never_overstates_and_sees_every_unbounded_reach() {
    for case in 0..60 {
        let mut hostile = Hostile::new(case, 300);
        let body = &some_bodies(&mut hostile)[3];
        let measure = |size| {
            reach_with_sample(&hostile.population, &hostile.profiles, &[body], size).remove(0)
        };

        let exact = measure(None);
        let sample = measure(Some(10));

        assert!(sample.sampled && !exact.sampled, "case {case}");
        assert!(sample.all <= exact.all, "case {case}");
        assert!(sample.first <= exact.first, "case {case}");
        assert_eq!(sample.all.is_finite(), exact.all.is_finite(), "case {case}");
    }
}

#[test]
fn worked_examples_on_a_line() {
    let kind = FeatureKind::Number {
        column: "x".into(),
        bands: Vec::new(),
    };
    let rows = [(0.0, 2), (6.0, 1), (8.0, 1)].map(|(x, people)| (vec![Value::Number(x)], people));
    let (profiles, population) = Population::of(&[Feature { kind, weight: 1.0 }], &rows);
    let found = reach(&population, &profiles, &[&[0, 0], &[1, 2], &[0, 0, 1, 2]]);

    // The person at 8 finds a seat's worth of people within 2, but no member nearer than 8.
    assert_eq!(found[0].prf(), 4.0);
    assert_eq!(found[0].pfc(), 5.0);
    assert_eq!(found[0].worst_served, Some(2));

    // The two people at 0 are owed a seat on their own site, and lack it.
    assert_eq!(found[1].all, f64::INFINITY);
    assert_eq!(found[1].first, f64::INFINITY);
    assert_eq!(found[1].worst_served, Some(0));

    // Everybody sits in the third body.
    assert_eq!(found[2].prf(), 1.0);
    assert_eq!(found[2].pfc(), 1.0);

    let nobody = population.subset(&[], Vec::new());
    assert_eq!(reach(&nobody, &profiles, &[&[0]])[0].worst_served, None);
}

#[test]
fn reach_is_sampled_only_beyond_the_stated_sizes() {
    assert_eq!(sample_size(150_000, 66_000), None);
    assert_eq!(sample_size(900, 20_000_000), None);
    assert_eq!(sample_size(150_001, 1_000), Some(19_867));
    assert_eq!(sample_size(100_000, 2_000_000), Some(1_428));
    assert_eq!(sample_size(10_000_000, 1_000), Some(1_000));
}
