//! Reseating the plans that the methods really make.

use std::collections::BTreeSet;

use super::reseat;
use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::hostile::Hostile;
use crate::population::{Point, Population, Site};
use crate::sortition::Method;
use crate::sortition::calling::tests::kit::{FeatureSpace, ListedRoll, calling, planner, seed};
use crate::sortition::coarsen::EXACT_SITES;
use crate::sortition::reseat::nearest::group_by_nearest_cells;

#[test]
fn every_method_gives_the_chances_that_are_reported() {
    const CYCLES: u64 = 400;

    let mut space = FeatureSpace::of_categories(2);
    let committed = space.population(&[
        ("ax", 30),
        ("ay", 9),
        ("bx", 14),
        ("by", 22),
        ("cx", 3),
        ("cz", 12),
    ]);
    let today = space.population(&[
        ("ax", 20),
        ("ay", 19),
        ("az", 6),
        ("bx", 14),
        ("by", 25),
        ("cz", 9),
        ("dy", 8),
    ]);

    for method in Method::PLANNED {
        let sizes = if method.needs_equal_sizes() {
            [3, 3]
        } else {
            [2, 4]
        };
        let planner = planner(&committed, method, &sizes);

        let mut seats_by_site = vec![0.0; today.sites()];
        let mut chances = Vec::new();
        for cycle in 0..CYCLES {
            let plan = planner.plan(&seed(cycle), &()).unwrap();
            let reseating = reseat(&plan, &committed, &today, &space.profiles);

            for term in [TermNumber(1), TermNumber(2)] {
                for site in reseating.seats(term, &seed(CYCLES + cycle)) {
                    seats_by_site[site.to_usize()] += 1.0;
                }
            }
            chances = reseating.chance_by_site(reseating.pools.as_ref().unwrap());
        }

        for (site, held) in seats_by_site.into_iter().enumerate() {
            let due = chances[site] * (today.people()[site] * CYCLES).to_f64();
            assert!(
                due > 0.0 && (held - due).abs() < 4.0 * due.sqrt(),
                "{method:?}: {held} seats, {due} due"
            );
        }
    }
}

/// The same profiles with other people: some sites have emptied, and some strangers have arrived.
fn upheaval(hostile: &mut Hostile) -> Population {
    let people: Vec<u64> = (0..hostile.profiles.len())
        .map(|_| hostile.stream.below(3))
        .collect();

    Population::new(&hostile.features, &hostile.profiles, &people)
}

fn nearest_by_brute_force(population: &Population, point: &Point) -> Vec<Site> {
    let mut distances = Vec::new();
    population.distances_from_point(point, &mut distances);
    let least = distances.iter().min();

    (0..)
        .zip(&distances)
        .filter(|&(_, distance)| Some(distance) == least)
        .map(|(site, _)| site)
        .collect()
}

#[test]
fn new_sites_go_to_exactly_the_nearest_committed_ones() {
    for case in 0..150 {
        let mut hostile = Hostile::new(case, 200);
        let today = upheaval(&mut hostile);
        let committed = &hostile.population;
        let all_sites = Vec::from_iter(0..today.sites().to_u32());

        let groups = group_by_nearest_cells(committed, &today, &hostile.profiles, &all_sites);
        assert_eq!(groups.values().flatten().count(), all_sites.len());

        for (nearest, sites) in groups {
            for site in sites {
                let point = committed.point(&hostile.profiles, today.profile_of(site));
                let expected = nearest_by_brute_force(committed, &point);
                assert_eq!(nearest, expected, "case {case}");
            }
        }
    }
}

#[test]
fn after_any_upheaval_everybody_has_a_chance_and_a_full_panel_is_drawn() {
    for (case, method) in (0..240).zip(Method::PLANNED.into_iter().cycle()) {
        let mut hostile = Hostile::new(case, 60);
        let today = upheaval(&mut hostile);
        let committed = &hostile.population;
        let size = committed.total().min(today.total()).min(12) / 2;
        if size == 0 {
            continue;
        }

        let planner = planner(committed, method, &[size.to_u32(); 2]);
        let plan = planner.plan(&seed(case), &()).unwrap();
        let reseating = reseat(&plan, committed, &today, &hostile.profiles);

        if let Some(pools) = &reseating.pools {
            let mut expected_seats = 0.0;
            for (chance, people) in reseating.chance_by_site(pools).iter().zip(today.people()) {
                expected_seats += chance * people.to_f64();
            }

            let cycle_seats = 2.0 * size.to_f64();
            assert!((expected_seats - cycle_seats).abs() < 1e-9, "case {case}");
            assert!(reseating.chances().lowest > 0.0, "case {case}");
        }

        let seats = reseating.seats(TermNumber(2), &seed(case));
        let panel = calling(&today, &seats, &ListedRoll::default(), seed(case)).first_calls();
        let people = BTreeSet::from_iter(panel.unwrap());
        assert_eq!(people.len().to_u64(), size, "case {case}");
    }
}

/// One person at each of so many even places on a line. Those who have moved are one place on.
fn long_line(space: &mut FeatureSpace, sites: u32, has_moved: fn(Site) -> bool) -> Population {
    let place = |site: Site| 2 * site + u32::from(has_moved(site));
    let rows: Vec<_> = (0..sites)
        .map(|site| (place(site).to_string(), 1))
        .collect();

    space.population(&rows)
}

#[test]
fn a_coarsened_plan_keeps_its_seats_near_and_its_chances_even() {
    // Everybody keeps their place in the order, but one in five has a new profile.
    let has_moved = |site: Site| site % 5 == 2;
    let sites = EXACT_SITES.to_u32() + 1;
    let mut space = FeatureSpace::line();
    let committed = long_line(&mut space, sites, |_| false);
    let today = long_line(&mut space, sites, has_moved);

    let planner = planner(&committed, Method::Even, &[40]);
    let plan = planner.plan(&seed(1), &()).unwrap();
    assert!(plan.greatest_move.is_some());
    let planned: Vec<Site> = plan.terms[0].iter().map(|seat| seat.site).collect();

    let unchanged = reseat(&plan, &committed, &committed, &space.profiles);
    assert!(unchanged.pools.is_none());
    assert_eq!(unchanged.seats(TermNumber(1), &seed(2)), planned);

    let reseating = reseat(&plan, &committed, &today, &space.profiles);
    let mut moves = Vec::new();
    for (&before, after) in planned.iter().zip(reseating.seats(TermNumber(1), &seed(2))) {
        if before != after {
            moves.push(before.abs_diff(after));
        }
    }
    moves.sort_unstable();

    let emptied_seats = planned.iter().filter(|&&site| has_moved(site)).count();
    let median_move = moves[moves.len() / 2];
    assert_eq!(moves.len(), emptied_seats);
    assert!(median_move < sites / 40, "{moves:?}");

    let chances = reseating.chances();
    assert!(chances.highest / chances.lowest < 1.02, "{chances:?}");
}
