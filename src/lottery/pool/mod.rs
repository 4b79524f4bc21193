//! Volunteers, quotas and seats: what a lottery is asked for.

mod classes;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use classes::{Class, HouseholdKind};

use crate::convert::Convert;

/// The largest lottery that is attempted.
pub mod limits {
    pub const PEOPLE: usize = 50_000;
    pub const SEATS: u32 = 2_000;
    pub const FEATURES: usize = 32;
    pub const QUOTAS: usize = 500;
    pub const TICKETS: u32 = 100_000;
    /// Tickets times seats.
    pub const NAMES: u64 = 5_000_000;
}

/// A volunteer. Elsewhere a person is a place in the pool's list of these, from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Person {
    /// For each feature, the number of this person's value.
    pub values: Vec<u32>,
    /// Of those who have the same number here, at most one sits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub household: Option<u32>,
}

/// One value of one feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Condition {
    pub feature: usize,
    pub value: u32,
}

/// How many seats go to those who meet all of some conditions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quota {
    pub conditions: Vec<Condition>,
    pub min: u32,
    pub max: u32,
    /// A relaxation may lower `min` this far. Without it, to 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_flex: Option<u32>,
    /// A relaxation may raise `max` this far. Without it, to all the seats.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_flex: Option<u32>,
}

impl Quota {
    pub fn counts(&self, values: &[u32]) -> bool {
        self.conditions
            .iter()
            .all(|condition| values.get(condition.feature) == Some(&condition.value))
    }
}

/// One end of a quota's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Min,
    Max,
}

/// What `limits` bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    People,
    Seats,
    Features,
    Quotas,
    Tickets,
    Names,
}

/// Why a request is not even tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    TooLarge {
        size: Size,
        found: u64,
        limit: u64,
    },
    NoSeats,
    NoTickets,
    NoPeople,
    /// This person has not as many values as the first.
    UnevenValues {
        person: usize,
    },
    UnknownFeature {
        quota: usize,
    },
    MinAboveMax {
        quota: usize,
    },
}

impl Size {
    pub(super) fn check(self, found: u64) -> Result<(), Flaw> {
        let limit = match self {
            Self::People => limits::PEOPLE.to_u64(),
            Self::Seats => limits::SEATS.to_u64(),
            Self::Features => limits::FEATURES.to_u64(),
            Self::Quotas => limits::QUOTAS.to_u64(),
            Self::Tickets => limits::TICKETS.to_u64(),
            Self::Names => limits::NAMES,
        };

        if found > limit {
            return Err(Flaw::TooLarge {
                size: self,
                found,
                limit,
            });
        }
        Ok(())
    }
}

/// A well-formed request, with its people sorted into classes. It may still have no panel.
#[derive(Clone, Debug)]
pub struct Pool {
    seats: u32,
    people: Vec<Person>,
    quotas: Vec<Quota>,
    classes: Vec<Class>,
    kinds: Vec<HouseholdKind>,
    class_of: Vec<usize>,
}

impl Pool {
    pub fn new(seats: u32, people: Vec<Person>, quotas: Vec<Quota>) -> Result<Self, Flaw> {
        let features = people.first().ok_or(Flaw::NoPeople)?.values.len();
        if seats == 0 {
            return Err(Flaw::NoSeats);
        }

        Size::People.check(people.len().to_u64())?;
        Size::Seats.check(seats.to_u64())?;
        Size::Features.check(features.to_u64())?;
        Size::Quotas.check(quotas.len().to_u64())?;

        if let Some(person) = people.iter().position(|one| one.values.len() != features) {
            return Err(Flaw::UnevenValues { person });
        }
        for (index, quota) in quotas.iter().enumerate() {
            if quota.conditions.iter().any(|one| one.feature >= features) {
                return Err(Flaw::UnknownFeature { quota: index });
            }
            if quota.min > quota.max {
                return Err(Flaw::MinAboveMax { quota: index });
            }
        }

        let (classes, kinds) = classes::sort(&people, &quotas);
        let mut class_of = vec![0; people.len()];
        for (index, class) in classes.iter().enumerate() {
            for &person in &class.members {
                class_of[person] = index;
            }
        }

        Ok(Self {
            seats,
            people,
            quotas,
            classes,
            kinds,
            class_of,
        })
    }

    pub fn seats(&self) -> u32 {
        self.seats
    }

    pub fn people(&self) -> &[Person] {
        &self.people
    }

    pub fn quotas(&self) -> &[Quota] {
        &self.quotas
    }

    /// In an order that does not depend on the order of the people.
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    pub fn household_kinds(&self) -> &[HouseholdKind] {
        &self.kinds
    }

    pub fn class_of(&self, person: usize) -> usize {
        self.class_of[person]
    }

    /// The class of each of these people, in rising order.
    pub fn classes_of(&self, people: &[usize]) -> Vec<usize> {
        let mut classes: Vec<usize> = people.iter().map(|&person| self.class_of[person]).collect();
        classes.sort_unstable();
        classes
    }

    /// The first of the classes that share their households, and so their capacity, with this one.
    pub fn first_of_kind(&self, class: usize) -> usize {
        self.classes[class]
            .kind
            .map_or(class, |kind| self.kinds[kind].classes[0])
    }

    /// The least and most seats of each *row*: the whole panel, each quota, then each kind of
    /// household. Seats for classes make a panel just when they keep to these and to
    /// [`Class::capacity`].
    pub fn rows(&self) -> Vec<(u32, u32)> {
        let quotas = self.quotas.iter().map(|quota| (quota.min, quota.max));
        let kinds = self.kinds.iter().map(|kind| (0, kind.households.to_u32()));

        [(self.seats, self.seats)]
            .into_iter()
            .chain(quotas)
            .chain(kinds)
            .collect()
    }

    /// The [rows](Self::rows) in which a class's seats count, in rising order.
    pub fn rows_of(&self, class: usize) -> impl Iterator<Item = usize> {
        let class = &self.classes[class];
        let quotas = class.quotas.iter().map(|quota| 1 + quota);
        let kind = class.kind.map(|kind| 1 + self.quotas.len() + kind);

        [0].into_iter().chain(quotas).chain(kind)
    }

    /// Whether so many seats for each class make a panel.
    pub fn admits(&self, seats: &[u32]) -> bool {
        let rows = self.rows();
        let mut held = vec![0; rows.len()];
        for (index, (class, &count)) in self.classes.iter().zip(seats).enumerate() {
            if count > class.capacity {
                return false;
            }
            self.rows_of(index).for_each(|row| held[row] += count);
        }

        rows.iter()
            .zip(held)
            .all(|(&(min, max), held)| (min..=max).contains(&held))
    }

    /// Each person's household, named by the first who lives in it.
    pub fn households(&self) -> Vec<usize> {
        let mut firsts = BTreeMap::new();
        let first = |(index, person): (usize, &Person)| match person.household {
            Some(number) => *firsts.entry(number).or_insert(index),
            None => index,
        };

        self.people.iter().enumerate().map(first).collect()
    }
}
