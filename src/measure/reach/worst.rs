//! The worst ratios found so far, as exact fractions in a total order.

use std::cmp::Reverse;

use crate::population::Site;

/// One body's worst ratios so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorstRatios {
    /// Over every q.
    pub all: Ratio,
    /// For q = 1.
    pub first: Ratio,
}

impl WorstRatios {
    pub fn merge(&mut self, other: Self) {
        self.all.raise_to(other.all);
        self.first.raise_to(other.first);
    }
}

/// The distance from a centre to a member, over the radius that the centre is owed.
///
/// If `to_member` is 0, as it is by default, the ratio is 0 and belongs to no centre.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ratio {
    pub to_member: u32,
    pub owed: u32,
    pub precedence: Precedence,
}

/// Breaks a tie between two centres with one ratio. The one with more people counts as worse
/// served, and then the earlier site.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precedence {
    people: u64,
    site: Reverse<Site>,
}

impl Precedence {
    pub fn new(site: Site, people: u64) -> Self {
        let site = Reverse(site);
        Self { people, site }
    }
}

impl Ratio {
    pub fn value(&self) -> f64 {
        if self.to_member == 0 {
            0.0
        } else {
            f64::from(self.to_member) / f64::from(self.owed)
        }
    }

    pub fn centre(&self) -> Option<Site> {
        let Reverse(site) = self.precedence.site;
        (self.to_member > 0).then_some(site)
    }

    /// Becomes the other ratio if that is worse.
    pub fn raise_to(&mut self, other: Self) {
        let limit = self.greatest_radius_to_beat(other.to_member, other.precedence);
        if limit.is_some_and(|limit| other.owed <= limit) {
            *self = other;
        }
    }

    /// The greatest radius owed at which a member so far away gives a worse ratio than this one. It
    /// is `None` if no radius does.
    pub fn greatest_radius_to_beat(&self, to_member: u32, precedence: Precedence) -> Option<u32> {
        if to_member == 0 {
            return None;
        }
        if self.to_member == 0 {
            return Some(u32::MAX);
        }

        // The other ratio is at least this one if `radius * self.to_member <= product`. Where it
        // would lose a tie, the inequality must be strict, which takes 1 off the product.
        let product = u64::from(to_member) * u64::from(self.owed);
        let loses_ties = precedence <= self.precedence;
        let product = product.checked_sub(u64::from(loses_ties))?;

        let radius = product / u64::from(self.to_member);
        Some(u32::try_from(radius).unwrap_or(u32::MAX))
    }
}
