//! Kish and Scott's rule within one pool.

use super::pools::Pools;
use crate::population::{Population, Site};
use crate::sortition::Stream;

/// Where a pool's seats go.
///
/// Let p and p′ be a site's part of the pool then and today. A seat keeps its site with probability min(1, p′/p), and
/// otherwise goes to a site in proportion to max(0, p′ − p). It thus ends at each site with probability p′.
pub(super) struct Odds<'a> {
    pools: &'a Pools,
    today: &'a Population,
    weight_then: u128,
    weight_today: u128,
    /// The sites that have gained, with the running total of their gains.
    gains: Vec<(Site, u128)>,
}

impl<'a> Odds<'a> {
    pub fn new(pools: &'a Pools, pool: u32, today: &'a Population) -> Self {
        let weight_then = pools.weight_then[pool as usize].into();
        let weight_today = pools.weight_today(pool, today).into();
        let mut odds = Self {
            pools,
            today,
            weight_then,
            weight_today,
            gains: Vec::new(),
        };
        let mut total = 0;
        for (site, weight) in pools.members(pool) {
            let (then, now) = odds.parts(site);
            if now > then {
                total += (now - then) * u128::from(weight);
                odds.gains.push((site, total));
            }
        }
        odds
    }

    /// Today's site for a seat that was planned at this committed site.
    pub fn draw(&self, planned: Site, stream: &mut Stream) -> Site {
        let heir = self.pools.heir[planned as usize];
        if let Some(site) = heir {
            let (then, now) = self.parts(site);
            if now >= then || below(stream, then) < now {
                return site;
            }
        }
        // One site's loss is another's gain, so there are none only if the seat was never in its pool.
        let Some(&(_, total)) = self.gains.last() else {
            return heir.unwrap_or(0);
        };
        let point = below(stream, total);
        self.gains[self.gains.partition_point(|&(_, sum)| sum <= point)].0
    }

    /// p and p′, both multiplied by the pool's two totals and divided by the weight of one of the site's people.
    fn parts(&self, site: Site) -> (u128, u128) {
        let (then, now) = (
            self.pools.people_then[site as usize],
            self.today.people()[site as usize],
        );
        (
            u128::from(then) * self.weight_today,
            u128::from(now) * self.weight_then,
        )
    }
}

/// Exactly uniform in `0..bound`, for a bound above 0: the top bits of two numbers, drawn again while too large.
fn below(stream: &mut Stream, bound: u128) -> u128 {
    loop {
        let bits = (u128::from(stream.next_u64()) << 64) | u128::from(stream.next_u64());
        let number = bits >> bound.leading_zeros();
        if number < bound {
            return number;
        }
    }
}
