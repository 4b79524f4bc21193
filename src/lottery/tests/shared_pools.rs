//! The figures of `docs/lottery.md`, on the pools of `../shared`.

use std::collections::BTreeMap;
use std::time::Instant;

use super::{narrow, options, quota};
use crate::convert::Convert;
use crate::lottery::{Fairness, Lottery, Person, Pool, make};
use crate::testing::shared_path;

/// Each folder, with its seats and the columns that make an address.
const POOLS: [(&str, u32, &[&str]); 12] = [
    ("adult_24_of_70", 24, &["address"]),
    ("opendlp_30_of_100", 30, &["address_line_1"]),
    (
        "sortition_foundation",
        22,
        &["primary_address1", "primary_zip"],
    ),
    ("adult_44_of_161", 44, &["address"]),
    ("example_small_20", 20, &[]),
    ("diversimax_60_of_219", 60, &[]),
    ("adult_30_of_239", 30, &["address"]),
    ("adult_40_of_404", 40, &["address"]),
    ("adult_75_of_825", 75, &["address"]),
    ("adult_110_of_1727", 110, &["address"]),
    ("example_large_200", 200, &[]),
    ("adult_500_of_10000", 500, &["address"]),
];

#[test]
#[ignore = "needs ../shared"]
fn real_pools_get_the_best_lowest_and_highest_chance() {
    for (folder, seats, address) in &POOLS[..8] {
        assert_reaches_the_figures(folder, &narrow(&read_pool(folder, *seats, address), 1_000));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn leximin_gives_the_reference_chances() {
    let counts = |folder, seats| {
        let made = make(
            &read_pool(folder, seats, &[]),
            &options(Fairness::Leximin, 1_000),
            &(),
        );
        made.unwrap().checked.counts
    };

    let reference = read("diversimax_60_of_219", "reference_leximin.csv");
    let found = counts("diversimax_60_of_219", 60);
    assert_eq!(found.len(), reference.len());
    for (count, row) in found.iter().zip(reference) {
        assert!(
            (count.to_f64() / 1_000.0 - row["probability"].parse::<f64>().unwrap()).abs() < 0.002
        );
    }

    assert_eq!(counts("example_small_20", 20), [100; 200]);
}

#[test]
#[ignore = "prints figures; use a release build"]
fn on_demand_measure_lotteries() {
    for (folder, seats, address) in POOLS {
        let pool = read_pool(folder, seats, address);
        let start = Instant::now();
        let lottery = narrow(&pool, 1_000);
        let seconds = start.elapsed().as_secs_f64();

        assert_reaches_the_figures(folder, &lottery);
        let Lottery {
            checked,
            pairs_missed,
            ..
        } = lottery;
        println!(
            "| `{folder}` | {:.3} | {:.4} | {:.3} | {:.4} | {:.1}% | {:.1}% | {seconds:.2} |",
            checked.lowest.to_f64() / 1_000.0,
            checked.best_lowest.to_f64(),
            checked.highest.to_f64() / 1_000.0,
            checked.best_highest.to_f64(),
            100.0 * pairs_missed.before,
            100.0 * pairs_missed.after,
        );
    }
}

fn assert_reaches_the_figures(folder: &str, lottery: &Lottery) {
    let checked = &lottery.checked;
    assert_eq!(
        (checked.lowest_gap(), checked.highest_gap()),
        (0, 0),
        "{folder}"
    );
    assert_eq!(checked.excluded_unproved, 0, "{folder}");
    assert!(
        checked.distinct >= 990 && checked.widest_gap_in_class <= 1,
        "{folder}"
    );

    // In the two examples, the chances alone decide how many tickets hold each pair.
    let missed = lottery.pairs_missed;
    assert!(
        missed.after < missed.before || folder.starts_with("example"),
        "{folder}"
    );
}

fn read_pool(folder: &str, seats: u32, address: &[&str]) -> Pool {
    let (quotas, people, [feature, value]) = match folder.split('_').next() {
        Some("adult") => ("quotas.csv", "pool.csv", ["feature", "value"]),
        Some("sortition") => ("features.csv", "candidates.csv", ["feature", "value"]),
        Some("example") => ("categories.csv", "respondents.csv", ["category", "feature"]),
        _ => ("categories.csv", "respondents.csv", ["category", "name"]),
    };
    let mut numbers = BTreeMap::new();
    let mut number = |text: &str| {
        let next = numbers.len().to_u32();
        *numbers.entry(text.to_lowercase()).or_insert(next)
    };

    let rows = read(folder, quotas);
    let mut features = Vec::from_iter(rows.iter().map(|row| &row[feature]));
    features.dedup();
    let quotas = Vec::from_iter(rows.iter().map(|row| {
        let place = features
            .iter()
            .position(|&name| *name == row[feature])
            .unwrap();
        quota(
            &[(place, number(&row[value]))],
            row["min"].parse().unwrap(),
            row["max"].parse().unwrap(),
        )
    }));

    let people = read(folder, people).into_iter().map(|row| {
        let address: String = address.iter().map(|&column| row[column].as_str()).collect();
        Person {
            values: features.iter().map(|&name| number(&row[name])).collect(),
            household: (!address.is_empty()).then(|| number(&address)),
        }
    });
    Pool::new(seats, people.collect(), quotas).unwrap()
}

fn read(folder: &str, file: &str) -> Vec<BTreeMap<String, String>> {
    let path = shared_path(&format!("data/pools/{folder}/{file}"));
    let mut reader = csv::Reader::from_path(path).unwrap();

    reader.deserialize().map(Result::unwrap).collect()
}
