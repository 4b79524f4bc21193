//! Kish and Scott's rule on plans made by hand, where every probability can be worked out.

use std::collections::BTreeMap;

use crate::population::{Population, Site};
use crate::sortition::calling::tests::kit::{World, assert_frequency, seats_off, seed};
use crate::sortition::{Chances, Plan, Pool, Reseating, Seat};

const TRIALS: u64 = 1500;

type Rows<'a> = &'a [(&'a str, u64)];

struct Case {
    world: World,
    committed: Population,
    plan: Plan,
}

impl Case {
    /// One term, with a pool for each seat. Pools list their shares; a person weighs the number of seats.
    fn new(mut world: World, pools: &[(&str, Rows)]) -> Self {
        let mut mass = BTreeMap::new();
        pools
            .iter()
            .flat_map(|pool| pool.1)
            .for_each(|&(word, share)| *mass.entry(word).or_insert(0) += share);
        let rows: Vec<_> = mass
            .into_iter()
            .map(|(word, mass)| (word, mass / pools.len() as u64))
            .collect();
        let committed = world.population(&rows);
        let mut site = |word: &str| world.site(&committed, word);
        let seats = (0..)
            .zip(pools)
            .map(|(pool, (word, _))| Seat {
                site: site(word),
                pool,
            })
            .collect();
        let shares = pools.iter().map(|(_, shares)| {
            shares
                .iter()
                .map(|&(word, share)| (site(word), share))
                .collect()
        });
        let pools: Vec<_> = shares.map(|shares| Pool { shares, seats: 1 }).collect();
        assert!(
            pools
                .iter()
                .all(|pool| pool.shares.iter().map(|share| share.1).sum::<u64>()
                    == committed.total())
        );
        let plan = Plan {
            terms: vec![seats],
            pools,
            levels: vec![],
            chains: vec![],
            greatest_move: None,
            stream_position: 0,
        };
        Self {
            world,
            committed,
            plan,
        }
    }

    fn reseating<'a>(&'a self, today: &'a Population) -> Reseating<'a> {
        Reseating::new(
            crate::sortition::Version::First,
            &self.plan,
            &self.committed,
            today,
            &self.world.profiles,
            self.plan.pools.len() as u64,
        )
    }

    /// Checks where each seat goes, against probabilities that add up to 1.
    #[track_caller]
    fn check(&mut self, today: Rows, expected: &[&[(&str, f64)]]) -> Chances {
        let today = self.world.population(today);
        let reseating = self.reseating(&today);
        let chances = reseating.chances();
        let panels: Vec<_> = (0..TRIALS)
            .map(|index| reseating.seats(0, &seed(index)))
            .collect();
        for (seat, odds) in expected.iter().enumerate() {
            let mut counted = 0;
            for &(word, probability) in *odds {
                let site = self.world.site(&today, word);
                let count = panels.iter().filter(|panel| panel[seat] == site).count() as u64;
                assert_frequency(count, TRIALS, probability);
                counted += count;
            }
            assert_eq!(counted, TRIALS, "seat {seat} also went elsewhere");
        }
        chances
    }
}

#[track_caller]
fn assert_chances(chances: Chances, lowest: f64, highest: f64) {
    assert!(
        (chances.lowest - lowest).abs() < 1e-12 && (chances.highest - highest).abs() < 1e-12,
        "{chances:?}"
    );
}

/// 20 people at 0, 1 and 2, and 20 at 10.
fn village_and_farm(planned: &'static str) -> Case {
    Case::new(
        World::on_a_line(),
        &[
            (planned, &[("0", 20), ("1", 10), ("2", 10)]),
            ("10", &[("10", 40)]),
        ],
    )
}

#[test]
fn an_unchanged_register_keeps_every_seat_and_equal_chances() {
    let today = [("0", 10), ("1", 5), ("2", 5), ("10", 20)];
    assert_chances(
        village_and_farm("1").check(&today, &[&[("1", 1.0)], &[("10", 1.0)]]),
        0.05,
        0.05,
    );
}

#[test]
fn growth_in_proportion_keeps_every_seat() {
    let today = [("0", 30), ("1", 15), ("2", 15), ("10", 60)];
    assert_chances(
        village_and_farm("1").check(&today, &[&[("1", 1.0)], &[("10", 1.0)]]),
        1.0 / 60.0,
        1.0 / 60.0,
    );
}

#[test]
fn a_seat_keeps_its_site_as_often_as_the_new_masses_allow() {
    // The pool's parts go from 1/2, 1/4, 1/4 to 1/5, 3/10, 1/2.
    let today = [("0", 2), ("1", 3), ("2", 5), ("10", 20)];
    let chances = village_and_farm("0").check(
        &today,
        &[&[("0", 0.4), ("1", 0.1), ("2", 0.5)], &[("10", 1.0)]],
    );
    assert_chances(chances, 0.05, 0.1);
    village_and_farm("1").check(&today, &[&[("1", 1.0)], &[("10", 1.0)]]);
}

#[test]
fn a_site_that_two_pools_share_is_divided_as_before() {
    let mut case = Case::new(
        World::on_a_line(),
        &[
            ("0", &[("0", 10), ("1", 10)]),
            ("2", &[("1", 4), ("2", 16)]),
        ],
    );
    // Site 1 doubles, so the pools hold 5 + 10 and 4 + 8 people.
    let expected: [&[_]; 2] = [
        &[("0", 2.0 / 3.0), ("1", 1.0 / 3.0)],
        &[("2", 5.0 / 6.0), ("1", 1.0 / 6.0)],
    ];
    assert_chances(
        case.check(&[("0", 5), ("1", 14), ("2", 8)], &expected),
        1.0 / 15.0,
        1.0 / 12.0,
    );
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
    let chances = village_and_farm("0").check(
        &today,
        &[&[("0", 0.8), ("-4", 0.2)], &[("10", 0.5), ("7", 0.5)]],
    );
    assert_chances(chances, 1.0 / 40.0, 1.0 / 25.0);
}

#[test]
fn a_new_category_value_is_divided_between_all_the_nearest_sites() {
    let mut case = Case::new(
        World::of_categories(1),
        &[("a", &[("a", 20)]), ("b", &[("b", 20)])],
    );
    let expected: [&[_]; 2] = [
        &[("a", 2.0 / 3.0), ("c", 1.0 / 3.0)],
        &[("b", 2.0 / 3.0), ("c", 1.0 / 3.0)],
    ];
    assert_chances(
        case.check(&[("a", 10), ("b", 10), ("c", 10)], &expected),
        1.0 / 15.0,
        1.0 / 15.0,
    );
}

#[test]
fn a_single_pool_gives_every_newcomer_the_same_chance() {
    let mut case = Case::new(World::on_a_line(), &[("0", &[("0", 3), ("1", 3)])]);
    assert_chances(
        case.check(
            &[("0", 2), ("1", 2), ("7", 4)],
            &[&[("0", 0.5), ("7", 0.5)]],
        ),
        0.125,
        0.125,
    );
}

#[test]
fn the_seat_of_an_emptied_site_stays_in_its_pool() {
    let today = [("0", 10), ("2", 5), ("10", 20)];
    village_and_farm("1").check(
        &today,
        &[&[("0", 2.0 / 3.0), ("2", 1.0 / 3.0)], &[("10", 1.0)]],
    );
}

#[test]
fn an_emptied_pool_falls_to_the_nearest_seats_worth_of_people() {
    let chances = village_and_farm("0").check(
        &[("0", 10), ("1", 5), ("2", 5)],
        &[&[("0", 1.0)], &[("1", 0.5), ("2", 0.5)]],
    );
    assert_chances(chances, 0.05, 0.15);
}

#[test]
fn an_empty_register_gives_nobody_a_chance() {
    let mut case = village_and_farm("0");
    let today = case.world.population(&[("0", 0)]);
    assert_eq!(case.reseating(&today).seats(0, &seed(1)).len(), 2);
    assert_chances(case.reseating(&today).chances(), 0.0, 0.0);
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
    Case::new(World::on_a_line(), &pools)
        .check(&today, &[&[("0", 0.25), ("0.1", 0.75)], &[("1", 1.0)]]);
}

/// Eight districts, each a pool with its seat at x. Half of each is now y.
fn districts_half_changed() -> (Case, Vec<(String, u64)>) {
    let words = |second: char| ('a'..='h').map(move |first| String::from_iter([first, second]));
    let committed: Vec<_> = words('x').collect();
    let shares: Vec<_> = committed.iter().map(|word| [(word.as_str(), 80)]).collect();
    let pools: Vec<(_, Rows)> = shares
        .iter()
        .map(|shares| (shares[0].0, &shares[..]))
        .collect();
    (
        Case::new(World::of_categories(2), &pools),
        words('x').chain(words('y')).map(|word| (word, 5)).collect(),
    )
}

#[test]
fn redraws_offset_one_another_and_keep_each_seats_probabilities() {
    let (mut case, rows) = districts_half_changed();
    let today = case.world.population(&rows);
    let reseating = case.reseating(&today);
    let panels: Vec<_> = (0..TRIALS)
        .map(|index| reseating.seats(0, &seed(index)))
        .collect();
    for seat in 0..8 {
        assert_frequency(
            panels
                .iter()
                .filter(|panel| panel[seat] == 2 * seat as Site)
                .count() as u64,
            TRIALS,
            0.5,
        );
    }
    // Eight independent coins would be 35/32 off.
    let mean_off = panels
        .iter()
        .map(|panel| seats_off(&today, panel))
        .sum::<f64>()
        / TRIALS as f64;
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
    let mut case = Case::new(World::of_categories(2), &pools);
    let today = case.world.population(&[
        ("aw", 4),
        ("ax", 3),
        ("ay", 9),
        ("bx", 2),
        ("by", 5),
        ("bz", 7),
        ("dx", 3),
    ]);
    let reseating = case.reseating(&today);
    let expected = [
        [2, 0, 6, 4],
        [0, 4, 6, 5],
        [1, 4, 5, 0],
        [0, 4, 5, 6],
        [0, 4, 3, 2],
        [6, 4, 5, 0],
    ];
    assert_eq!(
        (0..6)
            .map(|index| reseating.seats(0, &seed(index)))
            .collect::<Vec<_>>(),
        expected
    );
}
