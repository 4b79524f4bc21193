//! Everybody has the same chance, by a statistical test that a slightly biased sampler fails.

use super::{
    Rows, category, number, overdraws_a_site, panels, planner, population, seats_held, seed,
};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::frame::SamplingFrame;
use crate::sortition::shape::CycleShape;
use crate::sortition::{Coarsening, Method, Planner, Version};

const DRAWS: u64 = 2_000;
/// With some 400 scores in this file, a fair sampler would exceed this for about one seed in 350.
const GREATEST_SCORE: f64 = 4.5;

/// 47 people on 12 sites, some of which hold more than a seat's worth.
fn village() -> Population {
    let mut rows = Rows::new();
    for (site, people) in (0..).zip([9, 1, 4, 2, 11, 1, 3, 5, 1, 2, 7, 1]) {
        let values = vec![category(site % 2), category(site % 3), number(site * site)];
        rows.push((values, people));
    }
    population(&rows)
}

/// A planner that sees the village as five cells.
fn planner_on_cells(village: &Population, method: Method, sizes: Vec<u32>) -> Planner<'_> {
    let cell_of: Vec<Site> = (0..12).map(|site| site % 5).collect();
    let mut people = vec![0; 5];
    for (cell, on_site) in cell_of.iter().zip(village.people()) {
        people[cell.to_usize()] += on_site;
    }
    let coarsening = Coarsening {
        cell_of,
        cells: village.subset(&[0, 1, 2, 3, 4], people),
        greatest_move: 7,
    };

    let frame = SamplingFrame::new(village, Some(coarsening));
    let shape = CycleShape { sizes, serves: 1 };
    Planner::on_frame(frame, method, Version::First, shape, &()).unwrap()
}

fn sizes_for(method: Method) -> Vec<u32> {
    if method.needs_equal_sizes() {
        vec![3; 3]
    } else {
        vec![2, 3, 2]
    }
}

/// Each draw's panels.
fn draws(planner: &Planner) -> Vec<Vec<Vec<Site>>> {
    (0..DRAWS)
        .map(|draw| panels(&planner.plan(&seed(draw), &()).unwrap()))
        .collect()
}

/// How many standard errors the worst site's seats lie from their due.
fn worst_score(population: &Population, bodies: impl Iterator<Item = Vec<Site>>) -> f64 {
    let held_by_draw: Vec<Vec<u64>> = bodies.map(|body| seats_held(population, &body)).collect();
    let seats: u64 = held_by_draw[0].iter().sum();

    let mut worst: f64 = 0.0;
    for (site, people) in population.people().iter().enumerate() {
        let due = (seats * people).to_f64() / population.total().to_f64();
        let held: Vec<f64> = held_by_draw
            .iter()
            .map(|held| held[site].to_f64())
            .collect();
        worst = worst.max(score(&held, due));
    }
    worst
}

/// How many standard errors the mean of a site's seats lies from its due.
fn score(held: &[f64], due: f64) -> f64 {
    let draws = held.len().to_f64();
    let mean = held.iter().sum::<f64>() / draws;
    let variance = held.iter().map(|held| (held - mean).powi(2)).sum::<f64>() / draws;

    // Seats are whole, so no fair sampler has less variance than this.
    let least_variance = due.fract() * (1.0 - due.fract());
    (mean - due).abs() / (variance.max(least_variance) / draws).sqrt()
}

#[track_caller]
fn check_chances(population: &Population, method: Method, planner: &Planner) {
    let draws = draws(planner);

    let overall = worst_score(population, draws.iter().map(|panels| panels.concat()));
    assert!(overall < GREATEST_SCORE, "{method:?}: {overall}");

    if method.equal_chance_each_term() {
        for term in 0..draws[0].len() {
            let score = worst_score(population, draws.iter().map(|panels| panels[term].clone()));
            assert!(score < GREATEST_SCORE, "{method:?}, term {term}: {score}");
        }
    }

    for panels in &draws {
        let is_overdrawn = overdraws_a_site(population, &panels.concat());
        assert!(!is_overdrawn, "{method:?} overdrew a site");
    }
}

#[test]
fn everybody_has_the_same_chance() {
    let village = village();
    for method in Method::PLANNED {
        let planner = planner(&village, method, &sizes_for(method));
        check_chances(&village, method, &planner);
    }
}

#[test]
fn coarsening_changes_nobodys_chance() {
    let village = village();
    for method in Method::PLANNED {
        let planner = planner_on_cells(&village, method, sizes_for(method));
        check_chances(&village, method, &planner);
    }
}

#[test]
fn a_coarsened_plan_can_seat_everybody() {
    let village = village();
    for method in Method::PLANNED {
        let planner = planner_on_cells(&village, method, vec![47]);
        let plan = planner.plan(&seed(0), &()).unwrap();

        assert_eq!(seats_held(&village, &panels(&plan)[0]), village.people());
        assert_eq!(plan.greatest_move, Some(7));
    }
}

#[test]
fn the_test_fails_a_sampler_that_now_and_then_draws_again() {
    let village = village();
    let fair = draws(&planner(&village, Method::Lot, &[7]));

    // Every other time that site 1 has a seat, the next draw is taken in its place.
    let biased = fair.iter().enumerate().map(|(draw, panels)| {
        let draws_again = draw % 2 == 0 && panels[0].contains(&1);
        fair[(draw + usize::from(draws_again)) % fair.len()][0].clone()
    });

    assert!(worst_score(&village, biased) > GREATEST_SCORE);
}

#[test]
fn the_test_sees_that_chain_is_fair_only_over_the_cycle() {
    let village = village();
    let draws = draws(&planner(&village, Method::Chain, &[3; 3]));

    let first_panels = draws.iter().map(|panels| panels[0].clone());
    assert!(worst_score(&village, first_panels) > GREATEST_SCORE);
}

#[test]
fn a_seats_place_in_its_term_says_nothing_about_its_pool() {
    let village = village();
    for method in [Method::Federated, Method::Even] {
        let draws = draws(&planner(&village, method, &[3; 2]));

        let first_seats = draws.iter().map(|panels| vec![panels[0][0]]);
        assert!(worst_score(&village, first_seats) < GREATEST_SCORE);
    }
}
