//! A term's quotas, from the shares, the account and the council's own. All is in integers, since
//! the auditor derives them again.

use std::cmp::Reverse;

use super::foresight::{Claim, exactly, looking_ahead};
use crate::assembly::account::{Account, SEAT};
use crate::assembly::census::Census;
use crate::assembly::sealed::{Origin, TermQuota};
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{CouncilQuota, Volunteering};
use crate::convert::Convert;
use crate::lottery::Condition;
use crate::lottery::exact::Limit;

/// Stored lines are applied unchecked, so an account may hold anything. No real one comes near this.
const MOST_OWED: i64 = SEAT << 24;

/// A share that is so near a whole number repays too little by being rounded to it.
const NEARLY_WHOLE: i64 = SEAT / 8;

/// The `census` must list every value that the council's quotas name. `households` says how many
/// seats the volunteers who have a value could fill.
pub fn derive(
    settings: &Settings,
    rules: &Volunteering,
    census: &Census,
    account: &Account,
    seats: u32,
    households: &dyn Fn(Condition) -> u32,
) -> Vec<TermQuota> {
    let mut quotas = all_of_the_council(settings, rules, census, seats);

    for feature in 0..census.features.len() {
        let dues = census.dues(feature, seats);
        let owed = account.owed_among(census, feature);

        let mut claims = Vec::new();
        for (value, (due, owed)) in (0..).zip(dues.into_iter().zip(owed)) {
            let owed = if rules.account { owed } else { 0 }.clamp(-MOST_OWED, MOST_OWED);
            let allowed = allowed_by_council(&quotas, feature, value, seats);
            let plain = narrowed(allowed, rounded(due));
            let by_share = Some(narrowed(allowed, stretched(due, owed)))
                .filter(|limit| limit.min < limit.max)
                .unwrap_or(plain);

            let either = Limit {
                min: by_share.min.min(plain.min),
                max: by_share.max.max(plain.max),
            };
            if either != allowed {
                quotas.push(TermQuota::of_value(feature, value, either, Origin::Share));
            }

            claims.push(Claim {
                due,
                owed,
                by_share,
                by_account: narrowed(by_share, rounded(due + owed)),
                households: households(Condition { feature, value }),
            });
        }

        if rules.account {
            quotas.extend(of_the_account(feature, &claims, seats));
        }
    }
    quotas
}

/// The two numbers of seats between which the account chooses: as a rule, the share rounded.
///
/// But a share of 5.99 that is rounded up repays a hundredth of a seat, so what drop-outs cost it
/// would pile up for ever. While such a value is over a seat behind it may have 7, and one of 5.01
/// that is ahead may have 4. A share that is a whole number, such as parity, is kept.
fn stretched(due: i64, owed: i64) -> Limit {
    let Limit { min, max } = rounded(due);
    let up = i64::from(max) * SEAT - due;
    let down = due - i64::from(min) * SEAT;

    if (1..NEARLY_WHOLE).contains(&up) && owed - up > SEAT {
        Limit {
            min: max,
            max: max + 1,
        }
    } else if (1..NEARLY_WHOLE).contains(&down) && owed + down < -SEAT && min > 0 {
        Limit {
            min: min - 1,
            max: min,
        }
    } else {
        Limit { min, max }
    }
}

fn of_the_account(feature: usize, claims: &[Claim], seats: u32) -> Vec<TermQuota> {
    let mut quotas = Vec::new();

    for (value, (claim, limit)) in (0..).zip(claims.iter().zip(looking_ahead(claims, seats))) {
        if limit != claim.by_share {
            quotas.push(TermQuota {
                stake: claim.owed_with(claim.other_than(limit.min)).unsigned_abs(),
                ..TermQuota::of_value(feature, value, limit, Origin::Account)
            });
        }
    }
    quotas
}

fn all_of_the_council(
    settings: &Settings,
    rules: &Volunteering,
    census: &Census,
    seats: u32,
) -> Vec<TermQuota> {
    let place_of = |feature: usize| census.place_of(&settings.features.get(feature)?.name());

    let mut quotas = Vec::new();
    for quota in &rules.quotas {
        quotas.extend(of_the_council(quota, census, &place_of, seats));
    }
    for (feature, own) in rules.features.iter().enumerate() {
        if let Some((place, within)) = place_of(feature).zip(own.within) {
            let limits = limits_within(&census.dues(place, seats), within, seats);
            for (value, limit) in (0..).zip(limits) {
                quotas.push(TermQuota::of_value(place, value, limit, Origin::Council));
            }
        }
    }
    quotas
}

