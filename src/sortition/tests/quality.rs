//! What `steady` and `even` achieve without proof, on an invented town.

use super::{panels, plan, population, seats_held, seed, town};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::{Method, Planner, Stream, Version};

const DRAWS: u64 = 10;
const EQUAL_SIZES: [u32; 6] = [12; 6];
const UNEQUAL_SIZES: [u32; 6] = [15, 12, 12, 25, 12, 18];

/// Some draws of one cycle.
struct Draws {
    town: Population,
    /// Each draw's panels.
    cycles: Vec<Vec<Vec<Site>>>,
}

impl Draws {
    fn new(method: Method, sizes: &[u32], serves: u32) -> Self {
        let town = population(&town(3_000, &[2, 3, 5, 6], &mut Stream::new(seed(0))));
        let planner = Planner::new(&town, method, Version::First, sizes, serves, &()).unwrap();
        let cycles = (0..DRAWS)
            .map(|draw| panels(&planner.plan(&seed(draw), &()).unwrap()))
            .collect();

        Self { town, cycles }
    }

    /// The mean seats off of every run of this many terms.
    fn windows_off(&self, terms: usize) -> f64 {
        let windows = self.cycles.iter().flat_map(|panels| panels.windows(terms));
        self.mean_seats_off(windows.collect())
    }

    fn panels_off(&self) -> f64 {
        self.windows_off(1)
    }

    fn unions_off(&self) -> f64 {
        self.windows_off(self.cycles[0].len())
    }

    fn prefixes_off(&self) -> f64 {
        let mut prefixes = Vec::new();
        for panels in &self.cycles {
            for terms in 1..=panels.len() {
                prefixes.push(&panels[..terms]);
            }
        }
        self.mean_seats_off(prefixes)
    }

    /// Each body is given as its panels.
    fn mean_seats_off(&self, bodies: Vec<&[Vec<Site>]>) -> f64 {
        let total: f64 = bodies
            .iter()
            .map(|panels| seats_off(&self.town, &panels.concat()))
            .sum();
        total / bodies.len().to_f64()
    }
}

/// The largest gap, over all category values, between the seats held and the exact share.
fn seats_off(population: &Population, body: &[Site]) -> f64 {
    let mut worst: f64 = 0.0;
    for column in population.categories() {
        let mut held = vec![0_u64; column.people.len()];
        for site in body {
            held[column.of_site[site.to_usize()].to_usize()] += 1;
        }

        for (held, people) in held.into_iter().zip(&column.people) {
            let due = (body.len().to_u64() * people).to_f64() / population.total().to_f64();
            worst = worst.max((held.to_f64() - due).abs());
        }
    }
    worst
}

#[track_caller]
fn assert_below(found: f64, bound: f64) {
    assert!(found < bound, "{found} is not below {bound}");
}

#[track_caller]
fn assert_above(found: f64, bound: f64) {
    assert!(found > bound, "{found} is not above {bound}");
}

#[test]
fn panels_and_unions_are_about_a_seat_from_perfect() {
    let lot = Draws::new(Method::Lot, &EQUAL_SIZES, 1);
    assert_above(lot.panels_off(), 2.0);
    assert_above(lot.unions_off(), 5.0);

    let even = Draws::new(Method::Even, &EQUAL_SIZES, 1);
    assert_below(even.panels_off(), 1.15);
    assert_below(even.unions_off(), 1.7);

    let steady = Draws::new(Method::Steady, &EQUAL_SIZES, 1);
    assert_below(steady.panels_off(), 0.95);
    assert_below(steady.unions_off(), 1.2);
}

#[test]
fn prefixes_are_about_a_seat_from_perfect() {
    let lot = Draws::new(Method::Lot, &EQUAL_SIZES, 1);
    assert_above(lot.prefixes_off(), 4.0);

    let even = Draws::new(Method::Even, &EQUAL_SIZES, 1);
    assert_below(even.prefixes_off(), 1.4);

    let steady = Draws::new(Method::Steady, &EQUAL_SIZES, 1);
    assert_below(steady.prefixes_off(), 1.0);
}

#[test]
fn panels_of_unequal_size_stay_far_closer_than_by_lot() {
    let lot = Draws::new(Method::Lot, &UNEQUAL_SIZES, 1);

    let even = Draws::new(Method::Even, &UNEQUAL_SIZES, 1);
    assert_below(even.panels_off(), lot.panels_off() / 2.0);
    assert_below(even.prefixes_off(), lot.prefixes_off() / 2.0);

    let steady = Draws::new(Method::Steady, &UNEQUAL_SIZES, 1);
    assert_below(steady.panels_off(), 0.95);
    assert_below(steady.prefixes_off(), 1.0);
    assert_below(steady.unions_off(), 1.3);
}

#[test]
fn steady_gives_every_site_the_seats_that_a_panel_owes_it() {
    let town = population(&town(3_000, &[2, 3], &mut Stream::new(seed(0))));

    for draw in 0..DRAWS {
        for panel in panels(&plan(&town, Method::Steady, &UNEQUAL_SIZES, draw)) {
            for (held, people) in seats_held(&town, &panel).into_iter().zip(town.people()) {
                let owed = people * panel.len().to_u64() / town.total();
                assert!(held >= owed, "draw {draw}: {held} seats of {owed}");
            }
        }
    }
}

#[test]
fn overlapping_terms_favour_the_body_that_sits() {
    let apart = Draws::new(Method::Steady, &EQUAL_SIZES, 1).windows_off(2);
    let overlapping = Draws::new(Method::Steady, &EQUAL_SIZES, 2).windows_off(2);

    assert_below(overlapping, 0.95);
    assert_below(overlapping, apart);
}
