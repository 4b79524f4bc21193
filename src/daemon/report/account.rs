//! The part of a report that gives the account: seats due and held since the first term.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::history::{Followed, History};
use crate::api::proto::{self, SmallGroup};
use crate::assembly::account::{Account, Balance, Line, SEAT, in_seats, whole_seats};
use crate::assembly::state::Assembly;
use crate::convert::Convert;

/// How many small groups are followed term by term.
pub const FOLLOWED: usize = 6;

/// A value that somebody had in the last term.
struct Present<'a> {
    /// Its balance is that of all terms.
    line: Line<'a>,
    people: u64,
    is_small: bool,
}

/// The account of the first so many `terms`. There is none before the first.
pub fn of_terms(state: &Assembly, terms: usize, history: &mut History) -> Option<proto::Account> {
    let last = terms.checked_sub(1)?;

    let mut account = state.account();
    for later in terms..state.terms.len() {
        account.take_back(state.term_lines(later));
    }

    let present = present_values(state, &account, last);
    let followed = largest_small_groups(&present);
    let names = followed.iter().map(|value| Followed {
        feature: value.line.feature.to_owned(),
        key: value.line.key.to_owned(),
    });
    history.update(state, account.clone(), terms, names.collect());

    let all_people = state.census(last).people.max(1);
    let small_group = |(index, value): (usize, &&Present)| SmallGroup {
        feature: value.line.feature.to_owned(),
        value: value.line.label.to_owned(),
        share: value.people.to_f64() / all_people.to_f64(),
        ..history.of_followed(index)
    };
    let seats = (0..terms).map(|position| state.counted_seats(position));

    Some(proto::Account {
        terms: terms.to_u32(),
        seats: seats.fold(0, u32::saturating_add),
        people: state.census(last).people,
        seats_off: history.seats_off(),
        balances: balances(&account, &present),
        history: history.to_wire(state),
        small_groups: followed.iter().enumerate().map(small_group).collect(),
        seats_held_back: 0,
    })
}

fn present_values<'a>(state: &'a Assembly, account: &Account, last: usize) -> Vec<Present<'a>> {
    let shares = state.census(last).shares(state.timeline.terms[last].seats);

    let present = shares.map(|(in_a_panel, people)| Present {
        line: Line {
            balance: account.balance(in_a_panel.feature, in_a_panel.key),
            ..in_a_panel
        },
        people,
        is_small: in_a_panel.balance.due < SEAT,
    });
    present.collect()
}

/// They are chosen by size alone, never by how well they fared.
fn largest_small_groups<'a>(present: &'a [Present<'a>]) -> Vec<&'a Present<'a>> {
    let mut small: Vec<_> = present.iter().filter(|value| value.is_small).collect();
    small.sort_by_key(|value| Reverse(value.people));
    small.truncate(FOLLOWED);
    small
}

fn balances(account: &Account, present: &[Present]) -> Vec<proto::Balance> {
    let mut balances = Vec::new();
    let mut listed = BTreeSet::new();

    for value in present {
        listed.insert((value.line.feature, value.line.key));
        balances.push(proto::Balance {
            people: value.people,
            small: value.is_small,
            ..line_to_wire(value.line)
        });
    }

    // A value that only later cycles have is in the account too, with nothing to its name.
    for line in account.lines() {
        if line.balance != Balance::default() && !listed.contains(&(line.feature, line.key)) {
            balances.push(line_to_wire(line));
        }
    }
    balances
}

fn line_to_wire(line: Line) -> proto::Balance {
    proto::Balance {
        feature: line.feature.to_owned(),
        value: line.label.to_owned(),
        due: in_seats(line.balance.due),
        held: whole_seats(line.balance.held),
        owed: in_seats(line.balance.owed()),
        ..proto::Balance::default()
    }
}
