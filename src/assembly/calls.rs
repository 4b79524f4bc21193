//! Turns seats into people: the drawn panel, waves of letters and seatings. The daemon, the verifier and rehearsals
//! all come through here.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::part::{Member, Seating};
use super::register::{Register, Snapshot};
use super::reply::Reply;
use super::term::Term;
use crate::error::{Error, Result};
use crate::population::Site;
use crate::sortition::{Calling, Letter, Person, Roll, Seed};

/// Who can be called for one term, given the register today and all other terms.
pub struct Calls<'a> {
    register: &'a Register,
    /// The moment of the register that says who is still there.
    moment: u32,
    snapshot: &'a Snapshot,
    taken: BTreeSet<Member>,
    sitting_households: BTreeSet<u64>,
}

/// Those who served in the last `cycles` cycles that had a term, before `cycle`.
pub fn cooling_off(terms: &[Arc<Term>], cycle: u32, cycles: u32) -> BTreeSet<Member> {
    let earlier: BTreeSet<u32> = terms
        .iter()
        .map(|term| term.cycle)
        .filter(|&other| other < cycle)
        .collect();
    let recent: BTreeSet<u32> = earlier.into_iter().rev().take(cycles as usize).collect();
    terms
        .iter()
        .filter(|term| recent.contains(&term.cycle))
        .flat_map(|term| term.served().map(|(_, member)| member))
        .collect()
}

impl<'a> Calls<'a> {
    /// For the term at `position` in `terms`, or just past their end.
    pub fn new(
        register: &'a Register,
        moment: u32,
        snapshot: &'a Snapshot,
        terms: &[Arc<Term>],
        cycle: u32,
        position: usize,
    ) -> Self {
        let settings = &snapshot.view.rules.settings;
        let mut taken = cooling_off(terms, cycle, settings.cooling_off);
        let mut sitting_households = BTreeSet::new();
        for (other_position, other) in terms
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != position)
        {
            if other.cycle == cycle {
                taken.extend(
                    other
                        .drawn
                        .iter()
                        .copied()
                        .chain(other.served().map(|(_, member)| member)),
                );
            }
            let earlier_serves = if other_position < position {
                other.view.rules.settings.serves
            } else {
                settings.serves
            };
            if other_position.abs_diff(position) < earlier_serves as usize {
                taken.extend(other.holders().map(|(_, member)| member));
                sitting_households.extend(
                    other
                        .holders()
                        .filter_map(|(_, member)| household(register, moment, member)),
                );
            }
        }
        Self {
            register,
            moment,
            snapshot,
            taken,
            sitting_households,
        }
    }

    fn calling<'b>(&'b self, seed: Seed, seats: &'b [Site]) -> Calling<'b> {
        Calling {
            version: crate::sortition::Version::First,
            population: &self.snapshot.population,
            seed,
            seats,
            roll: self,
        }
    }

    pub fn draw(&self, seed: Seed, sites: &[Site]) -> Result<Vec<Member>> {
        Ok(self
            .calling(seed, sites)
            .first_calls()?
            .into_iter()
            .map(|person| self.snapshot.member(person))
            .collect())
    }

    /// The next letters for the vacant seats. Before the first wave, every seat counts as vacant.
    pub fn wave(mut self, term: &Term, per_seat: u32) -> Result<Vec<Seating>> {
        let vacant = vec![None; term.seated.len()];
        let seated = if term.waves == 0 {
            &vacant
        } else {
            &term.seated
        };
        self.further(
            term,
            term.letters
                .iter()
                .map(|letter| (letter.seat, letter.member)),
            seated,
            per_seat,
        )
    }

    /// Who takes the vacant seats: the first on each list who accepted, or where nobody is asked, simply the next.
    pub fn seatings(mut self, term: &Term) -> Result<Vec<Seating>> {
        if term.waves == 0 {
            return self.further(term, term.served(), &term.seated, 1);
        }
        self.taken
            .extend(term.departures.iter().map(|departure| departure.member));
        let sent = self.letters(
            term.letters
                .iter()
                .map(|letter| (letter.seat, letter.member)),
        )?;
        let accepted = term
            .letters
            .iter()
            .zip(&sent)
            .filter(|(letter, _)| letter.reply == Some(Reply::Accepted));
        let accepted = accepted.map(|(_, letter)| letter.person).collect();
        Ok(self.named(self.calling(term.seed, &term.sites).seat(
            &sent,
            &accepted,
            &self.holders(&term.seated)?,
        )))
    }

    fn further(
        &mut self,
        term: &Term,
        sent: impl Iterator<Item = Seating>,
        seated: &[Option<Member>],
        per_seat: u32,
    ) -> Result<Vec<Seating>> {
        self.taken
            .extend(term.departures.iter().map(|departure| departure.member));
        let drawn = term
            .drawn
            .iter()
            .map(|&member| self.person(member))
            .collect::<Result<Vec<_>>>()?;
        let (sent, seated) = (self.letters(sent)?, self.holders(seated)?);
        Ok(self.named(
            self.calling(term.seed, &term.sites)
                .next_wave(&drawn, &sent, &seated, per_seat),
        ))
    }

    fn person(&self, member: Member) -> Result<Person> {
        self.snapshot
            .person(self.register, member)
            .ok_or_else(|| Error::internal("somebody on a call list is not in the term's register"))
    }

    fn letters(&self, seatings: impl Iterator<Item = Seating>) -> Result<Vec<Letter>> {
        seatings
            .map(|(seat, member)| {
                Ok(Letter {
                    seat,
                    person: self.person(member)?,
                })
            })
            .collect()
    }

    fn holders(&self, seated: &[Option<Member>]) -> Result<Vec<Option<Person>>> {
        seated
            .iter()
            .map(|holder| holder.map(|member| self.person(member)).transpose())
            .collect()
    }

    fn named(&self, letters: Vec<Letter>) -> Vec<Seating> {
        letters
            .into_iter()
            .map(|letter| (letter.seat, self.snapshot.member(letter.person)))
            .collect()
    }
}

impl Roll for Calls<'_> {
    fn available(&self, person: Person) -> bool {
        let member = self.snapshot.member(person);
        let still_eligible = self
            .register
            .at(member.row, self.moment)
            .is_some_and(|record| member.nth <= record.count && self.snapshot.view.admits(record));
        let household_sits = household(self.register, self.moment, member)
            .is_some_and(|household| self.sitting_households.contains(&household));
        still_eligible && !household_sits && !self.taken.contains(&member)
    }

    fn household(&self, person: Person) -> Option<u64> {
        household(self.register, self.moment, self.snapshot.member(person))
    }
}

fn household(register: &Register, moment: u32, member: Member) -> Option<u64> {
    register
        .last_known(member.row, moment)
        .map(|record| record.household)
        .filter(|&household| household != 0)
}
