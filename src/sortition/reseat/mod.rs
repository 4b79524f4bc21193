//! Carries a plan's seats over to a register that has changed since the commitment.
//!
//! Each pool keeps its seats. Within it, a seat keeps its site as often as today's masses allow and is otherwise drawn
//! again among the sites that have gained: Kish and Scott's rule. `docs/between-terms.md` gives the rules in full.

mod balance;
mod homes;
mod odds;
mod pools;

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::{Plan, Seed, Stream, Version};
use crate::population::{Population, Profiles, Site};
use odds::Odds;
use pools::Pools;

/// A plan, seen from today's register.
pub struct Reseating<'a> {
    version: Version,
    plan: &'a Plan,
    today: &'a Population,
    seats: u64,
    /// `None` if the sites and their people are as committed, or if nobody is left.
    pools: Option<Pools>,
}

/// The least and greatest chance of being drawn, were a whole cycle drawn from today's register.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chances {
    pub lowest: f64,
    pub highest: f64,
}

impl<'a> Reseating<'a> {
    /// Both populations take their profiles from `profiles`; `seats` is the cycle's total.
    pub fn new(
        version: Version,
        plan: &'a Plan,
        committed: &Population,
        today: &'a Population,
        profiles: &Profiles,
        seats: u64,
    ) -> Self {
        let unchanged = committed.people() == today.people()
            && (0..today.sites() as Site)
                .all(|site| committed.site_of(today.profile_of(site)) == Some(site));
        let pools = (!unchanged && today.total() > 0)
            .then(|| Pools::new(plan, committed, today, profiles, seats));
        Self {
            version,
            plan,
            today,
            seats,
            pools,
        }
    }

    /// Today's site for each seat of a term, counted from 0.
    ///
    /// An empty register has no sites, so the planned ones come back, and calling them finds nobody.
    pub fn seats(&self, term: usize, seed: &Seed) -> Vec<Site> {
        let seats = self.plan.terms.get(term).map_or(&[][..], Vec::as_slice);
        let Some(pools) = &self.pools else {
            return seats.iter().map(|seat| seat.site).collect();
        };
        let purpose = match self.version {
            Version::First => "reseat",
            #[cfg(test)]
            Version::Trial => "trial reseat",
        };
        let mut stream = Stream::derived(seed, purpose, term as u64);
        let mut odds = BTreeMap::new();
        let outcomes = seats.iter().map(|seat| {
            let odds = odds
                .entry(seat.pool)
                .or_insert_with(|| Odds::new(pools, seat.pool, self.today));
            std::array::from_fn(|_| odds.draw(seat.site, &mut stream))
        });
        balance::choose(self.today, outcomes.collect(), &mut stream)
    }

    /// For reports only. Households and people already drawn are left out of account.
    pub fn chances(&self) -> Chances {
        let Some(pools) = &self.pools else {
            let people = self.today.total();
            let equal = if people == 0 {
                0.0
            } else {
                self.seats as f64 / people as f64
            };
            return Chances {
                lowest: equal,
                highest: equal,
            };
        };
        let chances = self.chance_by_site(pools);
        let extreme = |pick: fn(f64, f64) -> f64| {
            chances.iter().copied().reduce(pick).unwrap_or(0.0).min(1.0)
        };
        Chances {
            lowest: extreme(f64::min),
            highest: extreme(f64::max),
        }
    }

    fn chance_by_site(&self, pools: &Pools) -> Vec<f64> {
        let mut chances = vec![0.0; self.today.sites()];
        for (index, pool) in (0..).zip(&self.plan.pools) {
            let total = pools.weight_today(index, self.today) as f64;
            for (site, weight) in pools.members(index) {
                chances[site as usize] += f64::from(pool.seats) * weight as f64 / total;
            }
        }
        chances
    }
}
