//! Tests of the methods as a whole, and the populations that they run on.

mod chances;
mod coalitions;
mod edges;
mod guarantees;
mod interruption;
mod paper;
mod quality;
mod reach;
mod repeatability;

use std::collections::BTreeSet;

use super::{Method, Plan, Planner, Seed, Stream, Version};
use crate::convert::Convert;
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

pub fn number(value: u64) -> Value {
    Value::Number(value.to_f64())
}

/// The features are of the kinds found in the first row, and weigh the same.
pub fn population(rows: &Rows) -> Population {
    let (first_values, _) = &rows[0];
    let features: Vec<Feature> = first_values
        .iter()
        .enumerate()
        .map(|(index, value)| feature_for(value, index.to_string()))
        .collect();

    let (_, population) = Population::of(&features, rows);
    population
}

fn feature_for(value: &Value, column: String) -> Feature {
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
        Value::Category { .. } | Value::Missing => FeatureKind::Category { column },
    };
    Feature { kind, weight: 1.0 }
}

/// Places on a line, each with its people. Given in ascending order, they are sites 0, 1, 2 and so
/// on.
pub fn line(places: &[(u32, u64)]) -> Population {
    let rows = places
        .iter()
        .map(|&(place, people)| (vec![number(u64::from(place))], people))
        .collect();
    population(&rows)
}

/// An invented register with one row for each person. `categories` says how many values each
/// feature has, of which the later are the rarer.
pub fn town(people: u64, categories: &[u64], stream: &mut Stream) -> Rows {
    let mut rows = Rows::new();
    for _ in 0..people {
        let mut values = Vec::new();
        for &count in categories {
            let skewed = stream.below(count).min(stream.below(count));
            values.push(category(skewed));
        }
        rows.push((values, 1));
    }
    rows
}

/// At most this many sites, laid out to strain the guarantees.
pub fn hostile(sites: u64, stream: &mut Stream) -> Population {
    let layout = stream.below(5);
    let base = 2 + stream.below(9);
    let most_people = [1, 3, 12, 1_000][stream.below(4).to_usize()];

    let mut rows = Rows::new();
    for site in 0..sites {
        let values = match layout {
            0 => vec![clustered(5, base, stream)],
            1 => vec![clustered(3, base, stream), clustered(3, base, stream)],
            // The gaps grow ever wider.
            2 => vec![number(base.min(5).pow(site.to_u32() % 10) + site / 10)],
            // Many distances are tied.
            3 => (0..3).map(|_| category(stream.below(3))).collect(),
            _ => vec![
                clustered(3, base, stream),
                category(stream.below(2)),
                number(stream.below(20)),
            ],
        };
        rows.push((values, 1 + stream.below(most_people)));
    }
    population(&rows)
}

/// A number from clusters within clusters. Each level is `2 * base` times as wide as the one below.
fn clustered(depth: u32, base: u64, stream: &mut Stream) -> Value {
    let mut place = 0;
    for level in 0..depth {
        place += stream.below(2) * (base * 2).pow(level);
    }
    number(place)
}

/// Sizes for a cycle that the population can fill. They seldom divide it.
pub fn some_sizes(population: &Population, method: Method, stream: &mut Stream) -> Vec<u32> {
    let terms = 1 + stream.below(population.total().min(6));
    let largest = (population.total() / terms).min(6);
    let common_size = 1 + stream.below(largest).to_u32();

    if method.needs_equal_sizes() || stream.below(2) == 0 {
        return vec![common_size; terms.to_usize()];
    }
    (0..terms)
        .map(|_| 1 + stream.below(largest).to_u32())
        .collect()
}

pub fn planner<'a>(population: &'a Population, method: Method, sizes: &[u32]) -> Planner<'a> {
    Planner::new(population, method, Version::First, sizes, 1, &()).unwrap()
}

/// A plan that has passed [`check_plan`].
#[track_caller]
pub fn plan(population: &Population, method: Method, sizes: &[u32], seed_index: u64) -> Plan {
    let planner = planner(population, method, sizes);
    let plan = planner.plan(&seed(seed_index), &()).unwrap();

    check_plan(population, sizes, &plan);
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
    for site in body {
        held[site.to_usize()] += 1;
    }
    held
}

/// Whether some site has more seats in this body than it has people.
fn overdraws_a_site(population: &Population, body: &[Site]) -> bool {
    let held = seats_held(population, body);
    let mut by_site = held.iter().zip(population.people());
    by_site.any(|(held, people)| held > people)
}

/// What holds for every plan on exact sites: the sizes are right, no site is overdrawn, and the
/// pools add up.
#[track_caller]
fn check_plan(population: &Population, sizes: &[u32], plan: &Plan) {
    let panels = panels(plan);
    let planned_sizes: Vec<u32> = panels.iter().map(|panel| panel.len().to_u32()).collect();
    assert_eq!(planned_sizes, sizes);

    let union = panels.concat();
    assert!(!overdraws_a_site(population, &union), "a site is overdrawn");

    check_seats_come_from_their_pools(plan);
    check_masses(population, union.len().to_u64(), plan);
}

#[track_caller]
fn check_seats_come_from_their_pools(plan: &Plan) {
    let mut drawn = vec![0; plan.pools.len()];
    for seat in plan.terms.iter().flatten() {
        let pool = &plan.pools[seat.pool.to_usize()];
        assert!(pool.shares.iter().any(|&(site, _)| site == seat.site));
        drawn[seat.pool.to_usize()] += 1;
    }

    let stated: Vec<u32> = plan.pools.iter().map(|pool| pool.seats).collect();
    assert_eq!(stated, drawn);
}

#[track_caller]
fn check_masses(population: &Population, seats: u64, plan: &Plan) {
    let mut mass_of_site = vec![0; population.sites()];
    for pool in &plan.pools {
        let mut sites = BTreeSet::new();
        let mut pool_mass = 0;
        for &(site, mass) in &pool.shares {
            assert!(sites.insert(site), "a pool lists a site twice");
            pool_mass += mass;
            mass_of_site[site.to_usize()] += mass;
        }
        assert_eq!(pool_mass, u64::from(pool.seats) * population.total());
    }

    for (&mass, people) in mass_of_site.iter().zip(population.people()) {
        assert_eq!(mass, seats * people);
    }
}
