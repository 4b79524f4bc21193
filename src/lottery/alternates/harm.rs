//! By how much those who take the vacant seats miss the quotas.

use super::vacancy::Vacancy;
use crate::lottery::exact::Limit;

/// The less the better, and the flex limits count first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Harm {
    passes_flex: bool,
    /// Over all quotas.
    seats_missed: u64,
}

impl Harm {
    pub const NONE: Self = Self {
        passes_flex: false,
        seats_missed: 0,
    };

    pub fn of(vacancy: &Vacancy, joining: &[usize]) -> Self {
        Tally::new(vacancy).harm_with(joining)
    }
}

/// Keeps count while people come and go.
pub struct Tally<'a> {
    vacancy: &'a Vacancy,
    held: Vec<u32>,
    seats_missed: u64,
    seats_past_flex: u64,
}

impl<'a> Tally<'a> {
    /// With all the seats empty.
    pub fn new(vacancy: &'a Vacancy) -> Self {
        let quotas = 0..vacancy.rules.quotas.len();
        let misses = quotas.clone().map(|quota| misses(vacancy, quota, 0));
        Self {
            vacancy,
            held: vec![0; quotas.len()],
            seats_missed: misses.clone().map(|(missed, _)| missed).sum(),
            seats_past_flex: misses.map(|(_, past_flex)| past_flex).sum(),
        }
    }

    pub fn harm(&self) -> Harm {
        Harm {
            passes_flex: self.seats_past_flex > 0,
            seats_missed: self.seats_missed,
        }
    }

    /// The harm if these people were seated too.
    pub fn harm_with(&mut self, people: &[usize]) -> Harm {
        people.iter().for_each(|&person| self.seat(person));
        let harm = self.harm();
        people.iter().for_each(|&person| self.unseat(person));
        harm
    }

    /// The harm as one number, in which a seat past a flex limit counts twice.
    pub fn distance(&self) -> u64 {
        self.seats_missed + self.seats_past_flex
    }

    pub fn seat(&mut self, person: usize) {
        self.recount(person, |held| held + 1);
    }

    pub fn swap(&mut self, old: usize, new: usize) {
        self.unseat(old);
        self.seat(new);
    }

    fn unseat(&mut self, person: usize) {
        self.recount(person, |held| held - 1);
    }

    fn recount(&mut self, person: usize, change: impl Fn(u32) -> u32) {
        for &quota in self.vacancy.rules.quotas_of(person) {
            let before = misses(self.vacancy, quota, self.held[quota]);
            self.held[quota] = change(self.held[quota]);
            let after = misses(self.vacancy, quota, self.held[quota]);

            self.seats_missed = self.seats_missed + after.0 - before.0;
            self.seats_past_flex = self.seats_past_flex + after.1 - before.1;
        }
    }
}

/// By how many seats a quota is missed, and by how many its flex limits are.
fn misses(vacancy: &Vacancy, quota: usize, held: u32) -> (u64, u64) {
    let (limit, flex) = (vacancy.rules.quotas[quota], vacancy.flex[quota]);
    let widest = Limit {
        min: flex.lowest_min.min(limit.min),
        max: flex.highest_max.max(limit.max),
    };
    (limit.distance(held), widest.distance(held))
}
