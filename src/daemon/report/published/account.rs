//! The published account: the sum of the published panels, and of small panels taken together.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::people::{Group, People};
use super::tally::{Row, Tally, seats_off};
use super::terms::Terms;
use crate::api::proto::{Account, AccountPoint, Balance, SmallGroup};
use crate::assembly::account::{Count, to_millionths};
use crate::convert::Convert;
use crate::daemon::report::account::FOLLOWED;
use crate::daemon::report::history::terms_a_point;

/// Of all the `terms`. There is none before the first.
pub fn of(terms: &Terms) -> Option<Account> {
    let people = terms.people.last()?;
    let length = terms.people.len();
    let panel_size = f64::from(terms.state.timeline.terms[length - 1].seats);

    let followed = largest_small_groups(&terms.people, panel_size);
    let mut small_groups = Vec::from_iter(followed.iter().map(|&(feature, group)| SmallGroup {
        feature: feature.to_owned(),
        value: group.label.to_owned(),
        share: group.share,
        ..SmallGroup::default()
    }));

    let mut books = Books::new(terms);
    let mut history = Vec::new();
    for stretch in Vec::from_iter(0..length).chunks(terms_a_point(length)) {
        let points = stretch.iter().map(|&position| books.enter(position));
        history.extend(points.reduce(worse_of));

        for (wire, &(feature, group)) in small_groups.iter_mut().zip(&followed) {
            let seats = books.tally.seats_of(feature, group.key);
            wire.due.push(to_millionths(seats.due));
            wire.held.push(seats.held);
        }
    }

    let rows = books.tally.rows(people);
    let counted = books.counted.iter().enumerate();
    let held_back = counted.map(|(position, &count)| terms.held_back(position, count));
    Some(Account {
        terms: length.to_u32(),
        seats: books.tally.seats,
        seats_off: present_seats_off(&rows),
        balances: rows.iter().map(|row| balance(row, panel_size)).collect(),
        history,
        small_groups,
        people: terms.state.census(length - 1).people,
        seats_held_back: held_back.fold(0, u32::saturating_add),
    })
}

/// The account, as the terms go into it one by one.
struct Books<'a> {
    terms: &'a Terms<'a>,
    tally: Tally<'a>,
    /// By position, what the tally has of each term.
    counted: Vec<Option<&'a Count>>,
    /// By the position at which they go in, counts with the positions of their own terms.
    pooled: BTreeMap<usize, Vec<(usize, &'a Count)>>,
}

impl<'a> Books<'a> {
    fn new(terms: &'a Terms<'a>) -> Self {
        let mut pooled = BTreeMap::<usize, Vec<(usize, &Count)>>::new();
        for (own, term) in terms.state.public_counts().terms.iter().enumerate() {
            if let Some((position, count)) = &term.pooled {
                pooled.entry(*position).or_default().push((own, count));
            }
        }

        Self {
            terms,
            tally: Tally::default(),
            counted: vec![None; terms.people.len()],
            pooled,
        }
    }

    /// Takes in the next term, and says how the account then stands.
    fn enter(&mut self, position: usize) -> AccountPoint {
        let terms = self.terms;
        let people = &terms.people[position];

        let own = terms.public(position).seated.as_deref();
        let mut panel = Tally::default();
        if let Some(count) = own {
            panel.add(&terms.holdings(count), people);
            self.add(position, count);
        }
        for (earlier, count) in self.pooled.remove(&position).unwrap_or_default() {
            self.add(earlier, count);
        }

        let id = terms.state.timeline.terms[position].id;
        AccountPoint {
            terms: (position + 1).to_u32(),
            cycle: id.cycle.0,
            term: id.term.0,
            seats_off: present_seats_off(&self.tally.rows(people)),
            panel_seats_off: present_seats_off(&panel.rows(people)),
            panel_withheld: own.is_none(),
        }
    }

    fn add(&mut self, position: usize, count: &'a Count) {
        let terms = self.terms;
        self.counted[position] = Some(count);
        self.tally
            .add(&terms.holdings(count), &terms.people[position]);
    }
}

/// One point for both.
fn worse_of(earlier: AccountPoint, later: AccountPoint) -> AccountPoint {
    AccountPoint {
        seats_off: earlier.seats_off.max(later.seats_off),
        panel_seats_off: earlier.panel_seats_off.max(later.panel_seats_off),
        panel_withheld: earlier.panel_withheld && later.panel_withheld,
        ..later
    }
}

/// Each with its feature's name. One that was ever merged has no figures of its own for that time.
fn largest_small_groups<'a>(by_term: &[People<'a>], panel_size: f64) -> Vec<(&'a str, Group<'a>)> {
    let was_merged = |name: &str, key: Option<&str>| {
        let mut features = by_term.iter().flatten();
        features.any(|one| one.name == name && one.place_of(key) == one.place_of(None))
    };

    let mut small = Vec::new();
    for feature in by_term.last().into_iter().flatten() {
        let groups = feature.groups.iter().copied();
        let groups = groups.filter(|group| is_small(group, panel_size));
        small.extend(groups.map(|group| (feature.name, group)));
    }
    small.sort_by_key(|(_, group)| Reverse(group.people));

    let shown = small.into_iter();
    let shown = shown.filter(|(name, group)| !was_merged(name, group.key));
    shown.take(FOLLOWED).collect()
}

fn is_small(group: &Group, panel_size: f64) -> bool {
    group.key.is_some() && to_millionths(group.share * panel_size) < 1.0
}

fn present_seats_off(rows: &[Row]) -> f64 {
    to_millionths(seats_off(rows.iter().filter(|row| row.group.people > 0)))
}

fn balance(row: &Row, panel_size: f64) -> Balance {
    Balance {
        feature: row.feature.to_owned(),
        value: row.group.label.to_owned(),
        people: row.group.people,
        due: to_millionths(row.seats.due),
        held: row.seats.held,
        owed: to_millionths(row.seats.owed()),
        small: is_small(&row.group, panel_size),
    }
}
