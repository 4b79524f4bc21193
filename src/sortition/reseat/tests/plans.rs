//! Reseating the plans that the methods really make.

use std::collections::BTreeSet;

use crate::population::hostile::Hostile;
use crate::population::{Population, Site};
use crate::sortition::calling::tests::kit::{Marks, World, seed};
use crate::sortition::coarsen::EXACT_SITES;
use crate::sortition::reseat::homes::by_nearest;
use crate::sortition::{Calling, Method, Planner, Reseating};

#[test]
fn every_method_gives_the_chances_that_are_reported() {
    const CYCLES: u64 = 400;
    let mut world = World::of_categories(2);
    let committed = world.population(&[
        ("ax", 30),
        ("ay", 9),
        ("bx", 14),
        ("by", 22),
        ("cx", 3),
        ("cz", 12),
    ]);
    let today = world.population(&[
        ("ax", 20),
        ("ay", 19),
        ("az", 6),
        ("bx", 14),
        ("by", 25),
        ("cz", 9),
        ("dy", 8),
    ]);
    for method in Method::ALL {
        let sizes = if method.needs_equal_sizes() {
            [3, 3]
        } else {
            [2, 4]
        };
        let planner = Planner::new(
            &committed,
            method,
            crate::sortition::Version::First,
            &sizes,
            1,
            &(),
        )
        .unwrap();
        let (mut seats, mut chances) = (vec![0.0; today.sites()], Vec::new());
        for cycle in 0..CYCLES {
            let plan = planner.plan(&seed(cycle), &()).unwrap();
            let reseating = Reseating::new(
                crate::sortition::Version::First,
                &plan,
                &committed,
                &today,
                &world.profiles,
                6,
            );
            let sites = [0, 1]
                .into_iter()
                .flat_map(|term| reseating.seats(term, &seed(CYCLES + cycle)));
            sites.for_each(|site| seats[site as usize] += 1.0);
            chances = reseating.chance_by_site(reseating.pools.as_ref().unwrap());
        }
        for ((held, chance), &people) in seats.iter().zip(&chances).zip(today.people()) {
            let due = chance * (people * CYCLES) as f64;
            assert!(
                due > 0.0 && (held - due).abs() < 4.0 * due.sqrt(),
                "{method:?}: {held} seats, {due} due"
            );
        }
    }
}

/// The same profiles with other people: some sites emptied, and some strangers arrived.
fn upheaval(hostile: &mut Hostile) -> Population {
    let people: Vec<_> = (0..hostile.profiles.len())
        .map(|_| hostile.stream.below(3))
        .collect();
    Population::new(&hostile.features, &hostile.profiles, &people)
}

#[test]
fn new_sites_go_to_exactly_the_nearest_committed_ones() {
    for case in 0..150 {
        let mut hostile = Hostile::new(case, 200);
        let today = upheaval(&mut hostile);
        let (committed, sites) = (
            &hostile.population,
            Vec::from_iter(0..today.sites() as Site),
        );
        let homes = by_nearest(committed, &today, &hostile.profiles, &sites);
        assert_eq!(homes.values().map(Vec::len).sum::<usize>(), sites.len());
        let mut distances = Vec::new();
        for (nearest, site) in homes
            .iter()
            .flat_map(|(nearest, sites)| sites.iter().map(move |&site| (nearest, site)))
        {
            committed.distances_from_point(
                &committed.point(&hostile.profiles, today.profile_of(site)),
                &mut distances,
            );
            let least = distances.iter().min();
            let expected = (0..)
                .zip(&distances)
                .filter(|&(_, distance)| Some(distance) == least);
            assert_eq!(
                *nearest,
                Vec::from_iter(expected.map(|(site, _)| site)),
                "case {case}"
            );
        }
    }
}

#[test]
fn after_any_upheaval_everybody_has_a_chance_and_a_full_panel_is_drawn() {
    for (case, method) in (0..240).zip(Method::ALL.into_iter().cycle()) {
        let mut hostile = Hostile::new(case, 60);
        let (today, committed) = (upheaval(&mut hostile), &hostile.population);
        let size = committed.total().min(today.total()).min(12) / 2;
        if size == 0 {
            continue;
        }
        let plan = Planner::new(
            committed,
            method,
            crate::sortition::Version::First,
            &[size as u32; 2],
            1,
            &(),
        )
        .unwrap()
        .plan(&seed(case), &())
        .unwrap();
        let reseating = Reseating::new(
            crate::sortition::Version::First,
            &plan,
            committed,
            &today,
            &hostile.profiles,
            2 * size,
        );
        if let Some(pools) = &reseating.pools {
            let chances = reseating.chance_by_site(pools);
            let seats: f64 = chances
                .iter()
                .zip(today.people())
                .map(|(chance, &people)| chance * people as f64)
                .sum();
            assert!(
                (seats - 2.0 * size as f64).abs() < 1e-9 && reseating.chances().lowest > 0.0,
                "case {case}"
            );
        }
        let seats = &reseating.seats(1, &seed(case));
        let panel = Calling {
            version: crate::sortition::Version::First,
            population: &today,
            seed: seed(case),
            seats,
            roll: &Marks::default(),
        }
        .first_calls();
        assert_eq!(
            BTreeSet::from_iter(panel.unwrap()).len() as u64,
            size,
            "case {case}"
        );
    }
}

#[test]
fn a_coarsened_plan_keeps_its_seats_near_and_its_chances_even() {
    const SITES: u32 = EXACT_SITES as u32 + 1;
    let mut world = World::on_a_line();
    let mut line = |moved: fn(u32) -> bool| -> Population {
        world.population(&Vec::from_iter(
            (0..SITES).map(|x| ((2 * x + u32::from(moved(x))).to_string(), 1)),
        ))
    };
    // Everybody keeps their place in the order, but one in five has a new profile.
    let (committed, today) = (line(|_| false), line(|x| x % 5 == 2));
    let plan = Planner::new(
        &committed,
        Method::Even,
        crate::sortition::Version::First,
        &[40],
        1,
        &(),
    )
    .unwrap()
    .plan(&seed(1), &())
    .unwrap();
    assert!(plan.greatest_move.is_some());
    let planned: Vec<Site> = plan.terms[0].iter().map(|seat| seat.site).collect();

    let unchanged = Reseating::new(
        crate::sortition::Version::First,
        &plan,
        &committed,
        &committed,
        &world.profiles,
        40,
    );
    assert!(unchanged.pools.is_none());
    assert_eq!(unchanged.seats(0, &seed(2)), planned);

    let reseating = Reseating::new(
        crate::sortition::Version::First,
        &plan,
        &committed,
        &today,
        &world.profiles,
        40,
    );
    let moves = planned
        .iter()
        .zip(reseating.seats(0, &seed(2)))
        .filter(|&(&then, now)| then != now);
    let mut lengths: Vec<_> = moves.map(|(&then, now)| then.abs_diff(now)).collect();
    lengths.sort_unstable();
    assert_eq!(
        lengths.len(),
        planned.iter().filter(|&&site| site % 5 == 2).count()
    );
    assert!(lengths[lengths.len() / 2] < SITES / 40, "{lengths:?}");
    let chances = reseating.chances();
    assert!(chances.highest / chances.lowest < 1.02, "{chances:?}");
}
