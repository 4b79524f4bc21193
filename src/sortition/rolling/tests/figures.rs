//! Prints the figures of `rolling` in `docs/methods.md`. They need `../shared` and an optimised build.

use std::time::Instant;

use super::kit::{Off, Run, Summary, Today, Town};
use super::registers::{adult, adult_fine, census, france, made_up};
use super::trials::{Acceptance, first_terms, fixed, with_refusals, with_turnover};
use crate::convert::Convert;
use crate::measure::{Reach, reach};
use crate::population::{ProfileId, Site};
use crate::sortition::Method;
use crate::sortition::calling::tests::kit::{planner, seed};

const SEATS: u32 = 24;
const TERMS: usize = 200;

/// Graduates, men, white people, and those of 65 and over.
const KEEN_GROUPS: [(usize, u32); 4] = [(4, 3), (0, 1), (1, 4), (3, 5)];

fn summary(name: &str, runs: impl Iterator<Item = Vec<Off>>) -> Summary {
    let summary = Summary::of(&runs.flatten().collect::<Vec<_>>());
    println!("{name}: {summary:.3?}");
    summary
}

#[test]
#[ignore = "takes long"]
fn seats_off_on_demand() {
    let adult = adult();
    let today = adult.today();

    let unchanged = (0..5).map(|run| fixed(&today, SEATS, TERMS, run));
    let changing = (0..3).map(|run| with_turnover(&adult, SEATS, TERMS, run));
    for figures in [summary("fixed", unchanged), summary("turnover", changing)] {
        assert!(figures.panel <= 0.85 && figures.within_one >= 0.98);
        assert!(figures.so_far <= 0.8 && figures.worst_so_far <= 1.3);
    }
}

#[test]
#[ignore = "takes long"]
fn single_panels_on_demand() {
    let adult = adult();

    for rows in [200, 2_000] {
        let panels = (0..40)
            .zip(adult.rows.chunks(rows).cycle())
            .map(|(run, rows)| {
                let mut town = adult.clone();
                town.rows = rows.to_vec();
                fixed(&town.today(), 40, 1, run)
            });
        assert!(summary(&format!("{rows} rows"), panels).panel <= 0.85);
    }
}

#[test]
#[ignore = "takes long"]
fn refusals_on_demand() {
    let today = adult().today();

    let seated = |lasts: usize| {
        let runs = (0..).zip(KEEN_GROUPS).map(|(run, keen)| {
            let rarity = 20;
            let acceptance = Acceptance {
                rarity,
                keen,
                lasts,
            };
            let terms = with_refusals(&today, acceptance, SEATS, TERMS, run);

            let late = Summary::of(&terms[TERMS * 3 / 4..]).so_far;
            println!(
                "{keen:?}: {:.3?}, last quarter {late:.3}",
                Summary::of(&terms)
            );
            terms
        });
        summary(&format!("minds kept for {lasts} terms"), runs)
    };

    // If nobody ever changes their mind, a tiny group may have no willing member at all.
    seated(TERMS);

    let figures = seated(1);
    assert!(figures.panel <= 1.0 && figures.so_far <= 1.0);
}

#[test]
#[ignore = "takes long"]
fn chances_on_demand() {
    let scores = first_terms(&adult().today(), SEATS, 10, 600);

    println!("worst site and value, by term: {scores:.1?}");
    assert!(scores.iter().all(|&(site, value)| site.max(value) <= 4.5));
}

#[test]
#[ignore = "takes long"]
fn many_features_on_demand() {
    for values in [[5; 10], [2, 3, 4, 5, 6, 7, 8, 9, 10, 11]] {
        let today = made_up(400_000, &values, false).today();
        let run = fixed(&today, SEATS, 30, 0);
        assert!(summary(&format!("{values:?}"), [run].into_iter()).panel <= 1.3);
    }
}

#[test]
#[ignore = "takes long"]
fn times_on_demand() {
    let cases = [
        ("adult", adult(), SEATS, 1_000),
        ("france", france(), 150, 10),
        ("census", census(), 100, 10),
    ];

    for (name, town, seats, terms) in cases {
        let today = town.today();
        let mut run = Run::new(0);
        for term in 1..=terms {
            let start = Instant::now();
            let (_, off) = run.term(&today, seats);
            let time = start.elapsed();

            if [1, 10, terms].contains(&term) {
                let bytes = serde_json::to_vec(&run.reservoir).unwrap().len();
                println!("{name}, term {term}: {time:.0?}, {bytes} bytes, {off:.2?}");
            }
        }
    }
}

#[test]
#[ignore = "takes long"]
fn reach_on_demand() {
    let cases = [
        ("adult", adult(), SEATS),
        ("adult-fine", adult_fine(), 50),
        ("france", france(), 150),
    ];

    for (name, town, seats) in cases {
        let today = town.today();
        let steady = planner(&today.population, Method::Steady, &[seats; 10]);

        for draw in 0..3 {
            let mut run = Run::new(draw);
            let rolled = (0..10).map(|_| run.term(&today, seats).0);
            let rolled = worst_reach(&town, &today, rolled);

            let plan = steady.plan(&seed(draw), &()).unwrap();
            let terms = plan.terms.iter();
            let planned = terms.map(|seats| seats.iter().map(|seat| seat.site).collect());
            let planned = worst_reach(&town, &today, planned);

            println!("{name}, panels and prefixes: rolling {rolled:.1?}, steady {planned:.1?}");
        }
    }
}

/// Of the panels, and of the prefixes.
fn worst_reach(town: &Town, today: &Today, panels: impl Iterator<Item = Vec<Site>>) -> (f64, f64) {
    let profile = |site| today.population.profile_of(site);
    let panels: Vec<Vec<ProfileId>> = panels
        .map(|sites| sites.into_iter().map(profile).collect())
        .collect();
    let terms = 1..=panels.len().to_u32();
    let prefixes: Vec<_> = terms
        .map(|terms| panels[..terms.to_usize()].concat())
        .collect();

    let bodies: Vec<&[ProfileId]> = panels.iter().chain(&prefixes).map(Vec::as_slice).collect();
    let reaches = reach(&today.population, &town.profiles, &bodies);

    let worst = |reaches: &[Reach]| reaches.iter().map(|reach| reach.all).fold(0.0, f64::max);
    let (of_panels, of_prefixes) = reaches.split_at(panels.len());
    (worst(of_panels), worst(of_prefixes))
}
