//! Profiles, sites and distance.

use super::hostile::Hostile;
use super::*;

fn number(weight: f64) -> Feature {
    Feature {
        kind: FeatureKind::Number {
            column: "n".into(),
            bands: Vec::new(),
        },
        weight,
    }
}

fn place(span_km: Option<f64>) -> Feature {
    Feature {
        kind: FeatureKind::Place {
            latitude: "a".into(),
            longitude: "b".into(),
            span_km,
        },
        weight: 1.0,
    }
}

fn singles(feature: Feature, values: impl IntoIterator<Item = Value>) -> (Profiles, Population) {
    Population::of(
        &[feature],
        &values
            .into_iter()
            .map(|value| (vec![value], 1))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn profiles_are_equal_by_key_and_keep_the_first_label() {
    let named = |label: &str| Value::Category {
        key: "f".into(),
        label: label.into(),
    };
    let mut profiles = Profiles::new(2);
    assert_eq!(profiles.find(&[named("F"), Value::Number(0.0)]), None);
    assert_eq!(profiles.intern(&[named("F"), Value::Number(0.0)]), 0);
    assert_eq!(profiles.intern(&[named("f"), Value::Number(-0.0)]), 0);
    assert_eq!(profiles.intern(&[named("f"), Value::Missing]), 1);
    assert_eq!(profiles.values(1), [named("F"), Value::Missing]);
    assert_eq!(profiles.find(&[Value::Missing, Value::Missing]), None);
    assert_eq!(profiles.len(), 2);
}

#[test]
fn every_interned_profile_is_found_again() {
    let values = |at: u32| {
        [
            Value::Number(f64::from(at % 100)),
            Value::Place {
                latitude: f64::from(at / 100),
                longitude: 1.0,
            },
        ]
    };
    let mut profiles = Profiles::new(2);
    (0..5000).for_each(|at| assert_eq!(profiles.intern(&values(at)), at));
    for at in 0..5000 {
        assert_eq!(
            (profiles.find(&values(at)), profiles.values(at)),
            (Some(at), values(at).to_vec())
        );
    }
}

#[test]
fn the_triangle_inequality_holds_exactly_even_for_strangers() {
    for case in 0..300 {
        let Hostile {
            profiles,
            population,
            ..
        } = Hostile::new(case, 30);
        let ids: Vec<ProfileId> = (0..profiles.len() as ProfileId).collect();
        let all = population.columns_of_profiles(&profiles, &ids);
        for (a, b) in (0..ids.len()).flat_map(|a| (0..ids.len()).map(move |b| (a, b))) {
            let direct = all.distance(a, b);
            assert_eq!(direct, all.distance(b, a), "case {case}");
            assert_eq!(direct == 0, all.point(a) == all.point(b), "case {case}");
            assert!(direct <= population.diameter(), "case {case}");
            assert!(
                (0..ids.len()).all(|c| direct <= all.distance(a, c) + all.distance(c, b)),
                "case {case}"
            );
        }
    }
}

#[test]
fn tuned_distances_equal_plain_ones() {
    for case in 0..100 {
        let mut hostile = Hostile::new(case, 4000);
        let (from, mut row) = (hostile.below(hostile.population.sites()), vec![9; 3]);
        let population = &hostile.population;
        population.distances_from(from, &mut row);
        let plain: Vec<u32> = (0..population.sites() as Site)
            .map(|to| population.distance(from, to))
            .collect();
        assert_eq!(row, plain, "case {case}");
    }
}

#[test]
fn a_chord_is_rounded_up_exactly() {
    let cap = 1 << 24;
    for side in [0, 1, 3, 4097, cap - 2, cap - 1] {
        assert_eq!(columns::chord([f64::from(side), 0.0, 0.0], cap), side);
        assert_eq!(columns::chord([f64::from(side), 0.0, -1.0], cap), side + 1);
    }
    assert_eq!(columns::chord([1e100, -1e100, 1e100], cap), cap);
}

/// Distance in real numbers, straight from its definition and with the platform's trigonometry.
fn real_distance(feature: &Feature, held: &[&Value], a: &Value, b: &Value) -> f64 {
    let coordinates = |value: &Value| match *value {
        Value::Number(number) => Some([number, 0.0, 0.0]),
        Value::Place {
            latitude,
            longitude,
        } => {
            let (up, round) = (latitude.to_radians(), longitude.to_radians());
            Some(
                [up.cos() * round.cos(), up.cos() * round.sin(), up.sin()]
                    .map(|part| part * 6371.0),
            )
        }
        _ => None,
    };
    let (Some(from), Some(to)) = (coordinates(a), coordinates(b)) else {
        return f64::from(u8::from(a != b));
    };
    // Halved where a difference might overflow.
    let shrink = if held
        .iter()
        .filter_map(|value| coordinates(value))
        .any(|at| at[0].abs() > 1e300)
    {
        0.5
    } else {
        1.0
    };
    let length = |a: [f64; 3], b: [f64; 3]| {
        (0..3)
            .map(|axis| a[axis] * shrink - b[axis] * shrink)
            .fold(0.0, f64::hypot)
    };
    let corner = |pick: fn(f64, f64) -> f64| {
        let points = held.iter().filter_map(|value| coordinates(value));
        points.fold(from, |corner, at| {
            [0, 1, 2].map(|axis| pick(corner[axis], at[axis]))
        })
    };
    let span = match feature.kind {
        FeatureKind::Place {
            span_km: Some(span),
            ..
        } => span,
        _ => length(corner(f64::min), corner(f64::max)),
    };
    // The platform's poles are a hair's breadth wide.
    if a == b || matches!(a, Value::Place { .. }) && length(from, to) < 1e-9 {
        0.0
    } else {
        (length(from, to) / span).min(1.0)
    }
}

#[test]
fn distances_are_within_a_millionth_of_the_definition() {
    for case in 0..300 {
        let Hostile {
            features,
            rows,
            profiles,
            population,
            ..
        } = Hostile::new(case, 25);
        let rows: Vec<&Vec<Value>> = rows
            .iter()
            .filter(|row| row.1 > 0)
            .map(|row| &row.0)
            .collect();
        let site = |values| population.site_of(profiles.find(values).unwrap()).unwrap();
        let weights: f64 = features.iter().map(|feature| feature.weight).sum();
        for (a, b) in rows.iter().zip(rows.iter().rev()) {
            let part = |(at, feature): (usize, &Feature)| {
                let held: Vec<&Value> = rows.iter().map(|row| &row[at]).collect();
                feature.weight * real_distance(feature, &held, &a[at], &b[at])
            };
            let real = features.iter().enumerate().map(part).sum::<f64>() / weights;
            let ours =
                f64::from(population.distance(site(a), site(b))) / f64::from(population.diameter());
            assert!((real - ours).abs() < 1e-6, "case {case}: {real} and {ours}");
        }
    }
}

#[test]
fn row_order_and_former_profiles_change_no_site() {
    for case in 0..100 {
        let Hostile {
            features,
            mut rows,
            profiles,
            population,
            mut stream,
        } = Hostile::new(case, 300);
        rows.retain(|row| row.1 > 0);
        stream.shuffle(&mut rows);
        let (other_profiles, other) = Population::of(&features, &rows);
        assert_eq!(
            (population.people(), population.categories()),
            (other.people(), other.categories())
        );
        for site in 0..population.sites() as Site {
            assert_eq!(population.point_of(site), other.point_of(site));
            assert_eq!(
                profiles.values(population.profile_of(site)),
                other_profiles.values(other.profile_of(site))
            );
            assert_eq!(
                population.point(&profiles, population.profile_of(site)),
                population.point_of(site)
            );
        }
    }
}

#[test]
fn sites_are_in_dictionary_order_however_many_features_there_are() {
    let mut stream = crate::sortition::Stream::new([1; 32]);
    let mut value =
        |feature| Value::Number(stream.below(if feature < 20 { 2 } else { 1000 }) as f64);
    let rows: Vec<_> = (0..3000)
        .map(|_| ((0..32).map(&mut value).collect(), 1))
        .collect();
    let (_, population) = Population::of(&vec![number(1.0); 32], &rows);
    assert_eq!((population.sites(), population.diameter()), (3000, 1 << 28));
    assert!(
        (0..3000)
            .map(|site| population.point_of(site).numbers)
            .is_sorted()
    );
}

#[test]
fn only_values_closer_than_a_step_share_a_site() {
    let (profiles, population) = singles(
        number(1.0),
        [1e7, 1.000_000_01, 1.0, 0.0, 2.0].map(Value::Number),
    );
    assert_eq!(population.people(), [1, 2, 1, 1]);
    assert_eq!(
        profiles.values(population.profile_of(1)),
        [Value::Number(1.0)]
    );
}

#[test]
fn a_feature_of_tiny_weight_still_tells_sites_apart() {
    let rows = [0.0, 1.0].map(|value| (vec![Value::Missing, Value::Number(value)], 1));
    assert_eq!(
        Population::of(&[number(1e300), number(1e-300)], &rows)
            .1
            .distance(0, 1),
        1
    );
}

#[test]
fn paris_is_a_known_part_of_the_span_from_brussels() {
    let cities = [(48.8566, 2.3522), (50.8503, 4.3517)].map(|(latitude, longitude)| Value::Place {
        latitude,
        longitude,
    });
    let (_, population) = singles(place(Some(1000.0)), cities);
    assert_eq!(
        u64::from(population.distance(0, 1)) * 1000 / u64::from(population.diameter()),
        263
    );
}

#[test]
fn a_newcomer_out_of_range_keeps_their_true_distance() {
    let (mut profiles, population) = singles(number(1.0), [20.0, 60.0].map(Value::Number));
    let (whole, mut row) = (population.diameter(), Vec::new());
    for (age, expected) in [
        (70.0, [whole, whole / 4]),
        (0.0, [whole / 2, whole]),
        (1e300, [whole, whole]),
    ] {
        let id = profiles.intern(&[Value::Number(age)]);
        population.distances_from_point(&population.point(&profiles, id), &mut row);
        assert_eq!((&row[..], population.site_of(id)), (&expected[..], None));
    }
}

#[test]
fn a_subset_keeps_the_metric() {
    let (_, population) = singles(
        number(1.0),
        [
            Value::Number(0.0),
            Value::Number(1.0),
            Value::Number(4.0),
            Value::Missing,
        ],
    );
    let subset = population.subset(&[3, 1, 1], vec![5, 1, 1]);
    assert_eq!(
        (subset.total(), subset.distance(1, 2), subset.distance(0, 1)),
        (7, 0, population.distance(3, 1))
    );
    assert_eq!(
        [0, 1, 2].map(|profile| subset.site_of(profile)),
        [None, Some(1), None]
    );
    assert_eq!(subset.numbers(), [[None, Some(1 << 22), Some(1 << 22)]]);
}

#[test]
fn a_population_may_be_empty() {
    let (profiles, population) =
        Population::of(&[number(1.0), place(None)], &[(vec![Value::Missing; 2], 0)]);
    assert_eq!(
        (
            population.sites(),
            population.total(),
            population.site_of(0)
        ),
        (0, 0, None)
    );
    let mut row = vec![1];
    population.distances_from_point(&population.point(&profiles, 0), &mut row);
    assert!(row.is_empty());
    assert!(Index::new(&population, &[]).order().is_empty());
}

#[test]
fn the_index_finds_what_a_scan_finds() {
    for case in 0..80 {
        let mut hostile = Hostile::new(case, 3000);
        let population = hostile.population.clone();
        let mut weights = population.people().to_vec();
        let (mut index, mut row) = (Index::new(&population, &weights), Vec::new());
        for _ in 0..10 {
            let point = population.point_of(hostile.below(population.sites()));
            population.distances_from_point(&point, &mut row);
            let mut scan: Vec<(u32, Site)> = row
                .iter()
                .copied()
                .zip(0..)
                .filter(|hit| weights[hit.1 as usize] > 0)
                .collect();
            scan.sort_unstable();
            let mut view = View::new(&index);
            view.look_from(&point, |_, _| {});
            for limit in [(); 4].map(|()| row[hostile.below(row.len()) as usize]) {
                let inside = &scan[..scan.partition_point(|hit| hit.0 <= limit)];
                let weight = inside.iter().map(|hit| weights[hit.1 as usize]).sum();
                let mut hits = Vec::new();
                index.within(&point, limit, &mut hits);
                let mut found: Vec<_> = hits
                    .iter()
                    .map(|&hit| (hit.distance, index.site(hit)))
                    .collect();
                found.sort_unstable();
                assert_eq!(
                    (&found[..], view.weight_within(limit)),
                    (inside, weight),
                    "case {case}"
                );
                let radius =
                    |need| index.radius_holding(&point, need, 0..=limit, &mut Scratch::default());
                assert_eq!(
                    (radius(weight.max(1)), radius(weight + 1)),
                    (inside.last().map(|hit| hit.0), None)
                );
            }
            for &(_, site) in scan.iter().take(scan.len() / 2).step_by(2) {
                index.take(site, 1);
                weights[site as usize] -= 1;
            }
        }
    }
}