impl TermQuota {
    fn of_value(feature: usize, value: u32, Limit { min, max }: Limit, origin: Origin) -> Self {
        Self {
            conditions: vec![Condition { feature, value }],
            min,
            max,
            origin,
            stake: 0,
        }
    }

    /// Quotas give way in rising order of this.
    pub fn firmness(&self) -> (Origin, u64) {
        (self.origin, self.stake)
    }

    /// Whether the account stays within a seat today, even if this quota of its own is missed.
    pub fn only_looks_ahead(&self) -> bool {
        self.origin == Origin::Account && self.stake < SEAT.to_u64()
    }

    pub fn limit(&self) -> Limit {
        Limit {
            min: self.min,
            max: self.max,
        }
    }

    /// Whether it counts somebody with these values.
    pub fn counts(&self, values: &[u32]) -> bool {
        let mut conditions = self.conditions.iter();
        conditions.all(|condition| values.get(condition.feature) == Some(&condition.value))
    }
}

fn of_the_council(
    quota: &CouncilQuota,
    census: &Census,
    place_of: &dyn Fn(usize) -> Option<usize>,
    seats: u32,
) -> Option<TermQuota> {
    let mut conditions = Vec::new();
    for (feature, value) in &quota.conditions {
        let feature = place_of(*feature)?;
        let value = census.features[feature].place_of(&value.key)?.to_u32();
        conditions.push(Condition { feature, value });
    }
    conditions.sort_unstable();

    let min = quota.min.unwrap_or(0);
    Some(TermQuota {
        conditions,
        min,
        max: quota.max.unwrap_or(seats).min(seats).max(min),
        origin: Origin::Council,
        stake: 0,
    })
}

/// For each value, the whole numbers that are at most `within` seats from what it is due.
fn limits_within(dues: &[i64], within: u32, seats: u32) -> Vec<Limit> {
    if within == 0 {
        return by_largest_remainder(dues, seats)
            .into_iter()
            .map(exactly)
            .collect();
    }

    let slack = i64::from(within.min(seats)) * SEAT;
    let limit = |&due: &i64| Limit {
        min: rounded(due - slack).max,
        max: rounded(due + slack).min.min(seats),
    };
    dues.iter().map(limit).collect()
}

/// Of equal remainders, the larger value's comes first, and then the earlier's.
fn by_largest_remainder(dues: &[i64], seats: u32) -> Vec<u32> {
    let mut held = Vec::from_iter(dues.iter().map(|&due| rounded(due).min));
    let left = seats.saturating_sub(held.iter().sum());

    let mut order = Vec::from_iter(0..dues.len());
    order.sort_by_key(|&value| Reverse((dues[value] % SEAT, dues[value])));
    for &value in order.iter().take(left.to_usize()) {
        held[value] += 1;
    }
    held
}

/// What the council's quotas on this value alone leave open.
fn allowed_by_council(quotas: &[TermQuota], feature: usize, value: u32, seats: u32) -> Limit {
    let is_own = |quota: &&TermQuota| {
        quota.origin == Origin::Council && quota.conditions == [Condition { feature, value }]
    };

    let anything = Limit { min: 0, max: seats };
    let own = quotas.iter().filter(is_own);
    own.fold(anything, |allowed, quota| narrowed(allowed, quota.limit()))
}

/// The part of `outer` that lies in `wanted`, or else its nearest end.
fn narrowed(outer: Limit, wanted: Limit) -> Limit {
    let inside = |seats: u32| seats.max(outer.min).min(outer.max);
    Limit {
        min: inside(wanted.min),
        max: inside(wanted.max),
    }
}

/// An amount of the account, rounded down and up to whole seats, and at least none.
fn rounded(amount: i64) -> Limit {
    let amount = amount.clamp(0, i64::from(u32::MAX / 4) * SEAT);
    Limit {
        min: (amount / SEAT).to_u32(),
        max: ((amount + SEAT - 1) / SEAT).to_u32(),
    }
}
