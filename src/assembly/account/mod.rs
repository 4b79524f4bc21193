//! Seats due and seats held for every category value since the first term, across cycles and
//! methods.
//!
//! A method may decide seats by it, so it is kept in integers. It knows values by name alone, and
//! so outlasts any change of features or bands.

mod bookkeeper;
mod counting;
mod public_counts;
mod renaming;

use std::collections::BTreeMap;

pub(super) use bookkeeper::Bookkeeper;
pub use counting::{Holdings, values_by_feature};
pub use public_counts::{Count, FEWEST, PublicCounts, PublicTerm};

use self::counting::account_key;
use super::census::Census;
use super::member::Member;
use super::register::{Register, Snapshot};
use crate::convert::Convert;

/// One seat, in the account's unit.
pub const SEAT: i64 = 1 << 32;

/// What one value has come to. Both figures are in parts of a [`SEAT`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Balance {
    /// Each term's filled seats times the value's share of that term's people, added up.
    pub due: i64,
    pub held: i64,
}

/// The balance of every value that any term has known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Account {
    /// By the feature's name, and then by the value's key.
    features: BTreeMap<String, BTreeMap<String, Entry>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    /// As it was first spelled.
    label: String,
    balance: Balance,
}

/// One value in an account.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line<'a> {
    pub feature: &'a str,
    /// What tells it from the feature's other values, in every term.
    pub key: &'a str,
    pub label: &'a str,
    pub balance: Balance,
}

impl Balance {
    /// Below zero if it has held more than its share.
    pub fn owed(self) -> i64 {
        self.due.saturating_sub(self.held)
    }

    /// It saturates because stored lines are applied unchecked. Real sums stay far below that.
    pub fn plus(self, other: Self) -> Self {
        Self {
            due: self.due.saturating_add(other.due),
            held: self.held.saturating_add(other.held),
        }
    }

    fn reversed(self) -> Self {
        Self {
            due: -self.due,
            held: -self.held,
        }
    }
}

impl Account {
    /// What later terms can repay to each value of each of the snapshot's categories, in their order.
    pub fn owed_in(&self, snapshot: &Snapshot) -> Vec<Vec<i64>> {
        let features = &snapshot.view.rules.settings.features;

        let mut owed = Vec::new();
        for column in snapshot.population.categories() {
            let names = column.keys.iter().zip(&column.labels);
            let keys = names.map(|(key, label)| account_key(&features[column.feature], key, label));
            let amounts = Vec::from_iter(keys.map(|key| self.balance(&column.name, key).owed()));
            owed.push(adding_up_to_zero(&amounts, &column.people));
        }
        owed
    }

    /// The same for the values of the feature at this place in a census.
    pub fn owed_among(&self, census: &Census, place: usize) -> Vec<i64> {
        let feature = &census.features[place];
        let amounts = feature
            .keys
            .iter()
            .map(|key| self.balance(&feature.name, key).owed());
        adding_up_to_zero(&Vec::from_iter(amounts), feature.proportions())
    }

    /// Adds a term whose `members` were drawn from `snapshot`, where there is no log to follow.
    pub fn add_term(&mut self, register: &Register, snapshot: &Snapshot, members: &[Member]) {
        let holdings = Holdings::of(register, &snapshot.view, members);
        self.add(holdings.lines(&Census::of(snapshot)));
    }

    /// Zero for a value that it has never seen.
    pub fn balance(&self, feature: &str, key: &str) -> Balance {
        let values = self.features.get(feature);
        let entry = values.and_then(|values| values.get(key));
        entry.map(|entry| entry.balance).unwrap_or_default()
    }

    /// In order of feature and key.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        self.features.iter().flat_map(|(feature, values)| {
            values.iter().map(move |(key, entry)| Line {
                feature,
                key,
                label: &entry.label,
                balance: entry.balance,
            })
        })
    }

    pub fn add<'a>(&mut self, lines: impl Iterator<Item = Line<'a>>) {
        for line in lines {
            // Nearly every value is known already, and then no name is copied.
            let values = self.features.get_mut(line.feature);
            if let Some(entry) = values.and_then(|values| values.get_mut(line.key)) {
                entry.balance = entry.balance.plus(line.balance);
                continue;
            }

            let entry = Entry {
                label: line.label.to_owned(),
                balance: line.balance,
            };
            let values = self.features.entry(line.feature.to_owned()).or_default();
            values.insert(line.key.to_owned(), entry);
        }
    }

    /// Undoes [`Self::add`] for one term's lines.
    pub fn take_back<'a>(&mut self, lines: impl Iterator<Item = Line<'a>>) {
        self.add(lines.map(|line| Line {
            balance: line.balance.reversed(),
            ..line
        }));
    }
}

/// Every seat goes to one of a feature's present values, so no term changes the sum of what they are
/// owed. That sum is what values which have gone were ahead. It is written off by share.
fn adding_up_to_zero(owed: &[i64], people: &[u64]) -> Vec<i64> {
    let sum: i128 = owed.iter().copied().map(i128::from).sum();
    let everybody: i128 = people.iter().copied().map(i128::from).sum();

    let repayable = |(&owed, &people): (&i64, &u64)| {
        let written_off = sum.saturating_mul(people.into()) / everybody.max(1);
        owed.saturating_sub(written_off.to_i64())
    };
    owed.iter().zip(people).map(repayable).collect()
}

/// An amount of the account as a number of seats, for reports.
pub fn in_seats(amount: i64) -> f64 {
    to_millionths(amount.to_f64() / SEAT.to_f64())
}

/// Rounds seats, so that three thirds are shown as one seat and not as a hair less.
pub fn to_millionths(seats: f64) -> f64 {
    const PARTS: f64 = 1e6;

    // Adding zero turns −0 into 0.
    (seats * PARTS).round() / PARTS + 0.0
}

/// An amount that is held, and so is whole, as a number of seats.
pub fn whole_seats(amount: i64) -> u32 {
    (amount / SEAT).max(0).to_u32()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_vanished_values_were_owed_is_written_off_by_share() {
        // A band that was owed 12 seats has been replaced by the first of these.
        assert_eq!(adding_up_to_zero(&[0, -4, -8], &[50, 25, 25]), [6, -1, -5]);
        assert_eq!(adding_up_to_zero(&[3, -1, -2], &[50, 25, 25]), [3, -1, -2]);
    }
}
