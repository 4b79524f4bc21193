//! Turns seats into people: the drawn panel, waves of letters and seatings.
//!
//! The daemon, the verifier and rehearsals all come through here. `sortition` orders the lists;
//! this file tells it who is available, and translates between its people and the register's rows.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::event::TermTimes;
use super::member::{Member, Seating};
use super::register::{Moment, Register, Snapshot};
use super::reply::Reply;
use super::rest;
use super::term::{ListBasis, Term, TermKind};
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::limits;
use crate::numbering::CycleNumber;
use crate::sortition::{Calling, Letter, Person, Roll, Seed, Version};

/// Who can be called for one term, given the register and all other terms.
pub struct CallLists<'a> {
    register: &'a Register,
    /// The moment of the register that says who is still there.
    moment: Moment,
    /// The register that the term was drawn from.
    snapshot: &'a Snapshot,
    version: Version,
    /// Those who cannot be called, because of this term or another.
    taken: BTreeSet<Member>,
    /// The households of those who sit at the same time, for another term.
    sitting_households: BTreeSet<u64>,
}

/// Where a term stands among the others.
#[derive(Clone, Copy)]
pub struct TermContext<'a> {
    pub cycle: CycleNumber,
    pub version: Version,
    pub kind: TermKind,
    pub terms: &'a [Arc<Term>],
    /// Its place in `terms`, or just past their end if it is not released yet.
    pub position: usize,
    pub seats: usize,
    /// Given only under `rolling`: the other methods count overlaps in terms alone.
    pub times: Option<TermTimes>,
}

impl<'a> CallLists<'a> {
    pub fn new(
        register: &'a Register,
        moment: Moment,
        snapshot: &'a Snapshot,
        context: TermContext<'_>,
    ) -> Self {
        let TermContext {
            cycle,
            version,
            kind,
            terms,
            position,
            seats,
            times,
        } = context;
        let settings = &snapshot.view.rules.settings;
        let mut sitting_households = BTreeSet::new();

        let (mut taken, rest_terms) = match kind {
            TermKind::FromRegister => (cooling_off(terms, cycle, settings.cooling_off), None),
            TermKind::Rolling => {
                let eligible = snapshot.population.total();
                let rest_terms =
                    rest::rest_terms_after(&terms[..position], settings, seats, eligible);
                (BTreeSet::new(), Some(rest_terms.to_usize()))
            }
        };

        // No cycle, period or tenure reaches further than this.
        let near =
            position.saturating_sub(limits::TERMS)..terms.len().min(position + limits::TERMS);
        for other_position in near.filter(|&other| other != position) {
            let other = &terms[other_position];

            // Nobody is called twice in one cycle, or under `rolling` within the period.
            let is_too_near = match rest_terms {
                Some(rest_terms) => other_position.abs_diff(position) < rest_terms,
                None => other.cycle == cycle,
            };
            if is_too_near {
                taken.extend(&other.drawn);
                taken.extend(other.served().map(|(_, member)| member));
            }

            // Two terms overlap if the earlier one's members still sit when the later one starts.
            let earlier_serves = if other_position < position {
                other.view.rules.settings.serves
            } else {
                settings.serves
            };
            let overlaps_in_terms = other_position.abs_diff(position) < earlier_serves.to_usize();

            // Once the schedule has been shortened, old terms last for more of the new ones.
            let overlaps_in_time = (times.zip(other.times))
                .is_some_and(|(own, other)| own.starts < other.ends && other.starts < own.ends);

            if overlaps_in_terms || overlaps_in_time {
                for (_, member) in other.holders() {
                    taken.insert(member);
                    sitting_households.extend(register.household(
                        &snapshot.view,
                        member.row,
                        moment,
                    ));
                }
            }
        }

        Self {
            register,
            moment,
            snapshot,
            version,
            taken,
            sitting_households,
        }
    }

    /// Those who cannot be called because of their own part in another term.
    pub fn taken(&self) -> impl Iterator<Item = Member> {
        self.taken.iter().copied()
    }

    /// The drawn panel, by seat.
    pub fn draw(&self, seed: Seed, basis: &ListBasis) -> Result<Vec<Member>> {
        let people = self.calling(seed, basis).first_calls()?;
        let members = people
            .into_iter()
            .map(|person| self.snapshot.member(person));
        Ok(members.collect())
    }

    /// The next letters for the vacant seats. Before the first wave, every seat counts as vacant.
    pub fn next_wave(mut self, term: &Term, per_seat: u32) -> Result<Vec<Seating>> {
        self.pass_over_leavers(term);

        let all_vacant = vec![None; term.seated.len()];
        let seated = if term.waves == 0 {
            &all_vacant
        } else {
            &term.seated
        };
        self.next_on_lists(term, term.invited(), seated, per_seat)
    }

    /// Who takes the vacant seats: the first on each list who accepted.
    ///
    /// In a term without invitations nobody is asked, so it is simply the next on the list.
    pub fn fill_vacancies(mut self, term: &Term) -> Result<Vec<Seating>> {
        self.pass_over_leavers(term);
        if term.waves == 0 {
            return self.next_on_lists(term, term.served(), &term.seated, 1);
        }

        let sent = self.letters(term.invited())?;
        let replies = term.letters.iter().map(|letter| letter.reply);
        let accepted = sent
            .iter()
            .zip(replies)
            .filter(|(_, reply)| *reply == Some(Reply::Accepted))
            .map(|(letter, _)| letter.person)
            .collect();

        let seated = self.holders(&term.seated)?;
        let seatings = self.seat_the_late_last(term, &sent, &accepted, seated);
        Ok(self.seatings(seatings))
    }

