//! Follows every outcome of the rounding on tiny networks, and adds up the chances exactly.

use super::{Rounding, Totals};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::tests::{category, hostile, line, population, seats_held, seed};
use crate::sortition::{Group, Pool, Stream, Variant, capture};

#[derive(Clone, Copy)]
enum Mode {
    Plain,
    Balanced,
}

struct Case<'a> {
    population: &'a Population,
    pools: Vec<Pool>,
    groups: Vec<Group>,
    rounding: Rounding,
}

/// The odds at which a coin is thrown.
struct Odds {
    favourable: u128,
    possible: u128,
}

impl<'a> Case<'a> {
    /// The network for terms of one size. With several terms, it is that of `even`.
    fn new(population: &'a Population, size: u64, terms: u32, mode: Mode) -> Self {
        let groups_for = |seats| capture(population, seats, Variant::Plain, &()).groups;

        let pools: Vec<Pool> = groups_for(size)
            .iter()
            .map(|group| Pool::of(group, terms))
            .collect();
        let groups = if terms > 1 {
            groups_for(size * u64::from(terms))
        } else {
            Vec::new()
        };
        let totals = match mode {
            Mode::Plain => Totals::default(),
            Mode::Balanced => Totals::new(population, vec![0; pools.len()]),
        };

        Self {
            rounding: Rounding::new(population, &pools, &groups, totals),
            population,
            pools,
            groups,
        }
    }

    /// Checks that every share gets exactly its mass on average. Returns the number of outcomes.
    fn check_exact(&self) -> u64 {
        let mut outcomes = 0;
        let found = self.expectation(&mut Vec::new(), &mut outcomes);

        let scale = u128::from(self.rounding.network.unit / self.population.total());
        let due: Vec<u128> = self
            .pools
            .iter()
            .flat_map(|pool| &pool.shares)
            .map(|&(_, mass)| u128::from(mass) * scale)
            .collect();

        assert_eq!(found, due);
        outcomes
    }

    /// The expected seats of every share, given how the first coins fell, as fractions over the
    /// rounding's unit. Checks and counts each outcome on the way.
    fn expectation(&self, fallen: &mut Vec<bool>, outcomes: &mut u64) -> Vec<u128> {
        let (drawn, next_odds) = self.draw_after(fallen);
        let Some(odds) = next_odds else {
            *outcomes += 1;
            self.check_outcome(&drawn);
            return self.seats_by_share(&drawn);
        };

        let [if_true, if_false] = [true, false].map(|side| {
            fallen.push(side);
            let expectation = self.expectation(fallen, outcomes);
            fallen.pop();
            expectation
        });

        let mut means = Vec::new();
        for (if_true, if_false) in if_true.into_iter().zip(if_false) {
            let sum = odds.favourable * if_true + (odds.possible - odds.favourable) * if_false;
            let remainder = sum % odds.possible;

            assert_eq!(remainder, 0, "an expectation is no fraction over the unit");
            means.push(sum / odds.possible);
        }
        means
    }

    /// Draws with the first coins falling as given. If it takes more coins, the odds of the first
    /// further one are returned too.
    fn draw_after(&self, fallen: &[bool]) -> (Vec<Vec<Site>>, Option<Odds>) {
        let mut script = fallen.iter();
        let mut next_odds = None;

        let mut coin = |favourable: u64, possible: u64| {
            if let Some(&side) = script.next() {
                return side;
            }
            next_odds.get_or_insert(Odds {
                favourable: favourable.into(),
                possible: possible.into(),
            });
            true
        };

        let drawn = self.rounding.draw_with_coin(&mut coin, &());
        (drawn, next_odds)
    }

    /// The seats that each share of each pool got, as fractions over the rounding's unit.
    fn seats_by_share(&self, drawn: &[Vec<Site>]) -> Vec<u128> {
        let unit = u128::from(self.rounding.network.unit);

        let mut seats = Vec::new();
        for (pool, sites) in self.pools.iter().zip(drawn) {
            let held = seats_held(self.population, sites);
            for &(site, _) in &pool.shares {
                seats.push(u128::from(held[site.to_usize()]) * unit);
            }
        }
        seats
    }

