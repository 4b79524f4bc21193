//! The drawn panel, and the parts that a call list is made of.

use std::collections::{BTreeMap, BTreeSet};

use super::kit::{
    FeatureSpace, ListedRoll, assert_frequency, calling, everybody, person, seed, sites_of,
};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::calling::order::CallOrder;
use crate::sortition::calling::rings::Rings;
use crate::sortition::{Person, Stream, Version, letters_per_seat};

fn draw(population: &Population, seats: &[Site], roll: &ListedRoll, trial: u64) -> Vec<Person> {
    let calling = calling(population, seats, roll, seed(trial));

    calling.first_calls().unwrap()
}

#[test]
fn a_sites_order_is_the_plain_shuffle() {
    for people in 0..40 {
        let mut stream = Stream::derived(&seed(1), "call order", 7);
        let mut ranks: Vec<u64> = (0..people).collect();
        for place in 0..ranks.len() {
            let picked = place + stream.index_below(ranks.len() - place);
            ranks.swap(place, picked);
        }

        let order = CallOrder::new(Version::First, &seed(1), 7, people);
        assert_eq!(order.collect::<Vec<_>>(), ranks);
    }
}

#[test]
fn rings_hold_every_other_site_once_by_distance() {
    let rows: Vec<_> = (0..3000).map(|x| (x.to_string(), 1)).collect();
    let population = FeatureSpace::line().population(&rows);

    for centre in [0, 1400] {
        let mut expected: BTreeMap<u32, Vec<Site>> = BTreeMap::new();
        for site in (0..3000).filter(|&site| site != centre) {
            let distance = population.distance(centre, site);
            expected.entry(distance).or_default().push(site);
        }

        let rings = Rings::new(&population, centre, 1).map(|ring| (ring.distance, ring.sites));
        assert!(rings.eq(expected));
    }
}

#[test]
fn everybody_available_at_a_site_has_the_same_chance() {
    const TRIALS: u64 = 4000;

    let population = FeatureSpace::of_categories(1).population(&[("a", 7), ("b", 3)]);
    let roll = ListedRoll::without([person(0, 2), person(0, 6)]);

    let mut times_drawn = BTreeMap::new();
    for trial in 0..TRIALS {
        for person in draw(&population, &[0, 1, 0], &roll, trial) {
            *times_drawn.entry(person).or_insert(0) += 1;
        }
    }

    let chance_by_site = [2.0 / 5.0, 1.0 / 3.0];
    for person in everybody(&population) {
        let times = times_drawn.get(&person).copied().unwrap_or(0);
        let chance = if roll.unavailable.contains(&person) {
            0.0
        } else {
            chance_by_site[person.site.to_usize()]
        };
        assert_frequency(times, TRIALS, chance);
    }
}

#[test]
fn a_site_of_a_billion_is_drawn_from_end_to_end() {
    let population = FeatureSpace::of_categories(1).population(&[("a", 1_000_000_000)]);

    let panel = draw(&population, &[0; 150], &ListedRoll::default(), 1);
    assert_eq!(BTreeSet::from_iter(&panel).len(), 150);

    let tenths = panel.iter().map(|person| person.rank / 100_000_000);
    assert_eq!(BTreeSet::from_iter(tenths), (0..10).collect());
}

#[test]
fn a_used_up_site_falls_to_the_nearest_that_other_seats_leave() {
    let population = FeatureSpace::line().population(&[("0", 1), ("1", 1), ("3", 1), ("9", 50)]);

    let panel = draw(&population, &[0, 0, 1], &ListedRoll::default(), 1);
    assert_eq!(sites_of(&panel), [0, 2, 1]);
}

#[test]
fn of_equally_near_sites_the_one_that_mends_the_panel_comes_first() {
    let mut space = FeatureSpace::of_categories(2);
    let population = space.population(&[("ax", 1), ("ay", 30), ("bx", 30), ("by", 30)]);
    let [ax, ay, bx] = ["ax", "ay", "bx"].map(|word| space.site(&population, word));
    let roll = ListedRoll::without([person(ax, 0)]);

    for trial in 0..20 {
        assert_eq!(draw(&population, &[ax, ay, ay], &roll, trial)[0].site, bx);
        assert_eq!(draw(&population, &[ax, bx, bx], &roll, trial)[0].site, ay);
    }
}

