//! Seats due and held by published group. Every published figure by value is read from one of these.

use std::collections::BTreeMap;

use super::people::{Group, People};
use crate::assembly::account::Holdings;
use crate::convert::Convert;
use crate::wording::status::FORMER_GROUPS;

/// A sum of counts, each under the groups of its own term.
#[derive(Default)]
pub struct Tally<'a> {
    pub seats: u32,
    /// By the feature's name, and then by the group's key.
    features: BTreeMap<&'a str, BTreeMap<Option<&'a str>, Seats>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Seats {
    pub due: f64,
    pub held: u32,
}

pub struct Row<'a> {
    pub feature: &'a str,
    pub group: Group<'a>,
    pub seats: Seats,
}

impl<'a> Tally<'a> {
    pub fn add(&mut self, holdings: &Holdings, people: &People<'a>) {
        let seats = holdings.seats();
        self.seats = self.seats.saturating_add(seats);

        for feature in people {
            let sums = self.features.entry(feature.name).or_default();
            for group in &feature.groups {
                sums.entry(group.key).or_default().due += group.share * seats.to_f64();
            }

            // A value that is newer than the count of people has too few to be shown.
            for (key, held) in holdings.of_feature(feature.name) {
                let place = feature.place_of(Some(key));
                let key = place.and_then(|place| feature.groups[place].key);
                sums.entry(key).or_default().held += held;
            }
        }
    }

    pub fn seats_of(&self, feature: &str, key: Option<&'a str>) -> Seats {
        let seats = self.features.get(feature).and_then(|sums| sums.get(&key));
        seats.copied().unwrap_or_default()
    }

    /// Under the groups of one term. After those comes a row for each feature's former values.
    pub fn rows(&self, people: &People<'a>) -> Vec<Row<'a>> {
        let mut rows = Vec::new();
        let mut first_rows = BTreeMap::new();
        for feature in people {
            first_rows.insert(feature.name, (rows.len(), feature));
            rows.extend((feature.groups.iter()).map(|&group| Row::empty(feature.name, group)));
        }

        for (&name, sums) in &self.features {
            let former = rows.len();
            rows.push(Row::empty(name, FORMER));

            for (&key, seats) in sums {
                let present = first_rows.get(name);
                let place = present.and_then(|(first, one)| Some(first + one.place_of(key)?));

                let sum = &mut rows[place.unwrap_or(former)].seats;
                sum.due += seats.due;
                sum.held += seats.held;
            }
        }

        rows.retain(|row| row.group.people > 0 || row.seats != Seats::default());
        rows
    }
}

const FORMER: Group = Group {
    key: None,
    label: FORMER_GROUPS,
    people: 0,
    share: 0.0,
};

impl<'a> Row<'a> {
    fn empty(feature: &'a str, group: Group<'a>) -> Self {
        Self {
            feature,
            group,
            seats: Seats::default(),
        }
    }
}

impl Seats {
    pub fn owed(self) -> f64 {
        self.due - self.held.to_f64()
    }
}

/// The largest gap among these rows.
pub fn seats_off<'a>(rows: impl IntoIterator<Item = &'a Row<'a>>) -> f64 {
    let gaps = rows.into_iter().map(|row| row.seats.owed().abs());
    gaps.fold(0.0, f64::max)
}
