//! From seats to people: the drawn panel, waves of letters, and who is seated.
//!
//! A seat's call list is its own site in the term's random order, then other sites by distance. Among equally near
//! sites, the one that best mends the panel comes first. `docs/between-terms.md` gives the rules in full.

mod lists;
mod order;
mod rings;
mod seating;
mod tally;
mod wave;

#[cfg(test)]
pub(super) mod tests;

use std::collections::BTreeSet;

use super::{Seed, Version};
use crate::error::{Code, Error, Result};
use crate::population::{Population, Site};
use seating::Seating;
pub(super) use tally::Tally;
use wave::Wave;

/// The `rank`-th person, from 0, of a site of the term's population.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Person {
    pub site: Site,
    pub rank: u64,
}

/// A person paired with a seat: an invitation, or a seating.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letter {
    pub seat: u32,
    pub person: Person,
}

/// What the register and the other terms say about a person.
pub trait Roll {
    /// False for whoever has left, is ineligible, resigned, was drawn or seated in another term, or shares a household
    /// with a member who still sits from another term.
    fn available(&self, person: Person) -> bool;

    /// Two people of one household are never seated together.
    fn household(&self, person: Person) -> Option<u64>;
}

/// One term's call lists. It keeps no state: the caller passes in what has happened so far.
///
/// `sent` is always every letter of the term, in the order in which [`Calling::next_wave`] gave them. `seated` has an
/// entry for each seat, `None` where it is vacant.
#[derive(Clone, Copy)]
pub struct Calling<'a> {
    pub version: Version,
    pub population: &'a Population,
    pub seed: Seed,
    pub seats: &'a [Site],
    pub roll: &'a dyn Roll,
}

impl Calling<'_> {
    /// The drawn panel, by seat: the head of each call list, with one member a household.
    pub fn first_calls(&self) -> Result<Vec<Person>> {
        let seats = self.seats.len();
        let mut letters = self.next_wave(&[], &[], &vec![None; seats], 1);
        if letters.len() < seats {
            return Err(Error::worded(
                Code::TooFewPeople,
                format!(
                    "only {} of the term's {seats} seats can be filled: everybody else has left, is not eligible, \
                     was drawn earlier in the cycle or shares a household with a member",
                    letters.len()
                ),
                "enroll more people, or start a new cycle with smaller panels",
            ));
        }
        letters.sort_by_key(|letter| letter.seat);
        Ok(letters.into_iter().map(|letter| letter.person).collect())
    }

    /// The next `per_seat` people on the list of each vacant seat. It is empty only if nobody is left to ask.
    ///
    /// A wave of one letter a seat holds one person a household, so that all of it can be seated.
    pub fn next_wave(
        &self,
        drawn: &[Person],
        sent: &[Letter],
        seated: &[Option<Person>],
        per_seat: u32,
    ) -> Vec<Letter> {
        if self.population.sites() == 0 {
            return Vec::new();
        }
        Wave::new(self, sent, seated, per_seat).write(drawn)
    }

    /// New seatings for vacant seats, by seat: the first on each list who accepted and is still available.
    ///
    /// A person may take another seat than the one that their letter was for.
    pub fn seat(
        &self,
        sent: &[Letter],
        accepted: &BTreeSet<Person>,
        seated: &[Option<Person>],
    ) -> Vec<Letter> {
        if accepted.is_empty() {
            return Vec::new();
        }
        Seating::new(self, sent, accepted, seated).fill()
    }

    fn site(&self, seat: u32) -> Site {
        self.seats[seat as usize]
    }

    fn vacant(&self, seated: &[Option<Person>]) -> impl Iterator<Item = u32> {
        (0..self.seats.len() as u32)
            .filter(move |&seat| !matches!(seated.get(seat as usize), Some(Some(_))))
    }

    /// The panel as it is expected to be: members as they are, and vacant seats at their own sites.
    fn tally(&self, seated: &[Option<Person>]) -> Tally<'_> {
        let member = |seat: usize| seated.get(seat).copied().flatten();
        let sites = self
            .seats
            .iter()
            .enumerate()
            .map(|(seat, &site)| member(seat).map_or(site, |person| person.site));
        Tally::new(self.population, &sites.collect::<Vec<_>>())
    }
}

/// The fewest letters that fill a seat nine times in ten, if each is accepted at this rate. A rate of 0 counts as 1.
pub fn letters_per_seat(acceptance_per_mille: u32) -> u32 {
    const CERTAIN: u64 = 1_000_000_000_000_000;
    let refusal = u64::from(1000 - acceptance_per_mille.clamp(1, 1000));
    let (mut letters, mut all_refuse) = (0, CERTAIN);
    while all_refuse > CERTAIN / 10 {
        all_refuse = all_refuse * refusal / 1000;
        letters += 1;
    }
    letters
}