    /// A late yes gets only a seat that nobody who accepted in time can take.
    fn seat_the_late_last(
        &self,
        term: &Term,
        sent: &[Letter],
        accepted: &BTreeSet<Person>,
        mut seated: Vec<Option<Person>>,
    ) -> Vec<Letter> {
        let calling = self.calling_for(term);
        let late = &term.corrections.late;

        let mut in_time = accepted.clone();
        in_time.retain(|&person| !late.contains(&self.snapshot.member(person)));
        let mut seatings = calling.seat(sent, &in_time, &seated);

        if in_time.len() < accepted.len() {
            for seating in &seatings {
                seated[seating.seat.index()] = Some(seating.person);
            }
            seatings.extend(calling.seat(sent, accepted, &seated));
            seatings.sort_by_key(|seating| seating.seat);
        }
        seatings
    }

    /// Whether somebody is available, and lives with none of the term's other members.
    pub fn could_sit(&self, term: &Term, member: Member) -> Result<bool> {
        let view = &self.snapshot.view;
        let household_of = |member: Member| self.register.household(view, member.row, self.moment);

        let lives_with_a_member = household_of(member).is_some_and(|household| {
            let mut others = term.holders().filter(|&(_, other)| other != member);
            others.any(|(_, other)| household_of(other) == Some(household))
        });
        Ok(self.available(self.person(member)?) && !lives_with_a_member)
    }

    pub fn available_among(&self, members: Vec<Member>) -> Result<Vec<Member>> {
        let mut available = Vec::new();
        for member in members {
            if self.available(self.person(member)?) {
                available.push(member);
            }
        }
        Ok(available)
    }

    fn pass_over_leavers(&mut self, term: &Term) {
        let leavers = term.departures.iter().map(|departure| departure.member);
        self.taken.extend(leavers);
    }

    /// The next `per_seat` people for each vacant seat, after those who were already `called`.
    fn next_on_lists(
        &self,
        term: &Term,
        called: impl Iterator<Item = Seating>,
        seated: &[Option<Member>],
        per_seat: u32,
    ) -> Result<Vec<Seating>> {
        let drawn = term.drawn.iter().map(|&member| self.person(member));
        let drawn = drawn.collect::<Result<Vec<_>>>()?;
        let sent = self.letters(called)?;
        let seated = self.holders(seated)?;

        let letters = self
            .calling_for(term)
            .next_wave(&drawn, &sent, &seated, per_seat);
        Ok(self.seatings(letters))
    }

    fn calling_for<'b>(&'b self, term: &'b Term) -> Calling<'b> {
        self.calling(term.seed, &term.basis)
    }

    fn calling<'b>(&'b self, seed: Seed, basis: &'b ListBasis) -> Calling<'b> {
        let (sites, ahead) = match basis {
            ListBasis::Sites(sites) => (sites, None),
            ListBasis::Rolled { sites, ahead } => (sites, Some(ahead.as_slice())),
        };

        Calling {
            version: self.version,
            population: &self.snapshot.population,
            seed,
            seats: sites,
            ahead,
            roll: self,
        }
    }

    fn person(&self, member: Member) -> Result<Person> {
        let absent = || Error::internal("somebody on a call list is not in the term's register");
        self.snapshot
            .person(self.register, member)
            .ok_or_else(absent)
    }

    fn letters(&self, seatings: impl Iterator<Item = Seating>) -> Result<Vec<Letter>> {
        let letter = |(seat, member)| {
            Ok(Letter {
                seat,
                person: self.person(member)?,
            })
        };
        seatings.map(letter).collect()
    }

    fn holders(&self, seated: &[Option<Member>]) -> Result<Vec<Option<Person>>> {
        let person = |holder: &Option<Member>| holder.map(|member| self.person(member)).transpose();
        seated.iter().map(person).collect()
    }

    fn seatings(&self, letters: Vec<Letter>) -> Vec<Seating> {
        let seating = |letter: Letter| (letter.seat, self.snapshot.member(letter.person));
        letters.into_iter().map(seating).collect()
    }
}

impl Roll for CallLists<'_> {
    fn available(&self, person: Person) -> bool {
        let member = self.snapshot.member(person);
        let view = &self.snapshot.view;

        let still_eligible =
            member.nth <= self.register.still_eligible(view, member.row, self.moment);
        let household_sits = self
            .register
            .household(view, member.row, self.moment)
            .is_some_and(|household| self.sitting_households.contains(&household));
        still_eligible && !household_sits && !self.taken.contains(&member)
    }

    fn household(&self, person: Person) -> Option<u64> {
        let member = self.snapshot.member(person);
        self.register
            .household(&self.snapshot.view, member.row, self.moment)
    }
}

/// Those who served in the last `cycles` cycles before `cycle`. Cycles without a term do not count.
pub fn cooling_off(terms: &[Arc<Term>], cycle: CycleNumber, cycles: u32) -> BTreeSet<Member> {
    let earlier: BTreeSet<CycleNumber> = terms
        .iter()
        .map(|term| term.cycle)
        .filter(|&other| other < cycle)
        .collect();
    let recent: BTreeSet<CycleNumber> = earlier.into_iter().rev().take(cycles.to_usize()).collect();

    terms
        .iter()
        .filter(|term| recent.contains(&term.cycle))
        .flat_map(|term| term.served())
        .map(|(_, member)| member)
        .collect()
}
