//! A term's quotas, from the shares, the account and the council's own. All is in integers, since
//! the auditor derives them again.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::assembly::account::{Account, SEAT};
use crate::assembly::census::Census;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{CouncilQuota, Volunteering};
use crate::convert::Convert;
use crate::lottery::Condition;
use crate::lottery::exact::Limit;

/// Features and values go by their places in the term's census.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermQuota {
    pub conditions: Vec<Condition>,
    pub min: u32,
    pub max: u32,
    pub origin: Origin,
}

/// Why there is a quota. Where not all can hold, they give way in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// It keeps a value's account within one seat.
    Account,
    /// A value's share of the panel, rounded down or up.
    Share,
    /// These never give way.
    Council,
}

/// The `census` must list every value that the council's quotas name.
pub fn derive(
    settings: &Settings,
    rules: &Volunteering,
    census: &Census,
    account: &Account,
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

    for place in 0..census.features.len() {
        let owed = account.owed_among(census, place);

        for (value, (due, owed)) in (0..).zip(census.dues(place, seats).into_iter().zip(owed)) {
            let allowed = allowed_by_council(&quotas, place, value, seats);
            let by_share = narrowed(allowed, rounded(due));
            let by_account = narrowed(by_share, rounded(due.saturating_add(owed)));

            if by_share != allowed {
                quotas.push(TermQuota::of_value(place, value, by_share, Origin::Share));
            }
            if rules.account && by_account != by_share {
                quotas.push(TermQuota::of_value(
                    place,
                    value,
                    by_account,
                    Origin::Account,
                ));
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
        }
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
    })
}

/// For each value, the whole numbers that are at most `within` seats from what it is due.
fn limits_within(dues: &[i64], within: u32, seats: u32) -> Vec<Limit> {
    if within == 0 {
        let exactly = |seats| Limit {
            min: seats,
            max: seats,
        };
        return by_largest_remainder(dues, seats)
            .into_iter()
            .map(exactly)
            .collect();
    }

    let slack = i64::from(within) * SEAT;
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
