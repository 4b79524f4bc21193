//! The drawn panel, and the parts that a call list is made of.

use std::collections::{BTreeMap, BTreeSet};

use super::kit::{Marks, World, assert_frequency, everybody, person, seed};
use crate::population::{Population, Site};
use crate::sortition::calling::order::Order;
use crate::sortition::calling::rings::Rings;
use crate::sortition::{Calling, Person, Stream, letters_per_seat};

fn draw(population: &Population, seats: &[Site], roll: &Marks, index: u64) -> Vec<Person> {
    Calling {
        version: crate::sortition::Version::First,
        population,
        seed: seed(index),
        seats,
        roll,
    }
    .first_calls()
    .unwrap()
}

#[test]
fn a_sites_order_is_the_plain_shuffle() {
    for people in 0..40 {
        let mut stream = Stream::derived(&seed(1), "call order", 7);
        let mut ranks: Vec<u64> = (0..people).collect();
        for place in 0..people {
            ranks.swap(
                place as usize,
                (place + stream.below(people - place)) as usize,
            );
        }
        assert_eq!(
            Order::new(crate::sortition::Version::First, &seed(1), 7, people).collect::<Vec<_>>(),
            ranks
        );
    }
}

#[test]
fn rings_hold_every_other_site_once_by_distance() {
    let rows: Vec<_> = (0..3000).map(|x| (x.to_string(), 1)).collect();
    let population = World::on_a_line().population(&rows);
    for centre in [0, 1400] {
        let others = (0..3000).filter(|&site| site != centre);
        let mut expected: BTreeMap<u32, Vec<Site>> = BTreeMap::new();
        others.for_each(|site| {
            expected
                .entry(population.distance(centre, site))
                .or_default()
                .push(site)
        });
        assert!(
            Rings::new(&population, centre)
                .map(|ring| (ring.distance, ring.sites))
                .eq(expected)
        );
    }
}

#[test]
fn everybody_available_at_a_site_has_the_same_chance() {
    let population = World::of_categories(1).population(&[("a", 7), ("b", 3)]);
    let roll = Marks {
        gone: [person(0, 2), person(0, 6)].into(),
        ..Marks::default()
    };
    let mut times = BTreeMap::new();
    for index in 0..4000 {
        draw(&population, &[0, 1, 0], &roll, index)
            .into_iter()
            .for_each(|who| *times.entry(who).or_insert(0) += 1);
    }
    for who in everybody(&population) {
        let chance = if roll.gone.contains(&who) {
            0.0
        } else {
            [2.0 / 5.0, 1.0 / 3.0][who.site as usize]
        };
        assert_frequency(times.get(&who).copied().unwrap_or(0), 4000, chance);
    }
}

#[test]
fn a_site_of_a_billion_is_drawn_from_end_to_end() {
    let population = World::of_categories(1).population(&[("a", 1_000_000_000)]);
    let panel = draw(&population, &[0; 150], &Marks::default(), 1);
    assert_eq!(BTreeSet::from_iter(&panel).len(), 150);
    assert_eq!(
        BTreeSet::from_iter(panel.iter().map(|who| who.rank / 100_000_000)),
        (0..10).collect()
    );
}

#[test]
fn a_used_up_site_falls_to_the_nearest_that_other_seats_leave() {
    let population = World::on_a_line().population(&[("0", 1), ("1", 1), ("3", 1), ("9", 50)]);
    let sites: Vec<_> = draw(&population, &[0, 0, 1], &Marks::default(), 1)
        .iter()
        .map(|who| who.site)
        .collect();
    assert_eq!(sites, [0, 2, 1]);
}

#[test]
fn of_equally_near_sites_the_one_that_mends_the_panel_comes_first() {
    let mut world = World::of_categories(2);
    let population = world.population(&[("ax", 1), ("ay", 30), ("bx", 30), ("by", 30)]);
    let [ax, ay, bx] = ["ax", "ay", "bx"].map(|word| world.site(&population, word));
    let roll = Marks {
        gone: [person(ax, 0)].into(),
        ..Marks::default()
    };
    for index in 0..20 {
        assert_eq!(draw(&population, &[ax, ay, ay], &roll, index)[0].site, bx);
        assert_eq!(draw(&population, &[ax, bx, bx], &roll, index)[0].site, ay);
    }
}

#[test]
fn sites_that_are_alike_in_both_respects_are_ordered_by_lot() {
    let population = World::of_categories(1).population(&[("a", 1), ("b", 5), ("c", 5), ("d", 5)]);
    let roll = Marks {
        gone: [person(0, 0)].into(),
        ..Marks::default()
    };
    let mut times = [0; 4];
    (0..1500).for_each(|index| times[draw(&population, &[0], &roll, index)[0].site as usize] += 1);
    times[1..]
        .iter()
        .for_each(|&count| assert_frequency(count, 1500, 1.0 / 3.0));
}

#[test]
fn a_panel_is_drawn_whenever_there_are_households_enough() {
    let population = World::of_categories(1).population(&[("a", 6), ("b", 6)]);
    let roll = Marks {
        households: everybody(&population)
            .map(|who| (who, who.rank % 4))
            .collect(),
        ..Marks::default()
    };
    for index in 0..50 {
        let homes: BTreeSet<_> = draw(&population, &[0, 0, 1, 1], &roll, index)
            .iter()
            .map(|who| who.rank % 4)
            .collect();
        assert_eq!(homes.len(), 4);
    }
    let error = Calling {
        version: crate::sortition::Version::First,
        population: &population,
        seed: seed(1),
        seats: &[0; 5],
        roll: &roll,
    }
    .first_calls()
    .unwrap_err();
    assert_eq!(error.code(), "TOO_FEW_PEOPLE");
    assert!(
        error.cause().starts_with("only 4 of the term's 5 seats"),
        "{error}"
    );
}

#[test]
fn a_household_is_drawn_as_often_as_a_plain_lot_would_include_it() {
    let population = World::of_categories(1).population(&[("a", 20)]);
    let roll = Marks {
        households: (0..5).map(|rank| (person(0, rank), 1)).collect(),
        ..Marks::default()
    };
    let mut times = [0; 20];
    for index in 0..4000 {
        draw(&population, &[0; 3], &roll, index)
            .iter()
            .for_each(|who| times[who.rank as usize] += 1);
    }
    let included = 1.0 - (15.0 * 14.0 * 13.0) / (20.0 * 19.0 * 18.0);
    times[..5]
        .iter()
        .for_each(|&count| assert_frequency(count, 4000, included / 5.0));
    times[5..]
        .iter()
        .for_each(|&count| assert_frequency(count, 4000, (3.0 - included) / 15.0));
}

#[test]
fn an_empty_register_is_too_few_people() {
    let population = World::of_categories(1).population(&[("a", 0)]);
    let calling = Calling {
        version: crate::sortition::Version::First,
        population: &population,
        seed: seed(1),
        seats: &[3],
        roll: &Marks::default(),
    };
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
    for rate in (1..1000).filter(|&rate| rate != 900) {
        let exact = 0.1_f64.ln() / (1.0 - f64::from(rate) / 1000.0).ln();
        assert_eq!(
            f64::from(letters_per_seat(rate)),
            exact.ceil(),
            "at {rate} per mille"
        );
    }
}
