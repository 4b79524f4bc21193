//! What is left of a pool and its quotas, once those who stay have their seats.

use std::collections::{BTreeMap, BTreeSet};

use crate::convert::Convert;
use crate::lottery::exact::{Flex, Limit, Rules};
use crate::lottery::pool::{Pool, Quota};

/// Why no alternates or replacements are named, or why a replacement is not sound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unfit {
    UnknownPerson {
        person: usize,
    },
    /// Twice as a member, or both as staying and as unavailable.
    NamedTwice {
        person: usize,
    },
    SharedHousehold {
        people: [usize; 2],
    },
    /// Those who stay fill all the seats.
    NoVacancy,
    TooFewLeft {
        households: u32,
        vacancies: u32,
    },
    /// Those who join, or the quotas that they miss, are not what the pool and the seed give.
    NotAsDrawn,
}

/// The vacant seats, as a small pool of their own.
pub struct Vacancy {
    /// Each person's place in the whole pool, in ascending order.
    pub people: Vec<usize>,
    pub rules: Rules,
    pub flex: Vec<Flex>,
}

impl Vacancy {
    pub fn new(pool: &Pool, staying: &[usize], unavailable: &[usize]) -> Result<Self, Unfit> {
        let whole = Rules::of(pool);
        let people = free_people(&whole, staying, unavailable)?;
        let candidates = Vec::from_iter(people.iter().map(|&person| whole.people[person]));

        let vacancies = whole.seats.saturating_sub(staying.len().to_u32());
        let households = BTreeSet::from_iter(candidates.iter().map(|one| one.household));
        let households = households.len().to_u32();
        if vacancies == 0 {
            return Err(Unfit::NoVacancy);
        }
        if households < vacancies {
            return Err(Unfit::TooFewLeft {
                households,
                vacancies,
            });
        }

        let quotas = pool.quotas().iter().zip(whole.held(staying));
        let (quotas, flex) = quotas.map(|(quota, held)| remainder(quota, held)).unzip();
        let rules = Rules {
            seats: vacancies,
            quotas,
            profiles: whole.profiles,
            people: candidates,
        };
        Ok(Self {
            people,
            rules,
            flex,
        })
    }
}

/// What a quota asks of the vacant seats, when it already holds some.
fn remainder(quota: &Quota, held: u32) -> (Limit, Flex) {
    let limit = Limit {
        min: quota.min.saturating_sub(held),
        max: quota.max.saturating_sub(held),
    };

    let mut flex = Flex::of(quota);
    flex.lowest_min = flex.lowest_min.saturating_sub(held);
    flex.highest_max = flex.highest_max.saturating_sub(held);
    (limit, flex)
}

/// All who are available and do not live with a member, in ascending order.
pub fn free_people(
    rules: &Rules,
    members: &[usize],
    unavailable: &[usize],
) -> Result<Vec<usize>, Unfit> {
    let mut named = members.iter().chain(unavailable);
    if let Some(&person) = named.find(|&&person| person >= rules.people.len()) {
        return Err(Unfit::UnknownPerson { person });
    }

    let unavailable = BTreeSet::from_iter(unavailable);
    let mut taken = BTreeMap::new();
    for &person in members {
        let housemate = taken.insert(rules.people[person].household, person);
        if housemate == Some(person) || unavailable.contains(&person) {
            return Err(Unfit::NamedTwice { person });
        }
        if let Some(housemate) = housemate {
            let people = [housemate, person];
            return Err(Unfit::SharedHousehold { people });
        }
    }

    let is_free = |person: &usize| {
        !unavailable.contains(person) && !taken.contains_key(&rules.people[*person].household)
    };
    Ok((0..rules.people.len()).filter(is_free).collect())
}
