//! Distance is a metric, is the same however it is computed, and is close to the real one.

use super::{number_feature, one_person_each, place, place_feature};
use crate::convert::Convert;
use crate::population::columns::chord;
use crate::population::hostile::Hostile;
use crate::population::{Feature, FeatureKind, Population, ProfileId, Value};

#[test]
fn the_triangle_inequality_holds_exactly_even_for_strangers() {
    for case in 0..300 {
        let hostile = Hostile::new(case, 30);
        let population = &hostile.population;
        let count = hostile.profiles.len();
        let ids: Vec<ProfileId> = (0..count.to_u32()).collect();
        let all = population.columns_of_profiles(&hostile.profiles, &ids);

        for a in 0..count {
            for b in 0..count {
                let direct = all.distance(a, b);
                assert_eq!(direct, all.distance(b, a), "case {case}");
                assert_eq!(direct == 0, all.point(a) == all.point(b), "case {case}");
                assert!(direct <= population.diameter(), "case {case}");

                for via in 0..count {
                    let detour = all.distance(a, via) + all.distance(via, b);
                    assert!(direct <= detour, "case {case}");
                }
            }
        }
    }
}

#[test]
fn tuned_distances_equal_plain_ones() {
    for case in 0..100 {
        let mut hostile = Hostile::new(case, 4000);
        let from = hostile.below(hostile.population.sites());
        let population = &hostile.population;

        // What the buffer holds beforehand must not matter.
        let mut tuned = vec![9; 3];
        population.distances_from(from, &mut tuned);

        let plain: Vec<u32> = (0..population.sites().to_u32())
            .map(|to| population.distance(from, to))
            .collect();
        assert_eq!(tuned, plain, "case {case}");
    }
}

#[test]
fn a_chord_is_rounded_up_exactly() {
    let cap = 1 << 24;
    for side in [0, 1, 3, 4097, cap - 2, cap - 1] {
        assert_eq!(chord([f64::from(side), 0.0, 0.0], cap), side);
        assert_eq!(chord([f64::from(side), 0.0, -1.0], cap), side + 1);
    }
    assert_eq!(chord([1e100, -1e100, 1e100], cap), cap);
}

#[test]
fn a_feature_of_tiny_weight_still_tells_sites_apart() {
    let features = [number_feature(1e300), number_feature(1e-300)];
    let rows = [0.0, 1.0].map(|value| (vec![Value::Missing, Value::Number(value)], 1));

    let (_, population) = Population::of(&features, &rows);

    assert_eq!(population.distance(0, 1), 1);
}

#[test]
fn paris_is_a_known_part_of_the_span_from_brussels() {
    let cities = [place(48.8566, 2.3522), place(50.8503, 4.3517)];

    let (_, population) = one_person_each(place_feature(Some(1000.0)), &cities);

    let km = u64::from(population.distance(0, 1)) * 1000 / u64::from(population.diameter());
    assert_eq!(km, 263);
}

#[test]
fn a_newcomer_out_of_range_keeps_their_true_distance() {
    let ages = [20.0, 60.0].map(Value::Number);
    let (mut profiles, population) = one_person_each(number_feature(1.0), &ages);
    let cap = population.diameter();

    let mut distances = Vec::new();
    for (age, expected) in [
        (70.0, [cap, cap / 4]),
        (0.0, [cap / 2, cap]),
        (1e300, [cap, cap]),
    ] {
        let newcomer = profiles.intern(&[Value::Number(age)]);
        population.distances_from_point(&population.point(&profiles, newcomer), &mut distances);

        assert_eq!(distances, expected);
        assert_eq!(population.site_of(newcomer), None);
    }
}

#[test]
fn distances_are_within_a_millionth_of_the_definition() {
    for case in 0..300 {
        let Hostile {
            features,
            mut rows,
            profiles,
            population,
            ..
        } = Hostile::new(case, 25);
        rows.retain(|&(_, people)| people > 0);
        let site_of = |values| population.site_of(profiles.find(values).unwrap()).unwrap();
        let total_weight: f64 = features.iter().map(|feature| feature.weight).sum();

        for ((a, _), (b, _)) in rows.iter().zip(rows.iter().rev()) {
            let mut weighted_sum = 0.0;
            for (at, feature) in features.iter().enumerate() {
                let held: Vec<&Value> = rows.iter().map(|(values, _)| &values[at]).collect();
                weighted_sum += feature.weight * real_distance(feature, &held, &a[at], &b[at]);
            }
            let real = weighted_sum / total_weight;

            let distance = population.distance(site_of(a), site_of(b));
            let ours = f64::from(distance) / f64::from(population.diameter());
            assert!((real - ours).abs() < 1e-6, "case {case}: {real} and {ours}");
        }
    }
}

/// One feature's distance from 0 to 1, in real numbers and straight from its definition.
fn real_distance(feature: &Feature, held: &[&Value], a: &Value, b: &Value) -> f64 {
    let (Some(from), Some(to)) = (real_position(a), real_position(b)) else {
        return if a == b { 0.0 } else { 1.0 };
    };
    let positions: Vec<[f64; 3]> = held.iter().copied().filter_map(real_position).collect();

    // Numbers are halved where a difference might overflow.
    let may_overflow = positions.iter().any(|position| position[0].abs() > 1e300);
    let shrink = if may_overflow { 0.5 } else { 1.0 };
    let length = |a: [f64; 3], b: [f64; 3]| {
        let gaps = (0..3).map(|axis| a[axis] * shrink - b[axis] * shrink);
        gaps.fold(0.0, f64::hypot)
    };

    // The platform's trigonometry gives one pole slightly different positions at each longitude.
    let is_same_place = matches!(a, Value::Place { .. }) && length(from, to) < 1e-9;
    if a == b || is_same_place {
        return 0.0;
    }

    let span = if let FeatureKind::Place {
        span_km: Some(span_km),
        ..
    } = feature.kind
    {
        span_km
    } else {
        length(corner(&positions, f64::min), corner(&positions, f64::max))
    };
    (length(from, to) / span).min(1.0)
}

/// A number on the first axis, or a place in kilometres by the platform's trigonometry.
fn real_position(value: &Value) -> Option<[f64; 3]> {
    match *value {
        Value::Number(number) => Some([number, 0.0, 0.0]),
        Value::Place {
            latitude,
            longitude,
        } => {
            let north = latitude.to_radians();
            let east = longitude.to_radians();
            let direction = [
                north.cos() * east.cos(),
                north.cos() * east.sin(),
                north.sin(),
            ];
            Some(direction.map(|component| component * 6371.0))
        }
        Value::Missing | Value::Category { .. } => None,
    }
}

/// The corner of the box around some positions that has the `extreme` value on every axis.
fn corner(positions: &[[f64; 3]], extreme: fn(f64, f64) -> f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| {
        let values = positions.iter().map(|position| position[axis]);
        values.reduce(extreme).unwrap()
    })
}
