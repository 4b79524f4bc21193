//! Everybody has the same chance, by a statistical test that a slightly biased sampler fails.

use super::{category, panels, planner, population, seats_held, seed};
use crate::population::{Population, Site, Value};
use crate::sortition::ground::Ground;
use crate::sortition::recipe::Cycle;
use crate::sortition::{Coarsening, Method, Planner};

const DRAWS: u64 = 2_000;
/// With some 400 scores in this file, a fair sampler would exceed this for about one seed in 350.
const GREATEST_SCORE: f64 = 4.5;

/// 47 people on 12 sites, some of which hold more than a seat's worth.
fn village() -> Population {
    let people = [9, 1, 4, 2, 11, 1, 3, 5, 1, 2, 7, 1].into_iter().zip(0..);
    let row = |(people, site): (u64, u64)| {
        (
            vec![
                category(site % 2),
                category(site % 3),
                Value::Number((site * site) as f64),
            ],
            people,
        )
    };
    population(&people.map(row).collect())
}

/// How many standard errors the worst site's seats lie from their due.
fn worst_score(population: &Population, bodies: impl Iterator<Item = Vec<Site>>) -> f64 {
    let held: Vec<Vec<u64>> = bodies.map(|body| seats_held(population, &body)).collect();
    let (draws, seats) = (held.len() as f64, held[0].iter().sum::<u64>() as f64);
    let score = |(site, &people): (usize, &u64)| {
        let due = seats * people as f64 / population.total() as f64;
        let mean = held.iter().map(|held| held[site] as f64).sum::<f64>() / draws;
        let variance = held
            .iter()
            .map(|held| (held[site] as f64 - mean).powi(2))
            .sum::<f64>()
            / draws;
        (mean - due).abs() / (variance.max(due.fract() * (1.0 - due.fract())) / draws).sqrt()
    };
    population
        .people()
        .iter()
        .enumerate()
        .map(score)
        .fold(0.0, f64::max)
}

fn draws(planner: &Planner) -> Vec<Vec<Vec<Site>>> {
    (0..DRAWS)
        .map(|draw| panels(&planner.plan(&seed(draw), &()).unwrap()))
        .collect()
}

#[track_caller]
fn check_chances(population: &Population, method: Method, planner: &Planner) {
    let draws = draws(planner);
    let overall = worst_score(population, draws.iter().map(|panels| panels.concat()));
    assert!(overall < GREATEST_SCORE, "{method:?}: {overall}");
    for term in (0..draws[0].len()).filter(|_| method.equal_chance_each_term()) {
        let score = worst_score(population, draws.iter().map(|panels| panels[term].clone()));
        assert!(score < GREATEST_SCORE, "{method:?}, term {term}: {score}");
    }
    let fits = |held: Vec<u64>| {
        held.iter()
            .zip(population.people())
            .all(|(held, people)| held <= people)
    };
    assert!(
        draws
            .iter()
            .all(|panels| fits(seats_held(population, &panels.concat()))),
        "{method:?} overdrew a site"
    );
}

fn sizes_for(method: Method) -> Vec<u32> {
    if method.needs_equal_sizes() {
        vec![3; 3]
    } else {
        vec![2, 3, 2]
    }
}

#[test]
fn everybody_has_the_same_chance() {
    let village = village();
    for method in Method::ALL {
        check_chances(
            &village,
            method,
            &planner(&village, method, &sizes_for(method)),
        );
    }
}

#[test]
fn coarsening_changes_nobodys_chance() {
    let village = village();
    let cell_of: Vec<Site> = (0..12).map(|site| site % 5).collect();
    let mut people = vec![0; 5];
    cell_of
        .iter()
        .zip(village.people())
        .for_each(|(&cell, here)| people[cell as usize] += here);
    let coarsening = Coarsening {
        cell_of,
        cells: village.subset(&[0, 1, 2, 3, 4], people),
        greatest_move: 7,
    };
    for method in Method::ALL {
        let on_cells = |sizes| {
            let ground = Ground::new(&village, Some(coarsening.clone()));
            Planner::on(
                ground,
                method,
                crate::sortition::Version::First,
                Cycle { sizes, serves: 1 },
                &(),
            )
            .unwrap()
        };
        check_chances(&village, method, &on_cells(sizes_for(method)));
        let everybody = on_cells(vec![47]).plan(&seed(0), &()).unwrap();
        assert_eq!(
            seats_held(&village, &panels(&everybody)[0]),
            village.people()
        );
        assert_eq!(everybody.greatest_move, Some(7));
    }
}

#[test]
fn the_test_fails_a_sampler_that_now_and_then_draws_again() {
    let village = village();
    let fair = draws(&planner(&village, Method::Lot, &[7]));
    let second_thoughts = fair.iter().enumerate().map(|(draw, panels)| {
        let dislikes = draw % 2 == 0 && panels[0].contains(&1);
        fair[(draw + usize::from(dislikes)) % fair.len()][0].clone()
    });
    assert!(worst_score(&village, second_thoughts) > GREATEST_SCORE);
}

#[test]
fn the_test_sees_that_chain_is_fair_only_over_the_cycle() {
    let village = village();
    let draws = draws(&planner(&village, Method::Chain, &[3; 3]));
    assert!(worst_score(&village, draws.iter().map(|panels| panels[0].clone())) > GREATEST_SCORE);
}

#[test]
fn a_seats_place_in_its_term_says_nothing_about_its_pool() {
    let village = village();
    for method in [Method::Federated, Method::Even] {
        let draws = draws(&planner(&village, method, &[3; 2]));
        assert!(
            worst_score(&village, draws.iter().map(|panels| vec![panels[0][0]])) < GREATEST_SCORE
        );
    }
}
