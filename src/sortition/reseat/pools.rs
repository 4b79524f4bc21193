//! Who is in each pool today, and with what weight.

use std::collections::BTreeMap;

use super::homes::{self, Succession};
use crate::population::{Population, Profiles, Site};
use crate::sortition::{Plan, coarsen};

/// Weights are scaled so that a whole register weighs about this much, and the product of two totals fits in 128 bits.
const REGISTER_WEIGHT: u64 = 1 << 62;

/// A plan's pools on today's sites.
///
/// A pool is made of cells, which are the committed sites unless the plan was coarsened. Whoever is in a cell today is
/// divided between pools as the cell's people were at the commitment.
pub(super) struct Pools {
    /// The first ones are the cells themselves, and the others hold new sites.
    homes: Vec<Home>,
    /// By pool: its homes, each with the weight that one of its people has in the pool.
    parts: Vec<Vec<(usize, u64)>>,
    /// By pool: its weight as committed.
    pub weight_then: Vec<u64>,
    /// By committed site: the same site today.
    pub heir: Vec<Option<Site>>,
    /// By today's site: its people as committed.
    pub people_then: Vec<u64>,
}

/// Some of today's sites, which are all divided between pools alike.
struct Home {
    /// The cell that they are in, or one that is nearest to them.
    cell: Site,
    sites: Vec<Site>,
}

impl Pools {
    pub fn new(
        plan: &Plan,
        committed: &Population,
        today: &Population,
        profiles: &Profiles,
        seats: u64,
    ) -> Self {
        let coarsening = plan
            .greatest_move
            .and_then(|_| coarsen(committed, seats, &()));
        let cells = coarsening
            .as_ref()
            .map_or(committed, |coarsening| &coarsening.cells);
        let cell_of = |site: Site| {
            coarsening
                .as_ref()
                .map_or(site, |coarsening| coarsening.cell_of[site as usize])
        };
        let Succession { heir, origin } = Succession::new(committed, today);

        let mut homes: Vec<_> = (0..cells.sites() as Site)
            .map(|cell| Home {
                cell,
                sites: Vec::new(),
            })
            .collect();
        let mut new_sites = Vec::new();
        for (site, origin) in (0..).zip(&origin) {
            origin
                .map_or(&mut new_sites, |origin| {
                    &mut homes[cell_of(origin) as usize].sites
                })
                .push(site);
        }
        let people_then = origin
            .iter()
            .map(|site| site.map_or(0, |site| committed.people()[site as usize]))
            .collect();
        let mut pools = Self {
            homes,
            parts: Vec::new(),
            weight_then: Vec::new(),
            heir,
            people_then,
        };

        let scale = REGISTER_WEIGHT / seats.max(1) / committed.total().max(today.total());
        for pool in &plan.pools {
            let people = |cell: usize| cells.people()[cell];
            let shares = pool
                .shares
                .iter()
                .map(|&(cell, share)| (cell as usize, share));
            let parts: Vec<_> = shares
                .map(|(cell, share)| (cell, weight(share, people(cell), scale)))
                .collect();
            pools.weight_then.push(
                parts
                    .iter()
                    .map(|&(cell, weight)| weight * people(cell))
                    .sum(),
            );
            pools.parts.push(parts);
        }
        if plan.pools.len() == 1 {
            // Everybody joins the only pool, so there is no need to search what may be millions of sites.
            pools.add_home(
                Home {
                    cell: 0,
                    sites: new_sites,
                },
                [(0, seats * scale)],
            );
        } else {
            pools.join_nearest(
                plan,
                cells,
                homes::by_nearest(cells, today, profiles, &new_sites),
                scale,
            );
        }
        pools.refill_emptied(plan, cells, today, seats);
        pools
    }

    /// The pool's sites, each with the weight of one of its people.
    pub fn members(&self, pool: u32) -> impl Iterator<Item = (Site, u64)> {
        let parts = self.parts[pool as usize]
            .iter()
            .filter(|&&(_, weight)| weight > 0);
        parts.flat_map(|&(home, weight)| {
            self.homes[home]
                .sites
                .iter()
                .map(move |&site| (site, weight))
        })
    }

    pub fn weight_today(&self, pool: u32, today: &Population) -> u64 {
        self.members(pool)
            .map(|(site, weight)| weight * today.people()[site as usize])
            .sum()
    }

    /// New sites are divided between pools as the people of their nearest cells were, taken together.
    fn join_nearest(
        &mut self,
        plan: &Plan,
        cells: &Population,
        homes: BTreeMap<Vec<Site>, Vec<Site>>,
        scale: u64,
    ) {
        let mut shares_of_cell = vec![Vec::new(); cells.sites()];
        for (index, pool) in plan.pools.iter().enumerate() {
            for &(cell, share) in &pool.shares {
                shares_of_cell[cell as usize].push((index, share));
            }
        }
        for (nearest, sites) in homes {
            let people = nearest
                .iter()
                .map(|&cell| cells.people()[cell as usize])
                .sum();
            let mut shares = BTreeMap::new();
            for &(pool, share) in nearest
                .iter()
                .flat_map(|&cell| &shares_of_cell[cell as usize])
            {
                *shares.entry(pool).or_default() += share;
            }
            let weights = shares
                .into_iter()
                .map(|(pool, share)| (pool, weight(share, people, scale)));
            self.add_home(
                Home {
                    cell: nearest[0],
                    sites,
                },
                weights,
            );
        }
    }

    /// An emptied pool takes its seats' worth of people from around its heaviest cell. Taking only the nearest site
    /// could hand one person a certain seat.
    fn refill_emptied(&mut self, plan: &Plan, cells: &Population, today: &Population, seats: u64) {
        for (index, pool) in plan.pools.iter().enumerate() {
            if self.members(index as u32).next().is_none()
                && let Some(&(cell, _)) = pool
                    .shares
                    .iter()
                    .max_by_key(|&&(cell, share)| (share, cell))
            {
                let worth = (today.total() * u64::from(pool.seats))
                    .div_ceil(seats.max(1))
                    .max(1);
                self.parts[index] = self
                    .homes_around(cell, worth, cells, today)
                    .map(|home| (home, 1))
                    .collect();
            }
        }
    }

    /// The homes in the smallest ball around a cell that holds this many people today.
    fn homes_around(
        &self,
        cell: Site,
        people: u64,
        cells: &Population,
        today: &Population,
    ) -> impl Iterator<Item = usize> {
        let distances: Vec<u32> = self
            .homes
            .iter()
            .map(|home| cells.distance(cell, home.cell))
            .collect();
        let mut nearest_first: Vec<_> = distances.iter().zip(&self.homes).collect();
        nearest_first.sort_by_key(|&(distance, _)| distance);
        let mut held = 0;
        let last = nearest_first.into_iter().find(|(_, home)| {
            held += home
                .sites
                .iter()
                .map(|&site| today.people()[site as usize])
                .sum::<u64>();
            held >= people
        });
        let radius = last.map_or(u32::MAX, |(&distance, _)| distance);
        (0..distances.len()).filter(move |&home| distances[home] <= radius)
    }

    fn add_home(&mut self, home: Home, weights: impl IntoIterator<Item = (usize, u64)>) {
        for (pool, weight) in weights {
            self.parts[pool].push((self.homes.len(), weight));
        }
        self.homes.push(home);
    }
}

/// One person's part of a share, rounded up so that nobody drops out of a pool. A share is at most K times its people.
fn weight(share: u64, people: u64, scale: u64) -> u64 {
    (u128::from(share) * u128::from(scale)).div_ceil(people.max(1).into()) as u64
}
