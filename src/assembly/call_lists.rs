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
use super::volunteers::{PoolBasis, PoolLists, SeatHolders};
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
    /// Given only under a planless method: the other methods count overlaps in terms alone.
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

        let cooling_off = || cooling_off(terms, cycle, settings.cooling_off);
        let rest_terms = || {
            let eligible = snapshot.population.total();
            rest::rest_terms_after(&terms[..position], settings, seats, eligible).to_usize()
        };
        let (mut taken, rest_terms) = match kind {
            TermKind::FromRegister => (cooling_off(), None),
            TermKind::Rolling => (BTreeSet::new(), Some(rest_terms())),
            TermKind::FromVolunteers => (cooling_off(), Some(rest_terms())),
        };

        // No cycle, period or tenure reaches further than this.
        let near =
            position.saturating_sub(limits::TERMS)..terms.len().min(position + limits::TERMS);
        for other_position in near.filter(|&other| other != position) {
            let other = &terms[other_position];

            // Nobody is called twice in one cycle, or under a planless method within the period.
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

    /// Those who are in the snapshot, but would be passed over.
    pub fn could_not_sit(&self) -> BTreeSet<Member> {
        let mut members = self.taken.clone();
        if self.has_addresses() {
            members.extend(self.taken().map(|member| Member { nth: 1, ..member }));
        }

        // Rows that have a household are one person each.
        if !self.sitting_households.is_empty() {
            let rows = self.register.present_at(self.snapshot.view.moment);
            let people = rows.map(|record| Member {
                row: record.row,
                nth: 1,
            });
            members.extend(people.filter(|&member| self.household_sits(member)));
        }
        members
    }

    pub fn is_available(&self, member: Member) -> bool {
        let view = &self.snapshot.view;
        let still_eligible = self.register.still_eligible(view, member.row, self.moment);

        // Nobody can tell whether somebody at an address is the one who sat, so all of it rests.
        let (nth, namesakes) = match self.has_addresses() {
            true => (
                1,
                Member { nth: 0, ..member }..=Member {
                    nth: u64::MAX,
                    ..member
                },
            ),
            false => (member.nth, member..=member),
        };
        nth <= still_eligible
            && !self.household_sits(member)
            && self.taken.range(namesakes).next().is_none()
    }

    pub fn household_of(&self, member: Member) -> Option<u64> {
        let household = self
            .register
            .household(&self.snapshot.view, member.row, self.moment);
        household.or_else(|| self.has_addresses().then_some(member.row.0.into()))
    }

    fn household_sits(&self, member: Member) -> bool {
        let household = self.household_of(member);
        household.is_some_and(|household| self.sitting_households.contains(&household))
    }

    fn has_addresses(&self) -> bool {
        self.snapshot.view.rules.settings.has_addresses()
    }

    /// The lists of a term from volunteers.
    pub fn of_pool<'b>(&self, basis: &'b PoolBasis, seed: &Seed) -> PoolLists<'b> {
        let is_available = |member| self.is_available(member);
        PoolLists::new(basis, seed, is_available, |member| {
            self.household_of(member)
        })
    }

    /// The drawn panel, by seat.
    pub fn draw(&self, seed: Seed, basis: &ListBasis) -> Result<Vec<Member>> {
        let people = self.calling(seed, basis)?.first_calls()?;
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
        if term.waves == 0 {
            return self.next_without_letters(term, 1);
        }
        self.pass_over_leavers(term);

        let letters = term.letters.iter();
        let accepted = letters.filter(|letter| letter.reply == Some(Reply::Accepted));
        let accepted = Vec::from_iter(accepted.map(|letter| letter.member));

        // A late yes gets only a seat that nobody who accepted in time can take.
        let mut in_time = accepted.clone();
        in_time.retain(|member| !term.corrections.late.contains(member));
        let mut seatings = self.seat(term, &in_time, &term.seated)?;

        if in_time.len() < accepted.len() {
            let mut seated = term.seated.clone();
            for &(seat, member) in &seatings {
                seated[seat.index()] = Some(member);
            }
            seatings.extend(self.seat(term, &accepted, &seated)?);
            seatings.sort_by_key(|&(seat, _)| seat);
        }
        Ok(seatings)
    }

    /// The next `per_seat` people for each vacant seat of a term without invitations.
    pub fn next_without_letters(mut self, term: &Term, per_seat: u32) -> Result<Vec<Seating>> {
        self.pass_over_leavers(term);
        self.next_on_lists(term, term.served(), &term.seated, per_seat)
    }

    /// Who of those who have `accepted` takes the seats that are vacant in `seated`.
    fn seat(
        &self,
        term: &Term,
        accepted: &[Member],
        seated: &[Option<Member>],
    ) -> Result<Vec<Seating>> {
        let accepted = accepted.iter().copied();

        if let ListBasis::Pool(basis) = &term.basis {
            let called = term.invited().map(|(_, member)| member);
            let lists = self.of_pool(basis, &term.seed);
            return Ok(lists.seat(&seats_of(term, seated), called, accepted));
        }

        let sent = self.letters(term.invited())?;
        let accepted = accepted
            .map(|member| self.person(member))
            .collect::<Result<_>>()?;
        let seatings = self
            .calling_for(term)?
            .seat(&sent, &accepted, &self.holders(seated)?);
        Ok(self.seatings(seatings))
    }

    /// Whether somebody is available, and lives with none of the term's other members.
    pub fn could_sit(&self, term: &Term, member: Member) -> bool {
        let lives_with_a_member = self.household_of(member).is_some_and(|household| {
            let mut others = term.holders().filter(|&(_, other)| other != member);
            others.any(|(_, other)| self.household_of(other) == Some(household))
        });
        self.is_available_for(term, member) && !lives_with_a_member
    }

    /// A volunteer whose details are erased could not be reached.
    pub fn is_available_for(&self, term: &Term, member: Member) -> bool {
        let is_forgotten =
            matches!(&term.basis, ListBasis::Pool(basis) if basis.forgotten.contains(&member));
        self.is_available(member) && !is_forgotten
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
        if let ListBasis::Pool(basis) = &term.basis {
            let called = called.map(|(_, member)| member);
            let lists = self.of_pool(basis, &term.seed);
            return Ok(lists.next_wave(&seats_of(term, seated), called, per_seat));
        }

        let drawn = term.drawn.iter().map(|&member| self.person(member));
        let drawn = drawn.collect::<Result<Vec<_>>>()?;
        let sent = self.letters(called)?;
        let seated = self.holders(seated)?;

        let letters = self
            .calling_for(term)?
            .next_wave(&drawn, &sent, &seated, per_seat);
        Ok(self.seatings(letters))
    }

    fn calling_for<'b>(&'b self, term: &'b Term) -> Result<Calling<'b>> {
        self.calling(term.seed, &term.basis)
    }

    fn calling<'b>(&'b self, seed: Seed, basis: &'b ListBasis) -> Result<Calling<'b>> {
        let (sites, ahead) = match basis {
            ListBasis::Sites(sites) => (sites, None),
            ListBasis::Rolled { sites, ahead } => (sites, Some(ahead.as_slice())),
            ListBasis::Pool(_) => return Err(Error::internal("a pool's lists have no sites")),
        };

        Ok(Calling {
            version: self.version,
            population: &self.snapshot.population,
            seed,
            seats: sites,
            ahead,
            roll: self,
        })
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
        self.is_available(self.snapshot.member(person))
    }

    fn household(&self, person: Person) -> Option<u64> {
        self.household_of(self.snapshot.member(person))
    }
}

fn seats_of<'a>(term: &'a Term, seated: &'a [Option<Member>]) -> SeatHolders<'a> {
    SeatHolders {
        drawn: &term.drawn,
        seated,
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

/// Changes since the announcement could have been aimed at somebody, so the log counts those whom
/// they kept off the panel.
pub fn passed_over(as_announced: &[Member], drawn: &[Member]) -> u32 {
    let drawn = BTreeSet::from_iter(drawn);
    let kept_off = as_announced.iter().filter(|member| !drawn.contains(member));
    kept_off.count().to_u32()
}