    /// Each pool gives exactly its seats, each site the floor or the ceiling of its due, and each
    /// group has a seat.
    fn check_outcome(&self, drawn: &[Vec<Site>]) {
        for (pool, sites) in self.pools.iter().zip(drawn) {
            assert_eq!(sites.len(), pool.seats.to_usize());
        }

        let mut held_by_site = seats_held(self.population, &drawn.concat());
        let seats: u64 = held_by_site.iter().sum();
        let everybody = self.population.total();
        for (held, people) in held_by_site.iter().zip(self.population.people()) {
            let floor = people * seats / everybody;
            let ceiling = (people * seats).div_ceil(everybody);
            assert!((floor..=ceiling).contains(held));
        }

        assert!(
            can_match(&self.groups, &mut held_by_site),
            "a group of the union has no member"
        );
    }
}

/// Whether each group can be given a seat of its own on one of its sites.
fn can_match(groups: &[Group], free_seats: &mut [u64]) -> bool {
    let Some((group, others)) = groups.split_first() else {
        return true;
    };

    for &(site, _) in &group.shares {
        let site = site.to_usize();
        if free_seats[site] == 0 {
            continue;
        }

        free_seats[site] -= 1;
        let others_match = can_match(others, free_seats);
        free_seats[site] += 1;

        if others_match {
            return true;
        }
    }
    false
}

#[test]
fn chances_are_exact_over_all_outcomes() {
    for (mode, most_sites) in [(Mode::Plain, 7), (Mode::Balanced, 5)] {
        for terms in [1, 2] {
            let mut outcomes = 0;

            for case in 0..60 {
                let mut stream = Stream::new(seed(case));
                let population = hostile(most_sites, &mut stream);
                let largest_size = (population.total() / u64::from(terms)).min(3);
                let size = 1 + stream.below(largest_size);

                outcomes += Case::new(&population, size, terms, mode).check_exact();
            }
            assert!(outcomes > 500, "{outcomes}");
        }
    }
}

#[test]
fn a_person_split_between_groups_is_never_drawn_twice() {
    let three_people = line(&[(0, 1), (1, 1), (2, 1)]);
    let case = Case::new(&three_people, 2, 1, Mode::Plain);

    assert!(case.pools.iter().all(|pool| pool.shares.len() == 2));
    assert!(case.check_exact() >= 3);
}

#[test]
fn balance_holds_a_total_that_plain_rounding_lets_stray() {
    // Each of forty villages is a pool with one seat, and has two old people and a young one.
    let mut rows = Vec::new();
    for village in 0..40 {
        rows.push((vec![category(village), category(0)], 2));
        rows.push((vec![category(village), category(1)], 1));
    }
    let population = population(&rows);
    let [villages, ages] = population.categories() else {
        panic!("there are two categories");
    };

    let mut pools = Vec::new();
    for village in 0..40 {
        let sites = villages.of_site.iter().zip(population.people());
        let masses = sites.map(|(&own, people)| if own == village { 40 * people } else { 0 });
        pools.push(Pool::by_site(masses, 1));
    }

    let young_seats_by_draw = |totals| {
        let rounding = Rounding::new(&population, &pools, &[], totals);
        let is_young = |site: &&Site| ages.of_site[site.to_usize()] == 1;

        let mut young_seats = Vec::new();
        for draw in 0..20 {
            let drawn = rounding.draw(&mut Stream::new(seed(draw)), &());
            young_seats.push(drawn.iter().flatten().filter(is_young).count());
        }
        young_seats
    };

    let balanced = young_seats_by_draw(Totals::new(&population, vec![0; 40]));
    assert!(balanced.iter().all(|seats| (13..=14).contains(seats)));

    let plain = young_seats_by_draw(Totals::default());
    assert!(plain.iter().any(|seats| !(11..=16).contains(seats)));
}
