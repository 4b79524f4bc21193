//! Whom changes of the register kept from a letter or a seat, after their term was drawn.
//!
//! A term's call lists are fixed, so this needs no estimate: they are read again with the register
//! as it was announced.

use std::collections::BTreeSet;

use super::call_lists::CallLists;
use super::member::{Member, Seating};
use super::register::Moment;
use super::state::Assembly;
use super::term::Term;
use crate::convert::Convert;
use crate::error::Result;
use crate::numbering::RowIndex;

/// How many more people of each list count as next in line, behind those who would have been called.
const NEXT_IN_LINE: u32 = 8;

/// The head of a term's call lists at one step.
pub struct Line {
    pub next: Vec<Member>,
    /// How many of them cannot be called now.
    pub unavailable: u64,
    /// Those among these who would have had a seat.
    pub kept_from_a_seat: Vec<Member>,
}

impl Assembly {
    /// For the wave that the term at `position` has just had, and lacked `before`, had the register
    /// stayed as it was at a `moment`.
    pub fn line_for_letters(
        &self,
        position: usize,
        before: &Term,
        per_seat: u32,
        moment: Moment,
    ) -> Result<Line> {
        let per_seat = per_seat.saturating_add(NEXT_IN_LINE);
        let wave =
            self.with_call_lists_at(position, moment, |lists| lists.next_wave(before, per_seat))?;
        let next = Vec::from_iter(wave.into_iter().map(|(_, member)| member));

        self.with_call_lists(position, |lists| {
            let out = next.iter().filter(|&&member| !lists.is_available(member));
            Ok(Line {
                unavailable: out.count().to_u64(),
                next,
                kept_from_a_seat: Vec::new(),
            })
        })
    }

    /// Those drawn who had no letter in the first wave, and whose row has changed. A clerk knows who
    /// they are, and a shared address keeps all but one of them from a small wave.
    pub fn drawn_but_not_asked(&self, position: usize) -> u64 {
        let term = &self.terms[position];
        let asked: BTreeSet<Member> = term.invited().map(|(_, member)| member).collect();

        let not_asked = term.drawn.iter().filter(|member| !asked.contains(member));
        let changed = not_asked.filter(|member| !self.is_as_announced(position, member.row));
        changed.count().to_u64()
    }

    /// For the seats that the term at `position` has just tried to fill.
    pub fn line_for_seats(&self, position: usize, before: &Term) -> Result<Line> {
        let after = &self.terms[position];
        let unfilled = after.without_arrivals_since(before);

        let members = |seatings: Vec<Seating>| seatings.into_iter().map(|(_, member)| member);
        let would_sit =
            self.with_announced_lists(position, |lists| lists.fill_vacancies(&unfilled))?;
        let in_line: Vec<Member> = if unfilled.waves > 0 {
            unfilled.reserve()
        } else {
            let next = |lists: CallLists| lists.next_without_letters(&unfilled, 1 + NEXT_IN_LINE);
            members(self.with_announced_lists(position, next)?).collect()
        };

        let could = |lists: CallLists| Ok(those_who_could_sit(&lists, after, &in_line));
        let then = self.with_announced_lists(position, could)?;
        let now = self.with_call_lists(position, could)?;
        let unavailable: BTreeSet<Member> = then.difference(&now).copied().collect();

        Ok(Line {
            next: Vec::from_iter(then),
            unavailable: unavailable.len().to_u64(),
            kept_from_a_seat: Vec::from_iter(
                members(would_sit).filter(|it| unavailable.contains(it)),
            ),
        })
    }

    /// Whether the register says of a row what it said when the term at `position` was announced,
    /// as far as a call list reads it.
    pub fn is_as_announced(&self, position: usize, row: RowIndex) -> bool {
        let view = &self.terms[position].view;
        let at = |moment| {
            let is_eligible = self.register.still_eligible(view, row, moment) > 0;
            (is_eligible, self.register.household(view, row, moment))
        };
        at(self.register.moment()) == at(view.moment)
    }

    fn with_announced_lists<T>(
        &self,
        position: usize,
        call: impl FnOnce(CallLists<'_>) -> Result<T>,
    ) -> Result<T> {
        self.with_call_lists_at(position, self.terms[position].view.moment, call)
    }
}

fn those_who_could_sit(lists: &CallLists, term: &Term, people: &[Member]) -> BTreeSet<Member> {
    let could_sit = |&member: &Member| lists.could_sit(term, member);
    people.iter().copied().filter(could_sit).collect()
}
