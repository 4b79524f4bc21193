//! Kish and Scott's rule on plans made by hand, where every probability can be worked out.

use std::collections::BTreeMap;

use super::reseat;
use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::{Population, Site};
use crate::sortition::calling::tests::kit::{FeatureSpace, assert_frequency, seats_off, seed};
use crate::sortition::{Chances, Plan, Pool, Reseating, Seat};

const TRIALS: u64 = 1500;

/// Written profiles, each with its people or its share.
type Rows<'a> = &'a [(&'a str, u64)];

/// Written profiles, each with the probability that a seat ends there. These add up to 1.
type Odds<'a> = &'a [(&'a str, f64)];

/// A plan of one term, with a pool for each seat.
struct Case {
    space: FeatureSpace,
    committed: Population,
    plan: Plan,
}

impl Case {
    /// Each pool is given as the profile of its seat, and its shares. A person weighs the number
    /// of seats, and the committed register follows from that.
    fn new(mut space: FeatureSpace, written_pools: &[(&str, Rows)]) -> Self {
        let mut masses = BTreeMap::new();
        for &(_, shares) in written_pools {
            for &(word, share) in shares {
                *masses.entry(word).or_insert(0) += share;
            }
        }
        let rows: Vec<(&str, u64)> = masses
            .into_iter()
            .map(|(word, mass)| (word, mass / written_pools.len().to_u64()))
            .collect();
        let committed = space.population(&rows);

        let mut seats = Vec::new();
        let mut pools = Vec::new();
        for (pool, &(planned, shares)) in (0..).zip(written_pools) {
            let mass: u64 = shares.iter().map(|&(_, share)| share).sum();
            assert_eq!(mass, committed.total());

            let site = space.site(&committed, planned);
            seats.push(Seat { site, pool });

            let shares = shares
                .iter()
                .map(|&(word, share)| (space.site(&committed, word), share))
                .collect();
            pools.push(Pool { shares, seats: 1 });
        }

        let plan = Plan {
            terms: vec![seats],
            pools,
            levels: Vec::new(),
            chains: Vec::new(),
            greatest_move: None,
            stream_position: 0,
        };
        Self {
            space,
            committed,
            plan,
        }
    }

    fn reseating<'a>(&'a self, today: &'a Population) -> Reseating<'a> {
        reseat(&self.plan, &self.committed, today, &self.space.profiles)
    }

    /// The term's sites for each of so many seeds.
    fn panels(&self, today: &Population, count: u64) -> Vec<Vec<Site>> {
        let reseating = self.reseating(today);

        (0..count)
            .map(|trial| reseating.seats(TermNumber(1), &seed(trial)))
            .collect()
    }

    /// Checks where each seat goes, and returns the chances that are reported.
    #[track_caller]
    fn check(&mut self, today: Rows, odds_by_seat: &[Odds]) -> Chances {
        let today = self.space.population(today);
        let panels = self.panels(&today, TRIALS);

        for (seat, &odds) in odds_by_seat.iter().enumerate() {
            let mut counted = 0;
            for &(word, probability) in odds {
                let times = times_at(self.space.site(&today, word), seat, &panels);
                assert_frequency(times, TRIALS, probability);
                counted += times;
            }
            assert_eq!(counted, TRIALS, "seat {seat} also went elsewhere");
        }

        self.reseating(&today).chances()
    }
}

/// In how many of the panels a seat is at a site.
fn times_at(site: Site, seat: usize, panels: &[Vec<Site>]) -> u64 {
    let matching = panels.iter().filter(|panel| panel[seat] == site);

    matching.count().to_u64()
}

#[track_caller]
fn assert_chances(chances: Chances, lowest: f64, highest: f64) {
    assert!((chances.lowest - lowest).abs() < 1e-12, "{chances:?}");
    assert!((chances.highest - highest).abs() < 1e-12, "{chances:?}");
}

/// Two pools of 20 people: a village at 0, 1 and 2, whose seat is at `planned`, and a farm at 10.
fn village_and_farm(planned: &str) -> Case {
    let village: Rows = &[("0", 20), ("1", 10), ("2", 10)];
    let farm: Rows = &[("10", 40)];

    Case::new(FeatureSpace::line(), &[(planned, village), ("10", farm)])
}

const STAYS_ON_FARM: Odds = &[("10", 1.0)];

#[test]
fn an_unchanged_register_keeps_every_seat_and_equal_chances() {
    let today = [("0", 10), ("1", 5), ("2", 5), ("10", 20)];

    let chances = village_and_farm("1").check(&today, &[&[("1", 1.0)], STAYS_ON_FARM]);
    assert_chances(chances, 0.05, 0.05);
}

#[test]
fn growth_in_proportion_keeps_every_seat() {
    let today = [("0", 30), ("1", 15), ("2", 15), ("10", 60)];

    let chances = village_and_farm("1").check(&today, &[&[("1", 1.0)], STAYS_ON_FARM]);
    assert_chances(chances, 1.0 / 60.0, 1.0 / 60.0);
}

#[test]
fn a_seat_keeps_its_site_as_often_as_the_new_masses_allow() {
    // The village's parts go from 1/2, 1/4, 1/4 to 1/5, 3/10, 1/2.
    let today = [("0", 2), ("1", 3), ("2", 5), ("10", 20)];

    let from_shrunk_site = [("0", 0.4), ("1", 0.1), ("2", 0.5)];
    let chances = village_and_farm("0").check(&today, &[&from_shrunk_site, STAYS_ON_FARM]);
    assert_chances(chances, 0.05, 0.1);

    let from_grown_site = [("1", 1.0)];
    village_and_farm("1").check(&today, &[&from_grown_site, STAYS_ON_FARM]);
}

#[test]
fn a_site_that_two_pools_share_is_divided_as_before() {
    let pools: [(_, Rows); 2] = [
        ("0", &[("0", 10), ("1", 10)]),
        ("2", &[("1", 4), ("2", 16)]),
    ];

    // Site 1 doubles, so the pools hold 5 + 10 and 4 + 8 people.
    let today = [("0", 5), ("1", 14), ("2", 8)];
    let odds: [Odds; 2] = [
        &[("0", 2.0 / 3.0), ("1", 1.0 / 3.0)],
        &[("2", 5.0 / 6.0), ("1", 1.0 / 6.0)],
    ];

    let chances = Case::new(FeatureSpace::line(), &pools).check(&today, &odds);
    assert_chances(chances, 1.0 / 15.0, 1.0 / 12.0);
}

#[test]
fn a_new_profile_joins_the_pools_of_the_nearest_site_even_out_of_range() {
    let today = [
        ("-4", 5),
        ("0", 10),
        ("1", 5),
        ("2", 5),
        ("7", 20),
        ("10", 20),
    ];
    let odds: [Odds; 2] = [&[("0", 0.8), ("-4", 0.2)], &[("10", 0.5), ("7", 0.5)]];

    let chances = village_and_farm("0").check(&today, &odds);
    assert_chances(chances, 1.0 / 40.0, 1.0 / 25.0);
}

#[test]
fn a_new_category_value_is_divided_between_all_the_nearest_sites() {
    let pools: [(_, Rows); 2] = [("a", &[("a", 20)]), ("b", &[("b", 20)])];
    let today = [("a", 10), ("b", 10), ("c", 10)];
    let odds: [Odds; 2] = [
        &[("a", 2.0 / 3.0), ("c", 1.0 / 3.0)],
        &[("b", 2.0 / 3.0), ("c", 1.0 / 3.0)],
    ];

    let chances = Case::new(FeatureSpace::of_categories(1), &pools).check(&today, &odds);
    assert_chances(chances, 1.0 / 15.0, 1.0 / 15.0);
}

#[test]
fn a_single_pool_gives_every_newcomer_the_same_chance() {
    let mut case = Case::new(FeatureSpace::line(), &[("0", &[("0", 3), ("1", 3)])]);
    let today = [("0", 2), ("1", 2), ("7", 4)];

    let chances = case.check(&today, &[&[("0", 0.5), ("7", 0.5)]]);
    assert_chances(chances, 0.125, 0.125);
}

#[test]
fn the_seat_of_an_emptied_site_stays_in_its_pool() {
    let today = [("0", 10), ("2", 5), ("10", 20)];
    let odds: [Odds; 2] = [&[("0", 2.0 / 3.0), ("2", 1.0 / 3.0)], STAYS_ON_FARM];

    village_and_farm("1").check(&today, &odds);
}

#[test]
fn an_emptied_pool_falls_to_the_nearest_seats_worth_of_people() {
    let today = [("0", 10), ("1", 5), ("2", 5)];
    let odds: [Odds; 2] = [&[("0", 1.0)], &[("1", 0.5), ("2", 0.5)]];

    let chances = village_and_farm("0").check(&today, &odds);
    assert_chances(chances, 0.05, 0.15);
}

#[test]
fn an_empty_register_gives_nobody_a_chance() {
    let mut case = village_and_farm("0");
    let today = case.space.population(&[("0", 0)]);
    let reseating = case.reseating(&today);

    assert_eq!(reseating.seats(TermNumber(1), &seed(1)).len(), 2);
    assert_chances(reseating.chances(), 0.0, 0.0);
}

#[test]
fn a_term_outside_the_plan_has_no_seats() {
    let mut case = village_and_farm("0");
    let today = case.space.population(&[("0", 10), ("10", 20)]);
    let reseating = case.reseating(&today);

    assert!(reseating.seats(TermNumber(0), &seed(1)).is_empty());
    assert!(reseating.seats(TermNumber(2), &seed(1)).is_empty());
}

#[test]
fn the_largest_register_neither_overflows_nor_bends_the_odds() {
    let pools: [(_, Rows); 2] = [
        ("0", &[("0", 9_999_999_998), ("1", 2)]),
        ("1", &[("1", 10_000_000_000)]),
    ];
    let today = [
        ("0", 1_000_000_000),
        ("0.1", 3_000_000_000),
        ("1", 6_000_000_000),
    ];
    let odds: [Odds; 2] = [&[("0", 0.25), ("0.1", 0.75)], &[("1", 1.0)]];

    Case::new(FeatureSpace::line(), &pools).check(&today, &odds);
}

#[test]
fn redraws_offset_one_another_and_keep_each_seats_probabilities() {
    // Each of eight districts is a pool in which everybody was x. Half of each is y today.
    let x_words = ["ax", "bx", "cx", "dx", "ex", "fx", "gx", "hx"];
    let y_words = ["ay", "by", "cy", "dy", "ey", "fy", "gy", "hy"];
    let shares = x_words.map(|word| [(word, 80)]);
    let pools: Vec<(&str, Rows)> = x_words
        .into_iter()
        .zip(shares.iter().map(|shares| shares.as_slice()))
        .collect();
    let rows = [x_words, y_words].map(|words| words.map(|word| (word, 5)));

    let mut case = Case::new(FeatureSpace::of_categories(2), &pools);
    let today = case.space.population(rows.as_flattened());
    let panels = case.panels(&today, TRIALS);

    for (seat, word) in x_words.into_iter().enumerate() {
        let planned = case.space.site(&today, word);
        assert_frequency(times_at(planned, seat, &panels), TRIALS, 0.5);
    }

    // With eight independent coins, panels would be 35/32 of a seat off.
    let total_off: f64 = panels.iter().map(|panel| seats_off(&today, panel)).sum();
    let mean_off = total_off / TRIALS.to_f64();
    assert!(mean_off < 0.25, "{mean_off}");
}

/// Logs are replayed by later releases, so these values may never change.
#[test]
fn golden_reseating() {
    let pools: [(_, Rows); 4] = [
        ("ax", &[("ax", 28), ("ay", 12)]),
        ("by", &[("ay", 8), ("by", 32)]),
        ("bx", &[("bx", 20), ("by", 4), ("bz", 16)]),
        ("cz", &[("cz", 40)]),
    ];
    let mut case = Case::new(FeatureSpace::of_categories(2), &pools);
    let today = case.space.population(&[
        ("aw", 4),
        ("ax", 3),
        ("ay", 9),
        ("bx", 2),
        ("by", 5),
        ("bz", 7),
        ("dx", 3),
    ]);

    let expected = [
        [2, 0, 6, 4],
        [0, 4, 6, 5],
        [1, 4, 5, 0],
        [0, 4, 5, 6],
        [0, 4, 3, 2],
        [6, 4, 5, 0],
    ];
    assert_eq!(case.panels(&today, 6), expected);
}
