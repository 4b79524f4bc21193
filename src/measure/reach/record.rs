//! The worst ratio found so far, as an exact fraction.

use std::cmp::Reverse;

use crate::population::Site;

/// One body's records, over every q and for q = 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Records {
    pub all: Record,
    pub first: Record,
}

impl Records {
    pub fn merge(&mut self, other: Self) {
        self.all.offer(other.all);
        self.first.offer(other.first);
    }
}

/// Of two centres with one ratio, the greater claim holds the record: more people, then the earlier site.
pub type Claim = (u64, Reverse<Site>);

/// The distance to a member over the radius owed. With `got` 0 there is no record yet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Record {
    pub got: u32,
    pub owed: u32,
    pub claim: Claim,
}

impl Record {
    pub fn ratio(&self) -> f64 {
        if self.got == 0 {
            0.0
        } else {
            f64::from(self.got) / f64::from(self.owed)
        }
    }

    pub fn site(&self) -> Option<Site> {
        (self.got > 0).then_some(self.claim.1.0)
    }

    pub fn offer(&mut self, other: Self) {
        if self
            .beaten_up_to(other.got, other.claim)
            .is_some_and(|limit| other.owed <= limit)
        {
            *self = other;
        }
    }

    /// The greatest radius owed at which a member so far away would take the record, if there is one.
    pub fn beaten_up_to(&self, got: u32, claim: Claim) -> Option<u32> {
        if got == 0 || self.got == 0 {
            return (got > 0).then_some(u32::MAX);
        }
        let product =
            (u64::from(got) * u64::from(self.owed)).checked_sub(u64::from(claim <= self.claim))?;
        Some(u32::try_from(product / u64::from(self.got)).unwrap_or(u32::MAX))
    }
}