#[test]
fn sites_that_are_alike_in_both_respects_are_ordered_by_lot() {
    const TRIALS: u64 = 1500;

    let rows = [("a", 1), ("b", 5), ("c", 5), ("d", 5)];
    let population = FeatureSpace::of_categories(1).population(&rows);
    let roll = ListedRoll::without([person(0, 0)]);

    let mut times_by_site = [0; 4];
    for trial in 0..TRIALS {
        let drawn = draw(&population, &[0], &roll, trial)[0];
        times_by_site[drawn.site.to_usize()] += 1;
    }

    for &times in &times_by_site[1..] {
        assert_frequency(times, TRIALS, 1.0 / 3.0);
    }
}

#[test]
fn a_panel_is_drawn_whenever_there_are_households_enough() {
    let population = FeatureSpace::of_categories(1).population(&[("a", 6), ("b", 6)]);
    let household = |person: Person| person.rank % 4;
    let households = everybody(&population).map(|person| (person, household(person)));
    let roll = ListedRoll::with_households(households);

    for trial in 0..50 {
        let panel = draw(&population, &[0, 0, 1, 1], &roll, trial);
        let households: BTreeSet<u64> = panel.into_iter().map(household).collect();
        assert_eq!(households.len(), 4);
    }

    let five_seats = calling(&population, &[0; 5], &roll, seed(1));
    let error = five_seats.first_calls().unwrap_err();
    assert_eq!(error.code(), "TOO_FEW_PEOPLE");
    assert!(
        error.cause().starts_with("only 4 of the term's 5 seats"),
        "{error}"
    );
}

#[test]
fn a_household_is_drawn_as_often_as_a_plain_lot_would_include_it() {
    const TRIALS: u64 = 4000;

    // Three are drawn of twenty people, the first five of whom live together.
    let population = FeatureSpace::of_categories(1).population(&[("a", 20)]);
    let roll = ListedRoll::with_households((0..5).map(|rank| (person(0, rank), 1)));

    let mut times_by_rank = [0; 20];
    for trial in 0..TRIALS {
        for person in draw(&population, &[0; 3], &roll, trial) {
            times_by_rank[person.rank.to_usize()] += 1;
        }
    }

    let included = 1.0 - (15.0 * 14.0 * 13.0) / (20.0 * 19.0 * 18.0);
    for &times in &times_by_rank[..5] {
        assert_frequency(times, TRIALS, included / 5.0);
    }
    for &times in &times_by_rank[5..] {
        assert_frequency(times, TRIALS, (3.0 - included) / 15.0);
    }
}

#[test]
fn an_empty_register_is_too_few_people() {
    let population = FeatureSpace::of_categories(1).population(&[("a", 0)]);
    let roll = ListedRoll::default();
    let calling = calling(&population, &[3], &roll, seed(1));

    assert_eq!(calling.first_calls().unwrap_err().code(), "TOO_FEW_PEOPLE");
    assert_eq!(calling.seat(&[], &BTreeSet::new(), &[None]), []);
}

#[test]
fn a_wave_is_the_smallest_that_fills_nine_seats_in_ten() {
    assert_eq!(
        [1000, 900, 899, 500, 100, 50, 1].map(letters_per_seat),
        [1, 1, 2, 4, 22, 45, 2302]
    );
    assert_eq!([0, 1001].map(letters_per_seat), [2302, 1]);

    // At 900 the answer is exactly 1, which floats cannot be trusted to find.
    for rate in (1..1000).filter(|&rate| rate != 900) {
        let exact = 0.1_f64.ln() / (1.0 - f64::from(rate) / 1000.0).ln();
        let letters = f64::from(letters_per_seat(rate));

        assert_eq!(letters, exact.ceil(), "at {rate} per mille");
    }
}
