//! A lottery's volunteers and quotas, with the names that their numbers stand for.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::convert::Convert;
use crate::error::select::{BrokenQuota, Counted, InputFault, RecordFault, TicketFault};
use crate::error::{Error, Result};
use crate::lottery::{Breach, Fault, Flaw, Person, Pool, Quota, Size, limits};
use crate::population::text::fold;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Roster {
    pub seats: u32,
    pub features: Vec<Feature>,
    pub quotas: Vec<Quota>,
    /// One for each of `people`.
    pub ids: Vec<String>,
    pub people: Vec<Person>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub name: String,
    pub values: Vec<String>,
}

impl Roster {
    pub fn pool(&self) -> Result<Pool, Flaw> {
        Pool::new(self.seats, self.people.clone(), self.quotas.clone())
    }

    pub fn feature_names(&self) -> Vec<String> {
        self.features
            .iter()
            .map(|feature| feature.name.clone())
            .collect()
    }

    /// A quota's features, each with its value.
    pub fn conditions(&self, quota: usize) -> impl Iterator<Item = (&str, &str)> {
        self.quotas[quota].conditions.iter().map(|condition| {
            let feature = &self.features[condition.feature];
            (
                feature.name.as_str(),
                feature.values[condition.value.to_usize()].as_str(),
            )
        })
    }

    /// A person's value of each feature.
    pub fn values(&self, person: usize) -> impl Iterator<Item = &str> {
        let numbers = self.features.iter().zip(&self.people[person].values);
        numbers.map(|(feature, value)| feature.values[value.to_usize()].as_str())
    }

    /// How many of these people a quota counts.
    pub fn counted(&self, quota: usize, people: impl IntoIterator<Item = usize>) -> u32 {
        let is_counted = |&person: &usize| self.quotas[quota].counts(&self.people[person].values);
        people.into_iter().filter(is_counted).count().to_u32()
    }

    /// Whether every number has a name and no name comes twice. A second "Female" would otherwise
    /// let somebody slip past that quota, and a second id would double a chance.
    pub(super) fn is_sound(&self) -> bool {
        let has_name = |feature: usize, value: u32| {
            (self.features.get(feature)).is_some_and(|found| value.to_usize() < found.values.len())
        };
        let person_is_named = |person: &Person| {
            let mut values = person.values.iter().enumerate();
            values.len() == self.features.len()
                && values.all(|(feature, &value)| has_name(feature, value))
        };
        let quota_is_named = |quota: &Quota| {
            let mut conditions = quota.conditions.iter();
            conditions.len() > 0 && conditions.all(|one| has_name(one.feature, one.value))
        };
        let values_differ =
            |feature: &Feature| are_distinct(feature.values.iter().map(|label| fold(label)));

        self.ids.len() == self.people.len()
            && are_distinct(self.ids.iter())
            && are_distinct(self.features.iter().map(|feature| &feature.name))
            && self.features.iter().all(values_differ)
            && self.people.iter().all(person_is_named)
            && self.quotas.iter().all(quota_is_named)
    }

    /// A list's fault, with names in place of numbers.
    pub(super) fn named(&self, fault: Fault) -> RecordFault {
        let id = |person: usize| self.ids[person].clone();
        let (ticket, breach) = match fault {
            Fault::Flawed(_) => return RecordFault::WrongFigures,
            Fault::MalformedCertificate => return RecordFault::BadCertificate,
            Fault::WronglyExcluded { person } => {
                return RecordFault::WronglyExcluded { id: id(person) };
            }
            Fault::Ticket { ticket, breach } => (ticket + 1, breach),
        };

        let fault = match breach {
            Breach::Seats { found } => TicketFault::Seats { found },
            Breach::UnknownPerson { .. } => TicketFault::UnknownPerson,
            Breach::NamedTwice { person } => TicketFault::NamedTwice { id: id(person) },
            Breach::Household { people } => TicketFault::Household {
                ids: people.map(id),
            },
            Breach::Quota { quota, held } => TicketFault::Quota(self.broken(quota, held)),
        };
        RecordFault::Ticket { ticket, fault }
    }

    pub(super) fn broken(&self, quota: usize, held: u32) -> BrokenQuota {
        BrokenQuota {
            conditions: self
                .conditions(quota)
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
            min: self.quotas[quota].min,
            max: self.quotas[quota].max,
            held,
        }
    }
}

fn are_distinct<T: Ord>(mut items: impl Iterator<Item = T>) -> bool {
    let mut seen = BTreeSet::new();
    items.all(|item| seen.insert(item))
}

/// Refuses what is too large, before any work is spent on it.
pub fn check_sizes(volunteers: usize, seats: u32, quotas: usize) -> Result<()> {
    let sizes = [
        (Size::People, volunteers.to_u64(), limits::PEOPLE.to_u64()),
        (Size::Seats, seats.to_u64(), limits::SEATS.to_u64()),
        (Size::Quotas, quotas.to_u64(), limits::QUOTAS.to_u64()),
    ];
    match sizes.into_iter().find(|(_, found, limit)| found > limit) {
        Some((size, found, limit)) => Err(refusal_of(Flaw::TooLarge { size, found, limit })),
        None => Ok(()),
    }
}

/// Readers have refused every flaw but size, and named its place.
pub fn refusal_of(flaw: Flaw) -> Error {
    let Flaw::TooLarge { size, found, limit } = flaw else {
        return Error::internal(format!("a flawed lottery was not refused: {flaw:?}"));
    };

    let what = match size {
        Size::People => Counted::Volunteers,
        Size::Seats => Counted::Seats,
        Size::Features => Counted::Features,
        Size::Quotas => Counted::Quotas,
        Size::Tickets => Counted::Tickets,
        Size::Names => Counted::Names,
    };
    InputFault::TooLarge { what, found, limit }.into()
}
