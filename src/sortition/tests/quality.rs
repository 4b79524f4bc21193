//! What `steady` and `even` achieve without proof, on an invented town.

use super::{panels, population, seed, town};
use crate::population::{Population, Site};
use crate::sortition::{Method, Planner, Stream};

fn seats_off(population: &Population, body: &[Site]) -> f64 {
    let mut worst: f64 = 0.0;
    for column in population.categories() {
        for (&people, value) in column.people.iter().zip(0..) {
            let held = body
                .iter()
                .filter(|&&site| column.of_site[site as usize] == value)
                .count();
            worst = worst.max(
                (held as f64 - (body.len() as u64 * people) as f64 / population.total() as f64)
                    .abs(),
            );
        }
    }
    worst
}

/// Over some draws of six panels of twelve, and over every run of this many terms.
fn mean_seats_off(method: Method, serves: u32, widths: &[usize]) -> Vec<f64> {
    let town = population(&town(3_000, &[2, 3, 5, 6], &mut Stream::new(seed(0))));
    let planner = Planner::new(
        &town,
        method,
        crate::sortition::Version::First,
        &[12; 6],
        serves,
        &(),
    )
    .unwrap();
    let draws: Vec<_> = (0..10)
        .map(|draw| panels(&planner.plan(&seed(draw), &()).unwrap()))
        .collect();
    let mean = |&width: &usize| {
        let bodies = draws.iter().flat_map(|panels| panels.windows(width));
        bodies
            .clone()
            .map(|body| seats_off(&town, &body.concat()))
            .sum::<f64>()
            / bodies.count() as f64
    };
    widths.iter().map(mean).collect()
}

#[test]
fn panels_and_unions_are_about_a_seat_from_perfect() {
    let [lot, even, steady] = [Method::Lot, Method::Even, Method::Steady]
        .map(|method| mean_seats_off(method, 1, &[1, 6]));
    assert!(lot[0] > 2.0 && lot[1] > 5.0, "{lot:?}");
    assert!(even[0] < 1.15 && even[1] < 1.7, "{even:?}");
    assert!(steady[0] < 0.95 && steady[1] < 1.2, "{steady:?}");
}

#[test]
fn overlapping_terms_favour_the_body_that_sits() {
    let [apart, overlapping] = [1, 2].map(|serves| mean_seats_off(Method::Steady, serves, &[2])[0]);
    assert!(
        overlapping < 0.95 && overlapping < apart,
        "{overlapping} against {apart}"
    );
}
