//! The option `favour`: more letters for groups that have answered least, or are owed seats.

use std::collections::BTreeMap;

use crate::assembly::account::Account;
use crate::assembly::census::Census;
use crate::assembly::sealed::Favour;
use crate::convert::Convert;

/// A weight that favours nobody.
const EVEN: u64 = 1_000;

/// Nobody's weight is more than this many times the even one, or less by that factor.
const MOST_FAVOUR: u64 = 3;

/// Each group is taken to have had this many more volunteers, at everybody's rate, so that a few
/// letters decide little.
const PRIOR_VOLUNTEERS: u64 = 5;

/// How a group has answered its letters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Turnout {
    pub letters: u64,
    pub volunteers: u64,
}

impl Favour {
    /// Habits change, so it goes by the turnout of only so many terms.
    pub const TERMS_OF_TURNOUT: usize = 6;

    /// For a term of so many `seats`. `turnouts` go by a feature's name and a value's key.
    pub fn new(
        census: &Census,
        account: &Account,
        seats: u32,
        turnouts: &BTreeMap<(String, String), Turnout>,
    ) -> Self {
        let weights = census.features.iter().enumerate().map(|(place, feature)| {
            let turnout = |key: &String| turnouts.get(&(feature.name.clone(), key.clone()));
            let own = Vec::from_iter(
                feature
                    .keys
                    .iter()
                    .map(|key| turnout(key).copied().unwrap_or_default()),
            );
            let all = Turnout {
                letters: own.iter().map(|turnout| turnout.letters).sum(),
                volunteers: own.iter().map(|turnout| turnout.volunteers).sum(),
            };

            let owed = account.owed_among(census, place).into_iter();
            let debts = owed.zip(census.dues(place, seats));
            let weight = |(&own, (owed, due))| by_turnout(own, all) * by_debt(owed, due) / EVEN;
            own.iter().zip(debts).map(weight).collect()
        });
        Self(weights.collect())
    }

    /// The weight of somebody who has these values, by their places in the census.
    pub(super) fn weight_of(&self, values: impl Iterator<Item = u32>) -> u64 {
        let weights = self.0.iter().zip(values);
        let own = weights.filter_map(|(weights, value)| weights.get(value.to_usize()));
        own.fold(EVEN, |product, &weight| {
            bounded(product * bounded(weight) / EVEN)
        })
    }
}

/// The volunteers that everybody's rate would have brought, over those who came.
fn by_turnout(own: Turnout, all: Turnout) -> u64 {
    let expected = EVEN * own.letters * all.volunteers / all.letters.max(1);
    bounded((expected + EVEN * PRIOR_VOLUNTEERS) / (own.volunteers + PRIOR_VOLUNTEERS))
}

/// What a group is due in this term and owed from earlier ones, over the first alone. So a debt
/// brings a small group many more letters, and a large one hardly any.
fn by_debt(owed: i64, due: i64) -> u64 {
    let more = i128::from(owed.max(0)) * i128::from(EVEN) / i128::from(due.max(1));
    bounded(EVEN + more.min((EVEN * MOST_FAVOUR).into()).to_u64())
}

fn bounded(weight: u64) -> u64 {
    weight.clamp(EVEN / MOST_FAVOUR, EVEN * MOST_FAVOUR)
}
