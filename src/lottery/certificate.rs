//! Proofs, in integers, that no lottery does better.
//!
//! Give each rule a weight, and each person the sum of the weights of the rules that count them:
//! their *score*. The rules force the scores of any panel to add up to at least some *need*. So
//! chances times scores add up to at least that need too, in every lottery.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::pool::Pool;
use crate::convert::Convert;

/// With weights up to this size, no sum or product here overflows.
pub const MAX_WEIGHT: i64 = 1 << 36;
/// [`Certificate::floor`] counts in parts of this.
pub const FLOOR_PARTS: u64 = 1 << 32;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// Those who are on no panel at all. The bounds are for everybody else.
    pub excluded: Vec<Exclusion>,
    /// Bounds the lowest chance from above.
    pub lowest: Weights,
    /// Bounds the highest chance from below, where nobody has less than `floor`.
    pub highest: Weights,
    pub floor: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Exclusion {
    pub people: Vec<usize>,
    /// No panel that has one of them, and nobody who was excluded earlier, reaches the need.
    /// Without weights, only the exact search vouches for it.
    pub proof: Option<Weights>,
}

/// A positive weight stands on a rule's least number of seats, and a negative one on its most.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Weights {
    pub seats: i64,
    /// Quotas by their places, in rising order. The others weigh nothing.
    pub quotas: Vec<(usize, i64)>,
    /// Households by their numbers, in rising order.
    pub households: Vec<(u32, i64)>,
}

/// An exact chance.
#[derive(Clone, Copy, Debug)]
pub struct Fraction {
    numerator: i128,
    denominator: i128,
}

impl Fraction {
    /// The nearest chance to a quotient, whose denominator is positive.
    pub(super) fn new(numerator: i128, denominator: i128) -> Self {
        Self {
            numerator: numerator.clamp(0, denominator),
            denominator,
        }
    }

    pub fn to_f64(self) -> f64 {
        self.numerator.to_f64() / self.denominator.to_f64()
    }

    /// This share of `whole`, rounded down.
    pub fn of_rounded_down(self, whole: u32) -> u32 {
        (self.numerator * i128::from(whole) / self.denominator).to_u32()
    }

    /// This share of `whole`, rounded up.
    pub fn of_rounded_up(self, whole: u32) -> u32 {
        ((self.numerator * i128::from(whole) + self.denominator - 1) / self.denominator).to_u32()
    }
}

/// What some weights demand of every panel.
pub(super) struct Demand {
    /// Nothing for those who are excluded.
    scores: Vec<Option<i128>>,
    need: i128,
    /// The sum of the positive scores.
    above: i128,
    /// The size of the sum of the negative scores.
    below: i128,
}

impl Demand {
    /// Nothing if the weights are too large, out of order, or name a quota that there is not.
    pub fn new(pool: &Pool, weights: &Weights, excluded: &[bool]) -> Option<Self> {
        let bounded = |weight: i64| {
            (-MAX_WEIGHT..=MAX_WEIGHT)
                .contains(&weight)
                .then_some(i128::from(weight))
        };
        if !weights.quotas.is_sorted_by(|a, b| a.0 < b.0)
            || !weights.households.is_sorted_by(|a, b| a.0 < b.0)
        {
            return None;
        }

        let for_seat = bounded(weights.seats)?;
        let mut need = for_seat * i128::from(pool.seats());

        let mut for_quota = vec![0; pool.quotas().len()];
        for &(index, weight) in &weights.quotas {
            let quota = pool.quotas().get(index)?;
            for_quota[index] = bounded(weight)?;
            need += for_quota[index] * i128::from(if weight > 0 { quota.min } else { quota.max });
        }

        let mut for_household = BTreeMap::new();
        for &(household, weight) in &weights.households {
            for_household.insert(household, bounded(weight)?);
            need += i128::from(weight.min(0));
        }

        let for_class: Vec<i128> = (pool.classes().iter())
            .map(|class| class.quotas.iter().map(|&quota| for_quota[quota]).sum())
            .collect();
        let score = |person: usize| {
            let at_home = pool.people()[person]
                .household
                .and_then(|home| for_household.get(&home));
            for_seat + for_class[pool.class_of(person)] + at_home.unwrap_or(&0)
        };
        let scores: Vec<_> = (0..excluded.len())
            .map(|person| (!excluded[person]).then(|| score(person)))
            .collect();

        let above = scores.iter().flatten().map(|&score| score.max(0)).sum();
        let below = scores.iter().flatten().map(|&score| (-score).max(0)).sum();
        Some(Self {
            scores,
            need,
            above,
            below,
        })
    }

    /// Whether a panel with this person falls short, even with everybody whose score is positive.
    pub fn excludes(&self, person: usize) -> bool {
        self.scores[person].is_none_or(|score| self.above + score.min(0) < self.need)
    }

    /// If all have a chance from `t` to 1, then `above - t * below` reaches the need.
    pub fn best_lowest(&self) -> Fraction {
        match self.below.cmp(&0) {
            Ordering::Greater => Fraction::new(self.above - self.need, self.below),
            Ordering::Equal | Ordering::Less => Fraction::new(1, 1),
        }
    }

    /// If all have a chance from `floor` to `t`, then `t * above - floor * below` reaches the need.
    pub fn best_highest(&self, floor: u64) -> Fraction {
        let parts = i128::from(FLOOR_PARTS);

        match self.above.cmp(&0) {
            Ordering::Greater => Fraction::new(
                self.need * parts + i128::from(floor) * self.below,
                self.above * parts,
            ),
            Ordering::Equal | Ordering::Less => Fraction::new(0, 1),
        }
    }
}
