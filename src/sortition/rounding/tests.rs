//! Follows every outcome of the rounding on tiny networks, and adds up the chances exactly.

use super::{Rounding, Totals};
use crate::population::Population;
use crate::sortition::tests::{category, hostile, line, population, seats_held, seed};
use crate::sortition::{Group, Pool, Stream, Variant, capture};

struct Case<'a> {
    population: &'a Population,
    pools: Vec<Pool>,
    groups: Vec<Group>,
    rounding: Rounding,
}

impl<'a> Case<'a> {
    /// With several terms, the network is that of `even`.
    fn new(population: &'a Population, size: u64, terms: u32, is_balanced: bool) -> Self {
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
        let totals = if is_balanced {
            Totals::new(population, vec![0; pools.len()])
        } else {
            Totals::default()
        };
        Self {
            rounding: Rounding::new(population, &pools, &groups, totals),
            population,
            pools,
            groups,
        }
    }

    /// The expected seats of every share, as fractions over the rounding's unit, given how the first coins fell.
    fn expectation(&self, fallen: &mut Vec<bool>, outcomes: &mut u64) -> Vec<u128> {
        let (mut script, mut next_odds) = (fallen.iter(), None);
        let mut coin = |favourable: u64, of: u64| {
            script.next().copied().unwrap_or_else(|| {
                next_odds.get_or_insert((u128::from(favourable), u128::from(of)));
                true
            })
        };
        let picks = self.rounding.draw_by(&mut coin, &());
        let Some((favourable, of)) = next_odds else {
            *outcomes += 1;
            self.check_outcome(&picks);
            let seats = |(pool, picks): (&Pool, &Vec<u32>)| {
                let held = seats_held(self.population, picks);
                pool.shares
                    .iter()
                    .map(|&(site, _)| held[site as usize])
                    .collect::<Vec<_>>()
            };
            let unit = u128::from(self.rounding.unit);
            return self
                .pools
                .iter()
                .zip(&picks)
                .flat_map(seats)
                .map(|seats| u128::from(seats) * unit)
                .collect();
        };
        let [heads, tails] = [true, false].map(|side| {
            fallen.push(side);
            let expectation = self.expectation(fallen, outcomes);
            fallen.pop();
            expectation
        });
        let mean = |(heads, tails): (u128, u128)| {
            let sum = favourable * heads + (of - favourable) * tails;
            assert_eq!(
                sum % of,
                0,
                "an expectation is not a fraction over the unit"
            );
            sum / of
        };
        heads.into_iter().zip(tails).map(mean).collect()
    }

    fn check_outcome(&self, picks: &[Vec<u32>]) {
        assert!(
            self.pools
                .iter()
                .zip(picks)
                .all(|(pool, picks)| picks.len() == pool.seats as usize)
        );
        let mut held = seats_held(self.population, &picks.concat());
        let (seats, everybody) = (held.iter().sum::<u64>(), self.population.total());
        for (held, people) in held.iter().zip(self.population.people()) {
            assert!(
                (people * seats / everybody..=(people * seats).div_ceil(everybody)).contains(held)
            );
        }
        assert!(
            can_match(&self.groups, &mut held),
            "a group of the union has no member"
        );
    }

    /// Returns the number of outcomes.
    fn check_exact(&self) -> u64 {
        let mut outcomes = 0;
        let found = self.expectation(&mut Vec::new(), &mut outcomes);
        let scale = u128::from(self.rounding.unit / self.population.total());
        let due = self
            .pools
            .iter()
            .flat_map(|pool| &pool.shares)
            .map(|&(_, mass)| u128::from(mass) * scale);
        assert_eq!(found, due.collect::<Vec<_>>());
        outcomes
    }
}

/// Whether each group can be given a seat of its own on one of its sites.
fn can_match(groups: &[Group], held: &mut [u64]) -> bool {
    let Some((group, others)) = groups.split_first() else {
        return true;
    };
    group.shares.iter().any(|&(site, _)| {
        let Some(fewer) = held[site as usize].checked_sub(1) else {
            return false;
        };
        held[site as usize] = fewer;
        let fits = can_match(others, held);
        held[site as usize] += 1;
        fits
    })
}

#[test]
fn chances_are_exact_over_all_outcomes() {
    for (terms, is_balanced) in [(1, false), (2, false), (1, true), (2, true)] {
        let mut outcomes = 0;
        for case in 0..60 {
            let mut stream = Stream::new(seed(case));
            let population = hostile(if is_balanced { 5 } else { 7 }, &mut stream);
            let size = 1 + stream.below((population.total() / u64::from(terms)).min(3));
            outcomes += Case::new(&population, size, terms, is_balanced).check_exact();
        }
        assert!(outcomes > 500, "{outcomes}");
    }
}

#[test]
fn a_person_split_between_groups_is_never_drawn_twice() {
    let three = line(&[(0, 1), (1, 1), (2, 1)]);
    let case = Case::new(&three, 2, 1, false);
    assert!(case.pools.iter().all(|pool| pool.shares.len() == 2));
    assert!(case.check_exact() >= 3);
}

#[test]
fn balance_holds_a_total_that_plain_rounding_lets_stray() {
    // Forty villages, each a pool, in which one person in three is young.
    let population = population(
        &(0..80)
            .map(|row| (vec![category(row / 2), category(row % 2)], 2 - row % 2))
            .collect(),
    );
    let [village, age] = population.categories() else {
        panic!()
    };
    let pool = |value| {
        let masses = village.of_site.iter().zip(population.people());
        Pool::by_site(
            masses.map(|(&own, people)| if own == value { 40 * people } else { 0 }),
            1,
        )
    };
    let pools: Vec<Pool> = (0..40).map(pool).collect();
    let young_seats = |totals| -> Vec<u32> {
        let rounding = Rounding::new(&population, &pools, &[], totals);
        let picks = (0..20).map(|draw| rounding.draw(&mut Stream::new(seed(draw)), &()).concat());
        picks
            .map(|sites| sites.iter().map(|&site| age.of_site[site as usize]).sum())
            .collect()
    };
    assert!(
        young_seats(Totals::new(&population, vec![0; 40]))
            .iter()
            .all(|seats| (13..=14).contains(seats))
    );
    assert!(
        young_seats(Totals::default())
            .iter()
            .any(|seats| !(11..=16).contains(seats))
    );
}
