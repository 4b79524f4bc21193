//! The seats that a body holds in each category, against the exact share.

use std::collections::BTreeMap;

use crate::population::{Population, ProfileId, Profiles};

#[derive(Clone, Debug, PartialEq)]
pub struct Shares {
    /// Feature by feature, in order of key. Values that only the body holds are among them, with no people.
    pub rows: Vec<Share>,
    /// The largest gap between seats held and due; 0 without categories.
    pub seats_off: f64,
    /// The first row with that gap.
    pub worst: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    pub feature: String,
    pub value: String,
    pub people: u64,
    pub seats: u32,
    pub due: f64,
}

pub fn shares(population: &Population, profiles: &Profiles, body: &[ProfileId]) -> Shares {
    let (total, size) = (u128::from(population.total().max(1)), body.len() as u128);
    let mut rows = Vec::new();
    for column in population.categories() {
        let mut values: BTreeMap<&str, (&str, u64, u32)> = BTreeMap::new();
        for ((key, label), &people) in column.keys.iter().zip(&column.labels).zip(&column.people) {
            values.insert(key, (label, people, 0));
        }
        for &member in body {
            let (key, label) = profiles.category(member, column.feature);
            values.entry(key).or_insert((label, 0, 0)).2 += 1;
        }
        rows.extend(values.into_values().map(|(label, people, seats)| Share {
            feature: column.name.clone(),
            value: label.to_owned(),
            people,
            seats,
            due: (u128::from(people) * size) as f64 / total as f64,
        }));
    }
    // In whole numbers, so that the two values of a yes-or-no feature tie exactly.
    let gap = |row: &Share| (u128::from(row.seats) * total).abs_diff(u128::from(row.people) * size);
    let worst = (0..rows.len()).rev().max_by_key(|&at| gap(&rows[at]));
    Shares {
        seats_off: worst.map_or(0.0, |at| gap(&rows[at]) as f64 / total as f64),
        worst,
        rows,
    }
}
