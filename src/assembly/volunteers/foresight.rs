//! Looks ahead within one feature, so that the account can be kept in later terms too.
//!
//! Three things threaten it. More values may fall due in one term than it has spare seats. A small
//! group may have no volunteer in the term in which it falls due. And a member who drops out may
//! have no like replacement.

use std::cmp::Reverse;

use crate::assembly::account::SEAT;
use crate::convert::Convert;
use crate::lottery::exact::Limit;

/// How many terms are looked at. They are taken to have today's seats and shares.
const TERMS_AHEAD: i64 = 32;

/// A group whose volunteers pass its seats by no more than this may well have too few next time.
const FEW_TO_SPARE: u32 = 3;

/// Such a group sits today if it would fall due within so many terms, and is owed enough.
const TERMS_EARLY: i64 = 2;
const OWED_TO_SIT_EARLY: i64 = SEAT / 3;

/// The account of a group with plenty of volunteers is kept this close, which leaves a margin.
const CLOSE: i64 = SEAT * 3 / 4;

/// One value. Amounts are in parts of a [`SEAT`].
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    /// In each term.
    pub due: i64,
    /// From earlier terms.
    pub owed: i64,
    /// Its maximum is at most one above its minimum.
    pub by_share: Limit,
    /// The part of that which keeps the account within a seat today.
    pub by_account: Limit,
    /// How many seats its volunteers could fill.
    pub households: u32,
}

/// For each value, the part of `by_account` that is left open.
///
/// It starts from one sound way to give out the seats, and opens again whatever it safely can. To
/// fix a small group's seats makes its volunteers certain or shuts them out, while a large group's
/// hardly notice. So the smallest are the first to be opened.
pub fn looking_ahead(claims: &[Claim], seats: u32) -> Vec<Limit> {
    let mut limits = Vec::from_iter(claims.iter().map(|claim| claim.by_account));
    let Some(mut trial) = first_due_first(claims, seats) else {
        return limits;
    };
    let unavoidable = troubles(claims, &trial, seats);
    let is_safe = |trial: &[Limit]| {
        let mut pairs = troubles(claims, trial, seats).into_iter().zip(&unavoidable);
        pairs.all(|(risked, &unavoidable)| risked <= unavoidable)
    };

    let mut open = open_values(claims);
    open.sort_by_key(|&value| claims[value].due);
    for value in open {
        let fixed = std::mem::replace(&mut trial[value], claims[value].by_account);

        if claims[value].insists_on(fixed.min) || !is_safe(&trial) {
            trial[value] = fixed;
            limits[value] = fixed;
        }
    }
    limits
}

pub fn exactly(seats: u32) -> Limit {
    Limit {
        min: seats,
        max: seats,
    }
}

/// Exact seats for each value. Nothing if today's limits cannot all hold.
fn first_due_first(claims: &[Claim], seats: u32) -> Option<Vec<Limit>> {
    let least = |claim: &Claim| claim.by_account.min.min(claim.households);
    let mut held = Vec::from_iter(claims.iter().map(least));
    let spare = seats.checked_sub(held.iter().sum())?;

    let mut open = open_values(claims);
    open.sort_by_key(|&value| {
        let claim = &claims[value];
        (!claim.sits_early(), claim.falls_due(), Reverse(claim.due))
    });
    for &value in open.get(..spare.to_usize())? {
        held[value] += 1;
    }
    Some(held.into_iter().map(exactly).collect())
}

/// Those that today's panel could round either way.
fn open_values(claims: &[Claim]) -> Vec<usize> {
    let is_open = |&value: &usize| {
        let Limit { min, max } = claims[value].by_account;
        min < max && max <= claims[value].households
    };
    (0..claims.len()).filter(is_open).collect()
}

/// For each number of later terms, two figures, for the worst panel within today's `limits`: by
/// how many seats those terms must give more than they have, and how many they can give to nobody.
fn troubles(claims: &[Claim], limits: &[Limit], seats: u32) -> Vec<i64> {
    let spare = seats - limits.iter().map(|limit| limit.min).sum::<u32>();
    let spare = i64::from(spare);

    let mut troubles = Vec::new();
    for terms in 1..=TERMS_AHEAD {
        let (mut needed, mut allowed) = (0, 0);
        let (mut could_wait, mut would_fill_up) = (0, 0);

        for (claim, limit) in claims.iter().zip(limits) {
            let (least, most) = claim.later(limit.min, terms);
            needed += least;
            allowed += most;

            if limit.min < limit.max {
                let (least_then, most_then) = claim.later(limit.max, terms);
                could_wait += i64::from(least_then == least);
                would_fill_up += i64::from(most_then < most);
            }
        }

        needed -= (spare - could_wait).max(0);
        allowed -= spare.min(would_fill_up);
        let available = terms * i64::from(seats);
        troubles.extend([(needed - available).max(0), (available - allowed).max(0)]);
    }
    troubles
}

impl Claim {
    /// What it is owed after today, if it has so many seats.
    pub fn owed_with(&self, held: u32) -> i64 {
        self.owed + self.due - i64::from(held) * SEAT
    }

    /// Of the two numbers of seats that its share allows, the one that is not `held`.
    pub fn other_than(&self, held: u32) -> u32 {
        self.by_share.min + self.by_share.max - held
    }

    /// What it is owed more for each term in which it is rounded down.
    fn gain(&self) -> i64 {
        self.due - i64::from(self.by_share.min) * SEAT
    }

    /// After how long it is owed a whole seat, if it is always rounded down. A term is a [`SEAT`].
    fn falls_due(&self) -> i128 {
        i128::from(SEAT - self.owed) * i128::from(SEAT) / i128::from(self.gain().max(1))
    }

    fn sits_early(&self) -> bool {
        let owed = self.owed_with(self.by_share.min);

        self.households <= self.by_share.max + FEW_TO_SPARE
            && owed >= OWED_TO_SIT_EARLY
            && owed + TERMS_EARLY * self.gain() >= SEAT
    }

    /// Whether it has a reason of its own to keep these seats.
    fn insists_on(&self, held: u32) -> bool {
        let has_plenty = self.households >= 2 * self.by_share.max + FEW_TO_SPARE;

        (held == self.by_share.max && self.sits_early())
            || (has_plenty && self.owed_with(self.other_than(held)).abs() > CLOSE)
    }

    /// The least and the most seats that it can have in so many later terms, if it has `held` today.
    fn later(&self, held: u32, terms: i64) -> (i64, i64) {
        let owed = self.owed_with(held) + terms * self.due;
        let by_share = |seats: i64| {
            let Limit { min, max } = self.by_share;
            seats.clamp(terms * i64::from(min), terms * i64::from(max))
        };

        (
            by_share(owed.div_euclid(SEAT)),
            by_share((owed + SEAT - 1).div_euclid(SEAT)),
        )
    }
}
