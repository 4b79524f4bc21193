//! Carries a plan's seats over to a register that has changed since the commitment.
//!
//! Each pool keeps its seats. Within it, a seat keeps its site as often as today's masses allow,
//! and is otherwise drawn again among the sites that have gained. This is Kish and Scott's rule.
//! `docs/between-terms.md` gives the rules in full.

mod balance;
mod former;
mod kish_scott;
mod matching;
mod nearest;
mod origins;
mod pools;
#[cfg(test)]
mod tests;

use std::array;
use std::collections::BTreeMap;

use super::{Plan, Seed, Stream, Version};
use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::{Population, Profiles, Site};
use balance::Redraws;
pub use former::{FormerValues, Trace};
use kish_scott::KishScott;
use pools::PoolsToday;

/// A plan, seen from today's register.
pub struct Reseating<'a> {
    version: Version,
    plan: &'a Plan,
    today: &'a Population,
    /// The same people as the pools hold them: with `former`, under the former values.
    pooled: &'a Population,
    /// If values have been replaced: the way from the pooled sites to today's.
    former: Option<&'a FormerValues>,
    cycle_seats: u64,
    /// `None` if the sites and their people are as committed, or if nobody is left.
    pools: Option<PoolsToday>,
}

/// The least and greatest chance of being drawn, were a whole cycle drawn from today's register.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chances {
    pub lowest: f64,
    pub highest: f64,
}

impl<'a> Reseating<'a> {
    /// Both populations take their profiles from `profiles`.
    pub fn new(
        version: Version,
        plan: &'a Plan,
        committed: &Population,
        today: &'a Population,
        profiles: &Profiles,
        cycle_seats: u64,
    ) -> Self {
        let pools = if is_unchanged(committed, today) || today.total() == 0 {
            None
        } else {
            Some(PoolsToday::new(
                version,
                plan,
                committed,
                today,
                profiles,
                cycle_seats,
            ))
        };

        Self {
            version,
            plan,
            today,
            pooled: today,
            former: None,
            cycle_seats,
            pools,
        }
    }

    /// As [`Self::new`], but people stay in the pools of their `former` values, if they have any.
    pub fn following(
        version: Version,
        plan: &'a Plan,
        committed: &Population,
        today: &'a Population,
        profiles: &Profiles,
        former: Option<&'a FormerValues>,
        cycle_seats: u64,
    ) -> Self {
        let (pooled, profiles) = match former {
            Some(former) => (&former.population, &former.profiles),
            None => (today, profiles),
        };

        Self {
            today,
            former,
            ..Self::new(version, plan, committed, pooled, profiles, cycle_seats)
        }
    }

    /// Today's site for each seat of a term. A term that is not in the plan has no seats.
    ///
    /// An empty register has no sites, so the planned ones come back, and calling finds nobody.
    pub fn seats(&self, term: TermNumber, seed: &Seed) -> Vec<Site> {
        let Some(term_index) = term.index() else {
            return Vec::new();
        };
        let Some(planned) = self.plan.terms.get(term_index) else {
            return Vec::new();
        };
        if self.pools.is_none() && self.former.is_none() {
            return planned.iter().map(|seat| seat.site).collect();
        }

        let mut stream = Stream::derived(seed, "reseat", term_index.to_u64());

        let mut rule_by_pool = BTreeMap::new();
        let mut redraws: Vec<Redraws> = Vec::with_capacity(planned.len());
        for seat in planned {
            let rule = self.pools.as_ref().map(|pools| {
                &*rule_by_pool
                    .entry(seat.pool)
                    .or_insert_with(|| KishScott::new(pools, seat.pool.to_usize(), self.pooled))
            });

            redraws.push(array::from_fn(|_| {
                let site = rule.map_or(seat.site, |rule| rule.redraw(seat.site, &mut stream));
                match self.former {
                    Some(former) => former.site_today(site, &mut stream),
                    None => site,
                }
            }));
        }

        let panel = balance::choose_panel(self.today, redraws, &mut stream);
        match self.version {
            Version::First | Version::Second => panel,
            #[cfg(test)]
            Version::Trial => panel.into_iter().rev().collect(),
        }
    }

    /// For reports only. Households and people already drawn are left out of account.
    pub fn chances(&self) -> Chances {
        let Some(pools) = &self.pools else {
            return self.equal_chances();
        };

        let by_site = self.chance_by_site(pools);
        let lowest = by_site.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let highest = by_site.iter().copied().reduce(f64::max).unwrap_or(0.0);

        Chances {
            lowest: lowest.min(1.0),
            highest: highest.min(1.0),
        }
    }

    fn equal_chances(&self) -> Chances {
        let chance = match self.today.total() {
            0 => 0.0,
            people => self.cycle_seats.to_f64() / people.to_f64(),
        };

        Chances {
            lowest: chance,
            highest: chance,
        }
    }

    /// The seats that one person at each of today's sites can expect, which may be more than 1.
    fn chance_by_site(&self, pools: &PoolsToday) -> Vec<f64> {
        let mut chances = vec![0.0; self.pooled.sites()];

        for (index, pool) in self.plan.pools.iter().enumerate() {
            let seats = f64::from(pool.seats);
            let pool_weight = pools.weight_today(index, self.pooled).to_f64();

            for (site, weight) in pools.sites(index) {
                chances[site.to_usize()] += seats * weight.to_f64() / pool_weight;
            }
        }

        let Some(former) = self.former else {
            return chances;
        };
        let mut merged = vec![0.0; self.today.sites()];
        for part in former.parts() {
            let share = part.people.to_f64() / self.today.people()[part.today.to_usize()].to_f64();
            merged[part.today.to_usize()] += share * chances[part.former.to_usize()];
        }
        merged
    }
}

/// Whether the two have the same sites, in the same order and with as many people.
fn is_unchanged(committed: &Population, today: &Population) -> bool {
    let is_as_committed = |site| committed.site_of(today.profile_of(site)) == Some(site);

    committed.people() == today.people() && (0..today.sites().to_u32()).all(is_as_committed)
}
