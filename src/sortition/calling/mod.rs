//! From seats to people: the drawn panel, waves of letters, and who is seated.
//!
//! A seat's call list is its own site in the term's random order, then other sites by distance.
//! Among equally near sites, the one that best mends the panel comes first.
//! `docs/between-terms.md` gives the rules in full.

mod lists;
mod order;
mod rings;
mod seating;
mod tally;
#[cfg(test)]
pub(super) mod tests;
mod wave;

use std::collections::BTreeSet;

pub(super) use tally::Tally;

use super::{Seed, Version};
use crate::error::Result;
use crate::error::sortition::SortitionRefusal;
use crate::numbering::SeatIndex;
use crate::population::{Population, Site};
use rings::Rings;
use seating::SeatFiller;
use wave::WaveBuilder;

/// Where mending comes first, a ring reaches out to this many times the distance of its nearest site.
const WIDE_RING: u32 = 3;

/// One term's call lists. It keeps no state: the caller passes in what has happened so far.
///
/// In its methods, `sent` is always every letter of the term, in the order in which
/// [`Calling::next_wave`] gave them. `seated` has an entry for each seat, `None` if it is vacant.
#[derive(Clone, Copy)]
pub struct Calling<'a> {
    pub version: Version,
    pub population: &'a Population,
    pub seed: Seed,
    /// Each seat's own site.
    pub seats: &'a [Site],
    pub roll: &'a dyn Roll,
    /// For a term of `rolling`, the account that its step was given. Substitutes then mend that as
    /// well as the panel, which alone would have them push out every group that is due half a seat
    /// or less.
    pub ahead: Option<&'a [Vec<i64>]>,
}

/// The `rank`-th person, from 0, of a site of the term's population.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Person {
    pub site: Site,
    pub rank: u64,
}

/// A person paired with a seat: an invitation, or a seating.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letter {
    pub seat: SeatIndex,
    pub person: Person,
}

/// What the register and the other terms say about a person.
pub trait Roll {
    /// False for whoever has left, is ineligible, resigned, was drawn or seated in another term, or
    /// shares a household with a member who still sits from another term.
    fn available(&self, person: Person) -> bool;

    /// The person's household, if known. Two people of one household are never seated together.
    fn household(&self, person: Person) -> Option<u64>;
}

impl<'a> Calling<'a> {
    /// The drawn panel, by seat: the head of each call list, with one member a household.
    pub fn first_calls(&self) -> Result<Vec<Person>> {
        let seats = self.seats.len();
        let all_vacant = vec![None; seats];

        let mut letters = self.next_wave(&[], &[], &all_vacant, 1);
        let filled = letters.len();
        if filled < seats {
            return Err(SortitionRefusal::TooFewToFill { filled, seats }.into());
        }

        letters.sort_by_key(|letter| letter.seat);
        Ok(letters.into_iter().map(|letter| letter.person).collect())
    }

    /// Letters to the next `per_seat` people on the list of each vacant seat. A wave is empty only
    /// if nobody is left to ask.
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

        WaveBuilder::new(self, sent, seated, per_seat).build(drawn)
    }

    /// New seatings for vacant seats, by seat: the first on each list who accepted and is still
    /// available.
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

        SeatFiller::new(self, sent, accepted, seated).fill()
    }

    fn own_site(&self, seat: SeatIndex) -> Site {
        self.seats[seat.index()]
    }

    fn vacant_seats(&self, seated: &[Option<Person>]) -> impl Iterator<Item = SeatIndex> {
        SeatIndex::all(self.seats.len()).filter(move |&seat| member_in(seat, seated).is_none())
    }

    /// The panel as it is expected to be: members as they are, and vacant seats at their own sites.
    fn expected_tally(&self, seated: &[Option<Person>]) -> Tally<'_> {
        let panel: Vec<Site> = SeatIndex::all(self.seats.len())
            .map(|seat| match member_in(seat, seated) {
                Some(member) => member.site,
                None => self.own_site(seat),
            })
            .collect();

        let tally = Tally::new(self.population, &panel);
        match self.ahead {
            Some(ahead) => tally.with_account(ahead),
            None => tally,
        }
    }

    /// Whether a list puts mending before small differences in distance, and before a quick end.
    fn mends_first(&self) -> bool {
        self.ahead.is_some() && !self.population.categories().is_empty()
    }

    fn rings_around(&self, site: Site) -> Rings<'a> {
        let width = if self.mends_first() { WIDE_RING } else { 1 };
        Rings::new(self.population, site, width)
    }
}

fn member_in(seat: SeatIndex, seated: &[Option<Person>]) -> Option<Person> {
    *seated.get(seat.index())?
}

/// The fewest letters that fill a seat nine times in ten, if each is accepted at this rate.
///
/// A rate of 0 counts as 1.
pub fn letters_per_seat(acceptance_per_mille: u32) -> u32 {
    // A probability of 1, in fixed point.
    const CERTAIN: u64 = 1_000_000_000_000_000;

    let declining_per_mille = u64::from(1000 - acceptance_per_mille.clamp(1, 1000));

    let mut letters = 0;
    let mut chance_that_all_decline = CERTAIN;
    while chance_that_all_decline > CERTAIN / 10 {
        chance_that_all_decline = chance_that_all_decline * declining_per_mille / 1000;
        letters += 1;
    }
    letters
}
