//! Sorts people into classes whose members no rule can tell apart.

use std::collections::BTreeMap;

use super::{Person, Quota};
use crate::convert::Convert;

/// All who have the same values, and whose housemates have the same values too.
#[derive(Clone, Debug)]
pub struct Class {
    /// The quotas that count its members, in rising order.
    pub quotas: Vec<usize>,
    /// Household by household, equally many from each. Classes of one kind list their households
    /// in the same order.
    pub members: Vec<usize>,
    /// How many can sit at once: the number of their households.
    pub capacity: u32,
    /// Set if they live with other volunteers.
    pub kind: Option<usize>,
}

impl Class {
    /// Those who live in the class's household of this number, which is below `capacity`.
    pub fn members_in(&self, household: usize) -> &[usize] {
        let each = self.members.len() / self.capacity.to_usize();

        &self.members[household * each..][..each]
    }
}

/// Households of several volunteers that are made up alike. Together they get a seat each at most.
#[derive(Clone, Debug)]
pub struct HouseholdKind {
    pub classes: Vec<usize>,
    pub households: usize,
}

pub(super) fn sort(people: &[Person], quotas: &[Quota]) -> (Vec<Class>, Vec<HouseholdKind>) {
    let mut alike: BTreeMap<Vec<&[u32]>, Vec<Vec<usize>>> = BTreeMap::new();
    for mut household in households(people) {
        household.sort_by_key(|&person| &people[person].values);
        let profiles = household.iter().map(|&person| &people[person].values[..]);
        alike.entry(profiles.collect()).or_default().push(household);
    }

    let mut classes = Vec::new();
    let mut kinds = Vec::new();
    for (profiles, households) in alike {
        let first_class = classes.len();
        let kind = (profiles.len() > 1).then_some(kinds.len());

        let mut start = 0;
        for run in profiles.chunk_by(|a, b| a == b) {
            let places = start..start + run.len();
            start = places.end;

            let members = households.iter().flat_map(|one| &one[places.clone()]);
            classes.push(Class {
                quotas: (0..quotas.len())
                    .filter(|&quota| quotas[quota].counts(run[0]))
                    .collect(),
                members: members.copied().collect(),
                capacity: households.len().to_u32(),
                kind,
            });
        }

        if kind.is_some() {
            kinds.push(HouseholdKind {
                classes: (first_class..classes.len()).collect(),
                households: households.len(),
            });
        }
    }

    (classes, kinds)
}

/// Somebody without a household is one alone.
fn households(people: &[Person]) -> Vec<Vec<usize>> {
    let mut households: Vec<Vec<usize>> = Vec::new();
    let mut places = BTreeMap::new();
    for (index, person) in people.iter().enumerate() {
        let place = match person.household {
            Some(number) => *places.entry(number).or_insert(households.len()),
            None => households.len(),
        };

        match households.get_mut(place) {
            Some(household) => household.push(index),
            None => households.push(vec![index]),
        }
    }

    households
}
