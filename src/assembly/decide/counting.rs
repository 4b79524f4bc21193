//! Adds the public counts to a change that has been decided. They decide nothing themselves.

use std::collections::BTreeSet;

use crate::assembly::command::Change;
use crate::assembly::counts::{Headcount, Households, SeatCounts};
use crate::assembly::event::Event;
use crate::assembly::member::Member;
use crate::assembly::register::View;
use crate::assembly::reply::Reply;
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::term::{Invitation, Term};
use crate::convert::Convert;

impl Assembly {
    /// Those of the people in `view`, if its settings have a household rule.
    pub(super) fn households(&self, view: &View) -> Option<Households> {
        if view.rules.settings.household_columns.is_empty() {
            return None;
        }

        let records = self.register.present_at(view.moment);
        let rows = records.map(|record| (view.eligible_in(record), record.household()));
        Headcount::of(rows, true).households
    }

    /// The change is one of the seats of the term at `position`.
    pub(super) fn with_seat_counts(&self, position: usize, mut change: Change) -> Change {
        let term = &self.terms[position];
        let is_closing = matches!(change.event, Event::Closed { .. });

        if let Some(counts) = change.event.seat_counts_mut() {
            *counts = Some(SeatCounts {
                silent: if is_closing { silent(term) } else { 0 },
                passed_over: passed_over(term, is_closing, &change.sealed),
                left: self.left_of(&term.view),
            });
        }
        change
    }

    /// Those in `view` who are still eligible, unless the register is as it was then.
    fn left_of(&self, view: &View) -> Option<Headcount> {
        let register = &self.register;
        let now = register.moment();
        if now == view.moment {
            return None;
        }

        let has_households = !view.rules.settings.household_columns.is_empty();
        let rows = register.present_at(view.moment).map(|then| {
            if !register.has_changed_since(then.row, view.moment) {
                return (view.eligible_in(then), then.household());
            }

            let still = register.still_eligible(view, then.row, now);
            let household = has_households.then(|| register.household(view, then.row, now));
            (view.eligible_in(then).min(still), household.flatten())
        });
        Some(Headcount::of(rows, has_households))
    }
}

/// In the open wave. To record "no reply" is not to have an answer.
fn silent(term: &Term) -> u32 {
    let is_silent = |letter: &&Invitation| {
        !term.corrections.is_closed(letter.wave)
            && letter.reply.is_none_or(|reply| reply == Reply::Silent)
    };
    term.letters.iter().filter(is_silent).count().to_u32()
}

/// On each seat's list, those without a seat who stand before the last who has had one. Where
/// nobody has, they are those before the first who accepted, or else all.
fn passed_over(term: &Term, is_closing: bool, sealed: &[SealedLine]) -> u32 {
    let mut served: BTreeSet<Member> = term.served().map(|(_, member)| member).collect();
    if let Some(SealedLine::Seated(seatings)) = sealed.last() {
        served.extend(seatings.iter().map(|&(_, member)| member));
    }

    let mut lists = vec![Vec::new(); term.seated.len()];
    for letter in &term.letters {
        if is_closing || term.corrections.is_closed(letter.wave) {
            lists[letter.seat.index()].push(letter);
        }
    }

    let has_served = |letter: &&Invitation| served.contains(&letter.member);
    let on_list = |list: &Vec<&Invitation>| {
        let reached = (list.iter().rposition(has_served))
            .or_else(|| list.iter().position(|letter| letter.is_accepted()));
        let ahead = &list[..reached.unwrap_or(list.len())];
        ahead.iter().filter(|letter| !has_served(letter)).count()
    };
    lists.iter().map(on_list).sum::<usize>().to_u32()
}

/// Old entries lack the counts, so a `repeated` one keeps only those that the `logged` one has.
pub(super) fn drop_counts_not_in(logged: &Event, repeated: &mut Event) {
    if logged.seat_counts().is_none()
        && let Some(counts) = repeated.seat_counts_mut()
    {
        *counts = None;
    }

    let has_households = logged.register().is_some_and(|it| it.households.is_some());
    if !has_households && let Some(register) = repeated.register_mut() {
        register.households = None;
    }
}
