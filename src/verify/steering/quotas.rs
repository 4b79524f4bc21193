//! Compares a term's quotas with those of the term before.
//!
//! A council may well give a small group more than its share. But a quota for a group that friends
//! are in picks them, so its coming needs an explanation, once.

use std::collections::{BTreeMap, BTreeSet};

use super::SteeringNotice;
use crate::assembly::census::Census;
use crate::assembly::sealed::{Origin, TermPool, TermQuota};
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::term::{ListBasis, Term};
use crate::assembly::volunteering::CouncilQuota;
use crate::convert::Convert;

/// How many times its share a group must get.
const FAR_OVER_ITS_SHARE: u64 = 3;

/// One seat for a small group is common, and rounding gives as much.
const FEWEST_SEATS: u32 = 2;

/// Shares are parts of this.
const EVERYBODY: u64 = 1 << 30;

/// Those who have all these values: by a feature's name, a value's key.
type Group = BTreeMap<String, String>;

/// So many seats are kept for groups that each get at least so many times their share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gain {
    seats: u32,
    times: u64,
}

struct Comparison<'a> {
    pool: &'a TermPool,
    before: Option<&'a TermPool>,
    /// Those that the council's own quotas name. The other quotas follow from shares.
    named: BTreeSet<Group>,
}

pub fn examine(assembly: &Assembly) -> Vec<SteeringNotice> {
    let notice = |(position, term): (usize, &Term)| {
        let comparison = Comparison {
            pool: pool_of(term)?,
            before: assembly.terms[..position].last().and_then(|it| pool_of(it)),
            named: named_in(&term.view.rules.settings),
        };
        let gain = comparison.by_minima().max(comparison.by_maxima());

        let Gain { seats, times } = gain.filter(|gain| gain.seats >= FEWEST_SEATS)?;
        let term = assembly.timeline.terms[position].id;
        Some(SteeringNotice::NewQuota { term, seats, times })
    };
    let terms = assembly.terms.iter().map(|term| &**term);
    terms.enumerate().filter_map(notice).collect()
}

impl Comparison<'_> {
    /// All new quotas together, so that many small ones count as a large one does.
    fn by_minima(&self) -> Option<Gain> {
        let mut gains = BTreeMap::<Group, Gain>::new();
        for quota in &self.pool.quotas {
            let group = group_of(quota, self.pool);
            let is_rounding = quota.min < FEWEST_SEATS && !self.named.contains(&group);
            let is_old = self.had(&group, |old| old.min > quota.min / 2);
            if is_rounding || is_old || quota.origin == Origin::Account {
                continue;
            }

            if let Some(gain) = self.gain(quota.min, self.share_of(&group)) {
                let most = gains.entry(group).or_insert(gain);
                *most = gain.max(*most);
            }
        }

        gains.into_values().reduce(|one, other| Gain {
            seats: one.seats.saturating_add(other.seats).min(self.pool.seats),
            times: one.times.min(other.times),
        })
    }

    /// To hold groups below their share is to keep the other seats for whoever is in none of them.
    fn by_maxima(&self) -> Option<Gain> {
        let mut caps = BTreeMap::<Group, u32>::new();
        for quota in &self.pool.quotas {
            let group = group_of(quota, self.pool);
            let due = u64::from(self.pool.seats) * self.share_of(&group);
            if self.named.contains(&group) && u64::from(quota.max) * EVERYBODY < due {
                let least = caps.entry(group).or_insert(quota.max);
                *least = quota.max.min(*least);
            }
        }
        if (caps.iter()).all(|(group, &max)| self.had(group, |old| old.max <= max)) {
            return None;
        }

        // Groups that differ only in their values do not overlap, so their shares add up.
        let mut capped = BTreeMap::<Vec<&String>, u64>::new();
        for group in caps.keys() {
            *capped.entry(group.keys().collect()).or_default() += self.share_of(group);
        }
        let rest = capped.into_values().map(|it| EVERYBODY.saturating_sub(it));
        let seats = (caps.values()).fold(self.pool.seats, |left, &max| left.saturating_sub(max));
        self.gain(seats, in_all_of(rest))
    }

    fn had(&self, group: &Group, is_alike: impl Fn(&TermQuota) -> bool) -> bool {
        self.before.is_some_and(|before| {
            let mut quotas = before.quotas.iter();
            quotas.any(|old| is_alike(old) && group_of(old, before) == *group)
        })
    }

    /// Stated shares are the council's word too, so the earlier ones count where there are any.
    fn share_of(&self, group: &Group) -> u64 {
        in_all_of(group.iter().filter_map(|(name, key)| {
            let earlier = self.before.and_then(|it| share(&it.census, name, key));
            earlier.or_else(|| share(&self.pool.census, name, key))
        }))
    }

    /// A group with no share at all counts as one person.
    fn gain(&self, seats: u32, share: u64) -> Option<Gain> {
        let one_person = EVERYBODY.checked_div(self.pool.census.people)?.max(1);
        let due = u64::from(self.pool.seats) * share.max(one_person);
        let times = (u64::from(seats) * EVERYBODY).checked_div(due)?;
        (times >= FAR_OVER_ITS_SHARE).then_some(Gain { seats, times })
    }
}

fn pool_of(term: &Term) -> Option<&TermPool> {
    match &term.basis {
        ListBasis::Pool(basis) => Some(&basis.closed.pool),
        ListBasis::Sites(_) | ListBasis::Rolled { .. } => None,
    }
}

fn named_in(settings: &Settings) -> BTreeSet<Group> {
    let group = |quota: &CouncilQuota| {
        let named = quota.conditions.iter().filter_map(|(feature, value)| {
            Some((settings.features.get(*feature)?.name(), value.key.clone()))
        });
        named.collect()
    };
    let quotas = settings.volunteers.iter().flat_map(|rules| &rules.quotas);
    quotas.map(group).collect()
}

fn group_of(quota: &TermQuota, pool: &TermPool) -> Group {
    let named = quota.conditions.iter().filter_map(|condition| {
        let feature = pool.census.features.get(condition.feature)?;
        let key = feature.keys.get(condition.value.to_usize())?;
        Some((feature.name.clone(), key.clone()))
    });
    named.collect()
}

fn share(census: &Census, name: &str, key: &str) -> Option<u64> {
    let feature = &census.features[census.place_of(name)?];
    let people = *feature.people.get(feature.place_of(key)?)?;
    let share = (u128::from(people) * u128::from(EVERYBODY)).checked_div(census.people.into())?;
    Some(u64::try_from(share).ok()?.min(EVERYBODY))
}

/// A census counts one feature at a time, so they are taken to be independent.
fn in_all_of(shares: impl Iterator<Item = u64>) -> u64 {
    shares.fold(EVERYBODY, |all, share| all * share / EVERYBODY)
}
