//! What is left of a pool and its quotas, once those who stay have their seats.

use std::collections::{BTreeMap, BTreeSet};

use crate::convert::Convert;
use crate::lottery::check::Fault;
use crate::lottery::exact::{Breach, Flex, Limit, Rules};
use crate::lottery::pool::{Flaw, Pool, Quota};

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
    /// The search ran out of steps.
    GaveUp,
    /// The list of a replacement fails the check of any lottery. People count among those left.
    List(Fault),
    /// A ticket breaks the quotas by more than it need.
    NeedlessBreach,
    /// The tickets, those who join or the breaches are not what the pool and the seed give.
    NotAsDrawn,
}

impl From<Flaw> for Unfit {
    fn from(flaw: Flaw) -> Self {
        Self::List(Fault::Flawed(flaw))
    }
}

/// The vacant seats, as a small pool of their own.
pub struct Vacancy<'a> {
    pool: &'a Pool,
    /// Each person's place in the whole pool, in ascending order.
    pub people: Vec<usize>,
    pub rules: Rules,
    pub flex: Vec<Flex>,
}

impl<'a> Vacancy<'a> {
    pub fn new(pool: &'a Pool, staying: &[usize], unavailable: &[usize]) -> Result<Self, Unfit> {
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
            pool,
            people,
            rules,
            flex,
        })
    }

    /// The small pool, with its quotas widened to allow these breaches.
    pub fn pool(&self, breaches: &[Breach]) -> Result<Pool, Flaw> {
        let people = self.people.iter();
        let people = people.map(|&person| self.pool.people()[person].clone());

        let limits = self.rules.relaxed(breaches).quotas;
        let quotas = self.pool.quotas().iter().zip(limits);
        let quotas = quotas.map(|(quota, Limit { min, max })| Quota {
            conditions: quota.conditions.clone(),
            min,
            max,
            min_flex: None,
            max_flex: None,
        });
        Pool::new(self.rules.seats, people.collect(), quotas.collect())
    }

    /// The less the better: whether these people pass a flex limit, and then by how many seats in
    /// all they miss the quotas.
    pub fn harm(&self, joining: &[usize]) -> (bool, u64) {
        let mut passes_flex = false;
        let mut seats = 0;
        for Breach { quota, held } in self.rules.breaches(joining) {
            let limit = self.rules.quotas[quota];
            let flex = self.flex[quota];
            passes_flex |= held < flex.lowest_min.min(limit.min);
            passes_flex |= held > flex.highest_max.max(limit.max);
            seats += limit.distance(held);
        }
        (passes_flex, seats)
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
