//! The seats that a body holds in each category, against the exact share.

use std::collections::BTreeMap;

use crate::convert::Convert;
use crate::population::{CategoryColumn, Population, ProfileId, Profiles};

#[derive(Clone, Debug, PartialEq)]
pub struct Shares {
    /// Feature by feature, in order of key. Values that only the body holds are among them, with
    /// no people.
    pub rows: Vec<Share>,
    /// The largest gap between seats held and seats due. It is 0 without categories.
    pub seats_off: f64,
    /// The first row with that gap.
    pub worst: Option<usize>,
}

/// One value of one feature.
#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    pub feature: String,
    pub value: String,
    pub people: u64,
    pub seats: u32,
    /// The seats that would be in exact proportion to its people.
    pub due: f64,
}

pub fn shares(population: &Population, profiles: &Profiles, body: &[ProfileId]) -> Shares {
    let total = u128::from(population.total().max(1));
    let body_size = u128::from(body.len().to_u64());

    let mut rows = Vec::new();
    for column in population.categories() {
        for count in count_seats(column, profiles, body) {
            rows.push(Share {
                feature: column.name.clone(),
                value: count.label.to_owned(),
                people: count.people,
                seats: count.seats,
                due: (u128::from(count.people) * body_size).to_f64() / total.to_f64(),
            });
        }
    }

    // Gaps are multiplied by the total to make them whole, so that the two values of a yes-or-no
    // feature tie exactly.
    let mut worst = None;
    let mut largest_gap = 0;
    for (at, row) in rows.iter().enumerate() {
        let gap = (u128::from(row.seats) * total).abs_diff(u128::from(row.people) * body_size);
        if worst.is_none() || gap > largest_gap {
            worst = Some(at);
            largest_gap = gap;
        }
    }

    Shares {
        rows,
        seats_off: largest_gap.to_f64() / total.to_f64(),
        worst,
    }
}

struct CategoryCount<'a> {
    label: &'a str,
    people: u64,
    seats: u32,
}

/// Every value that the population or the body has in one feature, in order of key.
fn count_seats<'a>(
    column: &'a CategoryColumn,
    profiles: &'a Profiles,
    body: &[ProfileId],
) -> impl Iterator<Item = CategoryCount<'a>> {
    let mut by_key = BTreeMap::new();
    for (at, key) in column.keys.iter().enumerate() {
        let count = CategoryCount {
            label: &column.labels[at],
            people: column.people[at],
            seats: 0,
        };
        by_key.insert(key.as_str(), count);
    }

    for &member in body {
        let (key, label) = profiles.category(member, column.feature);
        let count = by_key.entry(key).or_insert(CategoryCount {
            label,
            people: 0,
            seats: 0,
        });
        count.seats += 1;
    }
    by_key.into_values()
}
