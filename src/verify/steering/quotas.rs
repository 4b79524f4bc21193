//! Compares a term's quotas with those of the term before.
//!
//! A council may well give a small group more than its share. But a quota for a group that friends
//! are in picks them, so its coming needs an explanation, once.

use super::SteeringNotice;
use crate::assembly::census::Census;
use crate::assembly::sealed::{Origin, TermPool, TermQuota};
use crate::assembly::state::Assembly;
use crate::assembly::term::{ListBasis, Term};
use crate::convert::Convert;

/// How many times its share a group must get.
const FAR_OVER_ITS_SHARE: u64 = 3;

pub fn examine(assembly: &Assembly) -> Vec<SteeringNotice> {
    let notice = |position: usize| {
        let pool = pool_of(&assembly.terms[position])?;
        let before = pool_of(&assembly.terms[position - 1]);
        let gains = pool.quotas.iter().filter_map(|it| gain(it, pool, before));

        let (times, seats) = gains.max()?;
        let term = assembly.timeline.terms[position].id;
        Some(SteeringNotice::NewQuota { term, seats, times })
    };
    (1..assembly.terms.len()).filter_map(notice).collect()
}

fn pool_of(term: &Term) -> Option<&TermPool> {
    match &term.basis {
        ListBasis::Pool(basis) => Some(&basis.closed.pool),
        ListBasis::Sites(_) | ListBasis::Rolled { .. } => None,
    }
}

/// How many times its share a quota gives its group, and how many seats, if that is much and new.
fn gain(quota: &TermQuota, pool: &TermPool, before: Option<&TermPool>) -> Option<(u64, u32)> {
    let group = group_of(quota, pool);
    let is_old = before.is_some_and(|before| {
        let mut quotas = before.quotas.iter();
        quotas.any(|old| old.min > quota.min / 2 && group_of(old, before) == group)
    });
    if is_old || quota.min < 2 || quota.origin == Origin::Account {
        return None;
    }

    // Stated shares are the council's word too, so the earlier ones count where there are any.
    let times_its_share = |&value: &(&str, &str)| {
        let earlier = before.and_then(|before| share(&before.census, value));
        let (people, of) = earlier.or_else(|| share(&pool.census, value))?;
        let due = u128::from(pool.seats) * u128::from(people);
        u64::try_from((u128::from(quota.min) * u128::from(of)).checked_div(due)?).ok()
    };
    let times = group.iter().filter_map(times_its_share).max()?;
    (times >= FAR_OVER_ITS_SHARE).then_some((times, quota.min))
}

/// Each condition as a feature's name and a value's key.
fn group_of<'a>(quota: &TermQuota, pool: &'a TermPool) -> Vec<(&'a str, &'a str)> {
    let named = quota.conditions.iter().filter_map(|condition| {
        let feature = pool.census.features.get(condition.feature)?;
        let key = feature.keys.get(condition.value.to_usize())?;
        Some((feature.name.as_str(), key.as_str()))
    });
    named.collect()
}

/// How many people have a value, and of how many.
fn share(census: &Census, (name, key): (&str, &str)) -> Option<(u64, u64)> {
    let feature = &census.features[census.place_of(name)?];
    Some((*feature.people.get(feature.place_of(key)?)?, census.people))
}
