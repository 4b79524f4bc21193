//! Capture against its definition.

use super::*;
use crate::population::hostile::{Hostile, on_threads};
use crate::population::{Feature, FeatureKind, Value};

/// No queue, no index and no bounds: every ball is weighed afresh for every group.
fn plain(population: &Population, seats: u64, variant: Variant) -> Capture {
    let sites = 0..population.sites() as Site;
    let by_distance = |centre| {
        let mut row: Vec<(u32, Site)> = sites
            .clone()
            .map(|site| (population.distance(centre, site), site))
            .collect();
        row.sort_unstable();
        row
    };
    let rows: Vec<_> = sites.clone().map(by_distance).collect();
    let mut left: Vec<u64> = population
        .people()
        .iter()
        .map(|people| people * seats)
        .collect();
    let (mut groups, mut near) = (Vec::new(), vec![u32::MAX; left.len()]);
    loop {
        let mut absorbed: Vec<(u32, usize)> = near.iter().copied().zip(0..).collect();
        absorbed.sort_unstable();
        let smallest_ball = |centre: Site| {
            let (mut counted, mut mass, mut absorbed) =
                (vec![0; left.len()], 0, absorbed.iter().peekable());
            for shell in rows[centre as usize].chunk_by(|a, b| a.0 == b.0) {
                let radius = shell[0].0;
                while let Some(&(_, site)) = absorbed.next_if(|&&(near, _)| near < radius) {
                    mass -= counted[site];
                }
                for site in shell
                    .iter()
                    .map(|&(_, site)| site as usize)
                    .filter(|&site| near[site] >= radius)
                {
                    counted[site] = left[site];
                    mass += left[site];
                }
                if mass >= population.total() {
                    return Some((radius, centre));
                }
            }
            None
        };
        let Some((radius, centre)) = sites.clone().filter_map(smallest_ball).min() else {
            break;
        };
        let (mut need, mut shares) = (population.total(), Vec::new());
        for &(distance, site) in &rows[centre as usize] {
            let (left, near) = (&mut left[site as usize], &mut near[site as usize]);
            let mass = if *near >= radius { need.min(*left) } else { 0 };
            shares.extend((mass > 0).then_some((site, mass)));
            (need, *left) = (need - mass, *left - mass);
            if variant == Variant::Absorbing {
                *near = distance.min(*near);
            }
        }
        groups.push(Group {
            centre,
            radius,
            shares,
        });
    }
    Capture { groups, left }
}

#[test]
fn tuned_capture_equals_its_definition() {
    for (case, most) in (0..200)
        .zip(std::iter::repeat(40))
        .chain((200..240).zip(std::iter::repeat(400)))
    {
        let Hostile {
            population,
            mut stream,
            ..
        } = Hostile::new(case, most);
        let seats = 1 + stream.below(population.total().min(30));
        for variant in [Variant::Plain, Variant::Absorbing] {
            let tuned = capture(&population, seats, variant, &());
            assert_eq!(
                tuned,
                plain(&population, seats, variant),
                "case {case}, {variant:?}"
            );
        }
    }
}

#[test]
fn plain_capture_gives_every_seat_a_group_and_uses_all_mass() {
    for case in 0..20 {
        let Hostile { population, .. } = Hostile::new(case, 2000);
        let seats = population.total().min(300);
        let Capture { groups, left } = capture(&population, seats, Variant::Plain, &());
        assert_eq!(groups.len() as u64, seats);
        assert!(
            left.iter().all(|&mass| mass == 0) && groups.is_sorted_by_key(|group| group.radius)
        );
        for group in groups {
            assert_eq!(
                group.shares.iter().map(|share| share.1).sum::<u64>(),
                population.total()
            );
            assert!(
                group
                    .shares
                    .iter()
                    .all(|&(site, _)| population.distance(group.centre, site) <= group.radius)
            );
        }
    }
}

#[test]
fn thread_count_changes_no_group() {
    for case in 0..6 {
        let Hostile { population, .. } = Hostile::new(case, 6000);
        for variant in [Variant::Plain, Variant::Absorbing] {
            let on = |threads| {
                on_threads(threads, || {
                    capture(&population, population.total().min(40), variant, &())
                })
            };
            assert_eq!(on(1), on(2), "case {case}");
        }
    }
}

#[test]
fn a_growing_ball_absorbs_its_neighbours() {
    let line = [Feature {
        kind: FeatureKind::Number {
            column: "x".into(),
            bands: Vec::new(),
        },
        weight: 1.0,
    }];
    let rows = [(0.0, 2), (1.0, 1), (16.0, 1)].map(|(x, people)| (vec![Value::Number(x)], people));
    let (_, population) = Population::of(&line, &rows);
    let first = Group {
        centre: 0,
        radius: 0,
        shares: vec![(0, 4)],
    };
    let second = Group {
        centre: 1,
        radius: 15 << 20,
        shares: vec![(1, 2), (2, 2)],
    };
    assert_eq!(
        capture(&population, 2, Variant::Plain, &()).groups,
        [first.clone(), second]
    );
    assert_eq!(
        capture(&population, 2, Variant::Absorbing, &()),
        Capture {
            groups: vec![first],
            left: vec![0, 2, 2]
        }
    );
    assert_eq!(
        capture(&population.subset(&[], Vec::new()), 2, Variant::Plain, &()).groups,
        []
    );
}
