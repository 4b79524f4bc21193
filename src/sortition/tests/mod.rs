//! Tests of the methods as a whole, and the populations that they run on.

mod chances;
mod coalitions;
mod edges;
mod guarantees;
mod paper;
mod quality;
mod repeatability;

use std::collections::BTreeMap;

use super::{Method, Plan, Planner, Seed, Stream};
use crate::population::{Feature, FeatureKind, Population, Site, Value};

/// Each profile's values, and its people.
pub type Rows = Vec<(Vec<Value>, u64)>;

pub fn seed(index: u64) -> Seed {
    Stream::derive_seed(&[0; 32], "test", index)
}

pub fn category(value: u64) -> Value {
    Value::Category {
        key: value.to_string(),
        label: value.to_string(),
    }
}

/// The features are of the kinds found in the first row, and weigh the same.
pub fn population(rows: &Rows) -> Population {
    let feature = |(index, value): (usize, &Value)| {
        let column = index.to_string();
        let kind = match value {
            Value::Number(_) => FeatureKind::Number {
                column,
                bands: Vec::new(),
            },
            Value::Place { .. } => FeatureKind::Place {
                latitude: column.clone(),
                longitude: column,
                span_km: None,
            },
            _ => FeatureKind::Category { column },
        };
        Feature { kind, weight: 1.0 }
    };
    Population::of(
        &rows[0]
            .0
            .iter()
            .enumerate()
            .map(feature)
            .collect::<Vec<_>>(),
        rows,
    )
    .1
}

/// People on a line. Given in ascending order, the places are sites 0, 1, 2 and so on.
pub fn line(places: &[(u32, u64)]) -> Population {
    population(
        &places
            .iter()
            .map(|&(place, people)| (vec![Value::Number(place.into())], people))
            .collect(),
    )
}

/// An invented register with one row for each person, in which the later values of each category are the rarer.
pub fn town(people: u64, categories: &[u64], stream: &mut Stream) -> Rows {
    let mut skewed = |values: u64| category(stream.below(values).min(stream.below(values)));
    (0..people)
        .map(|_| (categories.iter().map(|&values| skewed(values)).collect(), 1))
        .collect()
}

/// At most this many sites, laid out to strain the guarantees.
pub fn hostile(sites: u64, stream: &mut Stream) -> Population {
    let (shape, base, crowd) = (
        stream.below(5),
        2 + stream.below(9),
        [1, 3, 12, 1_000][stream.below(4) as usize],
    );
    let row = |site: u64| {
        let number = |value: u64| Value::Number(value as f64);
        let mut clustered = |depth: u32| {
            number(
                (0..depth)
                    .map(|level| stream.below(2) * (base * 2).pow(level))
                    .sum(),
            )
        };
        let values = match shape {
            0 => vec![clustered(5)],
            1 => vec![clustered(3), clustered(3)],
            // Widening gaps.
            2 => vec![number(base.min(5).pow(site as u32 % 10) + site / 10)],
            // Heavy ties.
            3 => (0..3).map(|_| category(stream.below(3))).collect(),
            _ => vec![
                clustered(3),
                category(stream.below(2)),
                number(stream.below(20)),
            ],
        };
        (values, 1 + stream.below(crowd))
    };
    population(&(0..sites).map(row).collect())
}

/// Sizes for a cycle that the population can fill. They seldom divide it.
pub fn some_sizes(population: &Population, method: Method, stream: &mut Stream) -> Vec<u32> {
    let terms = 1 + stream.below(population.total().min(6));
    let largest = (population.total() / terms).min(6);
    let common = 1 + stream.below(largest);
    let is_equal = method.needs_equal_sizes() || stream.below(2) == 0;
    (0..terms).map(|_| if is_equal { common } else { 1 + stream.below(largest) } as u32).collect()
}

pub fn planner<'a>(population: &'a Population, method: Method, sizes: &[u32]) -> Planner<'a> {
    Planner::new(
        population,
        method,
        crate::sortition::Version::First,
        sizes,
        1,
        &(),
    )
    .unwrap()
}

/// A plan that has passed `check_books`.
#[track_caller]
pub fn plan(population: &Population, method: Method, sizes: &[u32], index: u64) -> Plan {
    let plan = planner(population, method, sizes)
        .plan(&seed(index), &())
        .unwrap();
    check_books(population, sizes, &plan);
    plan
}

pub fn panels(plan: &Plan) -> Vec<Vec<Site>> {
    plan.terms
        .iter()
        .map(|seats| seats.iter().map(|seat| seat.site).collect())
        .collect()
}

/// By site.
pub fn seats_held(population: &Population, body: &[Site]) -> Vec<u64> {
    let mut held = vec![0; population.sites()];
    body.iter().for_each(|&site| held[site as usize] += 1);
    held
}

/// What holds for every plan on exact sites: sizes are right, no site is overdrawn, and the pools add up.
#[track_caller]
fn check_books(population: &Population, sizes: &[u32], plan: &Plan) {
    assert_eq!(
        plan.terms
            .iter()
            .map(|seats| seats.len() as u32)
            .collect::<Vec<_>>(),
        sizes
    );
    let held = seats_held(population, &panels(plan).concat());
    assert!(
        held.iter()
            .zip(population.people())
            .all(|(held, people)| held <= people),
        "a site is overdrawn"
    );
    let mut drawn = vec![0; plan.pools.len()];
    for seat in plan.terms.iter().flatten() {
        assert!(
            plan.pools[seat.pool as usize]
                .shares
                .iter()
                .any(|&(site, _)| site == seat.site)
        );
        drawn[seat.pool as usize] += 1;
    }
    let mut mass_of_site = vec![0; population.sites()];
    for (pool, drawn) in plan.pools.iter().zip(drawn) {
        let shares: BTreeMap<Site, u64> = pool.shares.iter().copied().collect();
        assert_eq!((pool.seats, shares.len()), (drawn, pool.shares.len()));
        assert_eq!(
            shares.values().sum::<u64>(),
            u64::from(pool.seats) * population.total()
        );
        shares
            .iter()
            .for_each(|(&site, mass)| mass_of_site[site as usize] += mass);
    }
    let seats: u64 = held.iter().sum();
    assert!(
        mass_of_site
            .iter()
            .zip(population.people())
            .all(|(&mass, people)| mass == seats * people)
    );
}
