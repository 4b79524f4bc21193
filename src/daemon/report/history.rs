//! The account after each term, kept from one report to the next.
//!
//! It is worked out backwards from the latest account, and only as far as a term has changed.

use std::sync::Arc;

use super::masking::is_merged;
use crate::api::proto::{AccountPoint, SmallGroup};
use crate::assembly::account::{Account, Balance, in_seats, whole_seats};
use crate::assembly::census::Census;
use crate::assembly::register::NamesInForce;
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::convert::Convert;

/// With this many, a chart has a point every few pixels.
const MOST_POINTS: usize = 200;

#[derive(Default)]
pub struct History {
    followed: Vec<Followed>,
    /// Those that the points were worked out under.
    names: NamesInForce,
    /// By position.
    points: Vec<Point>,
}

/// A value whose balance is noted after every term.
#[derive(Clone, PartialEq)]
pub struct Followed {
    pub feature: String,
    pub key: String,
}

struct Point {
    /// Whatever changes a term's seats puts another in its place.
    term: Arc<Term>,
    seats_off: i64,
    panel_seats_off: i64,
    /// One for each followed value.
    balances: Vec<Balance>,
    is_merged: Vec<bool>,
}

impl History {
    /// `account` is that of the first so many `terms`.
    pub fn update(
        &mut self,
        state: &Assembly,
        mut account: Account,
        terms: usize,
        followed: Vec<Followed>,
    ) {
        let names = state.register.names().in_force(&state.timeline.settings);
        if followed != self.followed || names != self.names {
            self.names = names;
            self.points.clear();
            self.followed = followed;
        }
        let known = self.points.iter().zip(&state.terms[..terms]);
        let unchanged = known.take_while(|(point, term)| Arc::ptr_eq(&point.term, term));
        self.points.truncate(unchanged.count());

        let mut newest_first = Vec::new();
        for position in (self.points.len()..terms).rev() {
            newest_first.push(self.point(state, &account, position));
            account.take_back(state.term_lines(position));
        }
        self.points.extend(newest_first.into_iter().rev());
    }

    fn point(&self, state: &Assembly, account: &Account, position: usize) -> Point {
        let mut seats_off = 0;
        let mut panel_seats_off = 0;
        for line in state.term_lines(position) {
            let so_far = account.balance(line.feature, line.key);
            seats_off = seats_off.max(so_far.owed().saturating_abs());
            panel_seats_off = panel_seats_off.max(line.balance.owed().saturating_abs());
        }

        let balance = |value: &Followed| account.balance(&value.feature, &value.key);
        let is_merged = |value| is_merged_in(state.census(position), value);
        Point {
            term: state.terms[position].clone(),
            seats_off,
            panel_seats_off,
            balances: self.followed.iter().map(balance).collect(),
            is_merged: self.followed.iter().map(is_merged).collect(),
        }
    }

    /// After the last term.
    pub fn seats_off(&self) -> f64 {
        in_seats(self.points.last().map_or(0, |point| point.seats_off))
    }

    pub fn to_wire(&self, state: &Assembly) -> Vec<AccountPoint> {
        let mut wire = Vec::new();
        let mut terms = 0;

        for stretch in self.stretches() {
            let largest = |gap: fn(&Point) -> i64| stretch.iter().map(gap).max().unwrap_or(0);
            terms += stretch.len();
            let last = state.timeline.terms[terms - 1].id;

            wire.push(AccountPoint {
                terms: terms.to_u32(),
                cycle: last.cycle.0,
                term: last.term.0,
                seats_off: in_seats(largest(|point| point.seats_off)),
                panel_seats_off: in_seats(largest(|point| point.panel_seats_off)),
                panel_withheld: false,
            });
        }
        wire
    }

    /// The figures of the followed value with this index, without its names.
    pub fn of_followed(&self, index: usize) -> SmallGroup {
        let ends = self.stretches().filter_map(<[Point]>::last);
        let balances = ends.map(|point| point.balances[index]);
        let (due, held) = balances
            .map(|balance| (in_seats(balance.due), whole_seats(balance.held)))
            .unzip();

        SmallGroup {
            due,
            held,
            ever_merged: self.points.iter().any(|point| point.is_merged[index]),
            ..SmallGroup::default()
        }
    }

    fn stretches(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunks(terms_a_point(self.points.len()))
    }
}

/// For how many terms each point stands, in a history of so many.
pub fn terms_a_point(terms: usize) -> usize {
    terms.div_ceil(MOST_POINTS).max(1)
}

/// Whether a reader who must not learn of single people finds the value merged in this term.
fn is_merged_in(census: &Census, value: &Followed) -> bool {
    let features = census.features.iter();
    let mut features = features.filter(|feature| feature.name == value.feature);

    features.any(|feature| {
        let mut values = feature.keys.iter().zip(is_merged(&feature.people));
        values.any(|(key, is_merged)| is_merged && *key == value.key)
    })
}
