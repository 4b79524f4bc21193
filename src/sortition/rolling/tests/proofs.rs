//! Checks by brute force of what `docs/methods.md` proves.

use super::registers::made_up;
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::calling::tests::kit::seed;
use crate::sortition::rolling::choice::Choice;
use crate::sortition::rolling::costs::Stage;
use crate::sortition::rolling::layout::Layout;
use crate::sortition::rolling::{flight, roll, start};
use crate::sortition::{SEAT, Stream};

fn random_masses(count: usize, stream: &mut Stream) -> Vec<(Site, i64)> {
    let mass = |site| (site, 1 + stream.below(SEAT.to_u64() - 1).to_i64());
    (0..count.to_u32()).map(mass).collect()
}

/// By site, the mean mass after a flight, over every way in which the coin can fall.
fn mean_after_flight(layout: &Layout, masses: &[(Site, i64)]) -> Vec<f64> {
    let mut means = vec![0.0; masses.len()];
    let mut unexplored: Vec<Vec<bool>> = vec![Vec::new()];

    while let Some(mut falls) = unexplored.pop() {
        let mut chance = 1.0;
        let mut tosses = 0;
        let mut coin = |favourable: u64, possible: u64| {
            let of_yes = favourable.to_f64() / possible.to_f64();
            if tosses == falls.len() {
                // The likelier side comes first, and the other later unless it is negligible.
                falls.push(of_yes < 0.5);
                if chance * of_yes.min(1.0 - of_yes) > 1e-10 {
                    unexplored.push(falls.clone());
                }
                falls[tosses] = of_yes >= 0.5;
            }

            tosses += 1;
            chance *= if falls[tosses - 1] {
                of_yes
            } else {
                1.0 - of_yes
            };
            falls[tosses - 1]
        };

        for (site, mass) in flight::fly_with_coin(layout, masses, &mut coin, &()) {
            means[site.to_usize()] += chance * mass.to_f64();
        }
    }
    means
}

#[test]
fn the_flight_keeps_every_expectation() {
    let population = made_up(200, &[2, 2, 2], false).today().population;
    let layout = Layout::new(&population, 2, &());

    for case in 0..10 {
        let masses = random_masses(population.sites(), &mut Stream::new(seed(case)));
        for (mean, (_, mass)) in mean_after_flight(&layout, &masses).iter().zip(&masses) {
            assert!((mean - mass.to_f64()).abs() < 0.05, "{mean} for {mass}");
        }
    }
}

#[test]
fn the_flight_keeps_every_total_and_leaves_few_fractions() {
    let population = made_up(3_000, &[2, 3, 5, 7, 9], true).today().population;
    let layout = Layout::new(&population, 10, &());

    for case in 0..5 {
        let mut stream = Stream::new(seed(case));
        let before = random_masses(population.sites(), &mut stream);
        let after = flight::fly(&layout, &before, &mut stream, &());

        assert!(after.iter().filter(|(_, mass)| mass % SEAT != 0).count() <= layout.totals);
        let [before, after] = [before, after].map(|masses| layout.by_group(masses.into_iter()));
        let errors = before
            .iter()
            .zip(after)
            .map(|(before, after)| (before - after).abs());
        assert!(errors.max().unwrap() < SEAT / 10_000);
    }
}

/// So the account is bounded by what the reservoir can hold, and no seat outstays its wait.
#[test]
fn what_a_group_holds_and_what_waits_for_it_add_up_to_a_constant() {
    let population = made_up(3_000, &[2, 5, 7], true).today().population;
    let layout = Layout::new(&population, 5, &());
    let choice = Choice::new(&layout, &[], Stage::Term, &());

    let mut stream = Stream::new(seed(0));
    let mut content = start::at_random(&layout, &mut stream, &());
    let first = layout.by_group(content.masses(&layout));

    for _ in 0..60 {
        roll(&mut content, &choice, &mut stream, &());

        let now = layout.by_group(content.masses(&layout));
        for (group, standing) in content.standings.iter().enumerate() {
            assert!((standing.ahead + now[group] - first[group]).abs() < SEAT / 100);
        }
        let longest_wait = content.patience() + content.depth;
        assert!(content.ready.iter().all(|seat| seat.waited <= longest_wait));
    }
}
