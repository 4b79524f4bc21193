//! The pools of `../shared`, with their quotas tightened until they clash.

use std::collections::BTreeMap;
use std::time::Instant;

use super::super::causes::simple_causes;
use super::super::clash::smallest_clash;
use super::super::*;
use super::effort;
use crate::convert::Convert;
use crate::lottery::pool::{Condition, Person, Pool, Quota};
use crate::sortition::Stream;
use crate::testing::shared_path;

const POOLS: [(u32, u32); 7] = [
    (24, 70),
    (44, 161),
    (30, 239),
    (40, 404),
    (75, 825),
    (110, 1_727),
    (500, 10_000),
];

pub fn adult(seats: u32, people: u32) -> Pool {
    let read = |file: &str| {
        let path = shared_path(&format!("data/pools/adult_{seats}_of_{people}/{file}"));
        let mut reader = csv::Reader::from_path(path).unwrap();
        let header = reader.headers().unwrap().clone();
        (header, Vec::from_iter(reader.records().flatten()))
    };
    let mut numbers = BTreeMap::new();
    let mut number = |text: &str| {
        let next = numbers.len().to_u32();
        *numbers.entry(text.to_owned()).or_insert(next)
    };

    // The first two columns are the id and the address.
    let (header, rows) = read("pool.csv");
    let people = Vec::from_iter(rows.iter().map(|row| Person {
        household: Some(number(&row[1])),
        values: row.iter().skip(2).map(&mut number).collect(),
    }));

    let (_, rows) = read("quotas.csv");
    let quotas = rows.iter().map(|row| Quota {
        conditions: vec![Condition {
            feature: header.iter().position(|name| name == &row[0]).unwrap() - 2,
            value: number(&row[1]),
        }],
        min: row[2].parse().unwrap(),
        max: row[3].parse().unwrap(),
        min_flex: None,
        max_flex: None,
    });
    Pool::new(seats, people, quotas.collect()).unwrap()
}

/// Moves seats between the values of one feature after another, with every quota exact, so that no
/// sum gives the clash away. Gives the last rules that have a panel and the first that have none.
fn tightened(pool: &Pool, case: u64) -> (Rules, Rules) {
    let mut stream = Stream::derived(&[3; 32], "tightening", case);
    let mut rules = Rules::of(pool);
    let Outcome::Found { panel, .. } = find_panel(&rules, &Wish::default(), &mut effort()) else {
        panic!("no panel");
    };
    let held = rules.held(&panel).into_iter();
    rules.quotas = held.map(|min| Limit { min, max: min }).collect();

    let feature = |quota: usize| pool.quotas()[quota].conditions[0].feature;
    let mut stride = pool.seats() / 10;
    loop {
        let from = stream.index_below(rules.quotas.len());
        let to = stream.index_below(rules.quotas.len());
        if feature(from) != feature(to) || rules.quotas[from].min < stride {
            continue;
        }

        let mut next = rules.clone();
        next.quotas[from].min -= stride;
        next.quotas[from].max -= stride;
        next.quotas[to].min += stride;
        next.quotas[to].max += stride;
        if !simple_causes(&next, &[]).is_empty() {
            continue;
        }

        match find_panel(&next, &Wish::default(), &mut effort()) {
            Outcome::Found { .. } => rules = next,
            Outcome::Impossible if stride > 1 => stride /= 2,
            Outcome::Impossible => return (rules, next),
            Outcome::GaveUp => panic!("gave up on case {case}"),
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_pools_tightened_by_one_seat_too_many_are_explained() {
    for (seats, people) in &POOLS[..4] {
        let (_, rules) = tightened(&adult(*seats, *people), 0);

        let clash = smallest_clash(&rules, &mut effort()).unwrap();
        assert_ne!(clash.size, ClashSize::Unreduced);
        assert!(clash.quotas.len() > 1);

        // Moving the last seat back is a relaxation by two.
        let flex = vec![Flex::FREE; rules.quotas.len()];
        let Relaxation::Found {
            breaches, smallest, ..
        } = smallest_relaxation(&rules, &flex, 0, &mut effort())
        else {
            panic!("no relaxation");
        };
        assert!(smallest && breaches.len() == 2);
    }
}

#[test]
#[ignore = "prints figures"]
fn on_demand_measure_the_search_on_real_pools() {
    for (seats, people) in POOLS {
        let pool = adult(seats, people);
        let rules = Rules::of(&pool);
        println!("\n{seats} of {people}");
        measure("one panel", |effort| {
            find_panel(&rules, &Wish::default(), effort) != Outcome::GaveUp
        });
        measure("standings", |effort| count_standings(&rules, effort));

        for case in 0..2 {
            let (last, rules) = tightened(&pool, case);
            let flex = vec![Flex::FREE; rules.quotas.len()];
            measure("standings, tight", |effort| count_standings(&last, effort));
            measure("clash", |effort| smallest_clash(&rules, effort).unwrap());
            measure("relaxation", |effort| {
                let relaxation = smallest_relaxation(&rules, &flex, 0, effort);
                matches!(relaxation, Relaxation::Found { smallest: true, .. })
            });
        }
    }
}

fn count_standings(rules: &Rules, effort: &mut Effort) -> String {
    let found = standings(rules, &[], effort).unwrap();
    let never: usize = found.never.iter().map(|barred| barred.people.len()).sum();
    let clashes = found.never.iter().map(|barred| &barred.clash);

    format!(
        "{never} never, for {} reasons ({} unreduced), {} always, {} undecided",
        found.never.len(),
        clashes.filter(|it| it.size == ClashSize::Unreduced).count(),
        found.always.len(),
        found.undecided.len()
    )
}

fn measure<T: std::fmt::Debug>(name: &str, work: impl FnOnce(&mut Effort) -> T) {
    let mut effort = effort();
    let start = Instant::now();
    let result = work(&mut effort);

    let steps = (Effort::USUAL - effort.left()) / 1_000_000;
    println!(
        "{name}: {:.0?}, {steps}M steps, {result:?}",
        start.elapsed()
    );
}
