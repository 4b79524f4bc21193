//! Who is in each pool today, and with what weight.

use std::collections::BTreeMap;

use super::matching::SiteMatching;
use super::nearest::group_by_nearest_cells;
use crate::convert::Convert;
use crate::population::{Population, Profiles, Site};
use crate::sortition::{Coarsening, Plan, Version};

/// Weights are scaled so that a whole register weighs about this much. The product of the weights
/// of two pools then fits in 128 bits.
const REGISTER_WEIGHT: u64 = 1 << 62;

/// A plan's pools on today's sites. A pool is named by its index in the plan.
///
/// A pool is made of cells, which are the committed sites unless the plan was coarsened. Whoever is
/// in a cell today is divided between pools as the cell's people were at the commitment.
pub(super) struct PoolsToday {
    /// First a block for each cell, at that cell's index, and then the blocks of new sites.
    blocks: Vec<SiteBlock>,
    /// By pool.
    weighted_blocks: Vec<Vec<WeightedBlock>>,
    /// By pool.
    committed_weights: Vec<u64>,
    /// By committed site: the same site today, unless it has emptied.
    today_of_committed: Vec<Option<Site>>,
    /// By today's site: how many people it had at the commitment.
    committed_people: Vec<u64>,
}

/// Some of today's sites, which are all divided between pools alike.
struct SiteBlock {
    /// The cell that they are in, or one that is nearest to them.
    cell: Site,
    sites: Vec<Site>,
}

/// A block's place in one pool.
struct WeightedBlock {
    block: usize,
    /// What each of the block's people weighs in the pool.
    weight: u64,
}

/// What the pools are worked out from.
struct PoolInputs<'a> {
    plan: &'a Plan,
    cells: &'a Population,
    today: &'a Population,
    profiles: &'a Profiles,
    cycle_seats: u64,
    /// The weight of one unit of the plan's masses.
    scale: u64,
}

impl PoolsToday {
    pub fn new(
        version: Version,
        plan: &Plan,
        committed: &Population,
        today: &Population,
        profiles: &Profiles,
        cycle_seats: u64,
    ) -> Self {
        let coarsening = Coarsening::of_plan(version, plan, committed, cycle_seats);
        let cells = match &coarsening {
            Some(coarsening) => &coarsening.cells,
            None => committed,
        };

        let most_people = committed.total().max(today.total());
        let inputs = PoolInputs {
            plan,
            cells,
            today,
            profiles,
            cycle_seats,
            scale: REGISTER_WEIGHT / cycle_seats.max(1) / most_people,
        };

        let matching = SiteMatching::new(committed, today);
        let mut pools = Self {
            blocks: Vec::with_capacity(cells.sites()),
            weighted_blocks: Vec::new(),
            committed_weights: Vec::new(),
            today_of_committed: matching.today_of_committed,
            committed_people: vec![0; today.sites()],
        };

        pools.add_cells(&inputs);
        let new_sites =
            pools.place_matched_sites(&matching.committed_of_today, committed, coarsening.as_ref());
        pools.place_new_sites(new_sites, &inputs);
        pools.refill_emptied_pools(&inputs);
        pools
    }

    /// The pool's sites today, each with the weight of one of its people.
    pub fn sites(&self, pool: usize) -> impl Iterator<Item = (Site, u64)> {
        self.weighted_blocks[pool]
            .iter()
            .filter(|weighted| weighted.weight > 0)
            .flat_map(|&WeightedBlock { block, weight }| {
                let sites = &self.blocks[block].sites;
                sites.iter().map(move |&site| (site, weight))
            })
    }

    pub fn weight_today(&self, pool: usize, today: &Population) -> u64 {
        self.sites(pool)
            .map(|(site, weight)| weight * people_at(site, today))
            .sum()
    }

    pub fn committed_weight(&self, pool: usize) -> u64 {
        self.committed_weights[pool]
    }

    /// What a committed site is today, unless it has emptied.
    pub fn site_today(&self, committed_site: Site) -> Option<Site> {
        self.today_of_committed[committed_site.to_usize()]
    }

    /// How many people one of today's sites had at the commitment.
    pub fn committed_people(&self, site_today: Site) -> u64 {
        self.committed_people[site_today.to_usize()]
    }

    /// Gives each cell an empty block, and divides the blocks between pools as the plan did.
    fn add_cells(&mut self, inputs: &PoolInputs) {
        for cell in 0..inputs.cells.sites().to_u32() {
            let sites = Vec::new();
            self.blocks.push(SiteBlock { cell, sites });
        }

        for pool in &inputs.plan.pools {
            let mut weighted_blocks = Vec::with_capacity(pool.shares.len());
            let mut pool_weight = 0;

            for &(cell, share) in &pool.shares {
                let block = cell.to_usize();
                let people = people_at(cell, inputs.cells);
                let weight = inputs.weight_per_person(share, people);

                weighted_blocks.push(WeightedBlock { block, weight });
                pool_weight += weight * people;
            }

            self.weighted_blocks.push(weighted_blocks);
            self.committed_weights.push(pool_weight);
        }
    }

    /// Puts each of today's sites that was committed into its cell's block. Returns the others.
    fn place_matched_sites(
        &mut self,
        committed_of_today: &[Option<Site>],
        committed: &Population,
        coarsening: Option<&Coarsening>,
    ) -> Vec<Site> {
        let mut new_sites = Vec::new();

        for (site, &committed_site) in (0..).zip(committed_of_today) {
            let Some(committed_site) = committed_site else {
                new_sites.push(site);
                continue;
            };
            let cell = match coarsening {
                Some(coarsening) => coarsening.cell_of[committed_site.to_usize()],
                None => committed_site,
            };

            self.blocks[cell.to_usize()].sites.push(site);
            self.committed_people[site.to_usize()] = people_at(committed_site, committed);
        }
        new_sites
    }

    /// Divides new sites between pools as the people of their nearest cells were, taken together.
    fn place_new_sites(&mut self, new_sites: Vec<Site>, inputs: &PoolInputs) {
        // If there is only one pool to join, a search of what may be millions of sites is spared.
        if inputs.plan.pools.len() == 1 {
            let block = self.add_block(0, new_sites);
            let weight = inputs.cycle_seats * inputs.scale;
            self.weighted_blocks[0].push(WeightedBlock { block, weight });
            return;
        }

        let shares_by_cell = inputs.shares_by_cell();
        let groups =
            group_by_nearest_cells(inputs.cells, inputs.today, inputs.profiles, &new_sites);

        for (nearest_cells, sites) in groups {
            let mut people = 0;
            let mut share_by_pool: BTreeMap<usize, u64> = BTreeMap::new();
            for &cell in &nearest_cells {
                people += people_at(cell, inputs.cells);
                for &(pool, share) in &shares_by_cell[cell.to_usize()] {
                    *share_by_pool.entry(pool).or_default() += share;
                }
            }

            let block = self.add_block(nearest_cells[0], sites);
            for (pool, share) in share_by_pool {
                let weight = inputs.weight_per_person(share, people);
                self.weighted_blocks[pool].push(WeightedBlock { block, weight });
            }
        }
    }

    /// Returns the new block's index.
    fn add_block(&mut self, cell: Site, sites: Vec<Site>) -> usize {
        self.blocks.push(SiteBlock { cell, sites });
        self.blocks.len() - 1
    }

    /// An emptied pool takes its seats' worth of people from around its heaviest cell. Taking only
    /// the nearest site could hand one person a certain seat.
    fn refill_emptied_pools(&mut self, inputs: &PoolInputs) {
        for (index, pool) in inputs.plan.pools.iter().enumerate() {
            if self.sites(index).next().is_some() {
                continue;
            }
            let heaviest = pool
                .shares
                .iter()
                .max_by_key(|&&(cell, share)| (share, cell));
            let Some(&(centre, _)) = heaviest else {
                continue;
            };

            let mass = inputs.today.total() * u64::from(pool.seats);
            let people = mass.div_ceil(inputs.cycle_seats.max(1)).max(1);

            self.weighted_blocks[index] = self
                .blocks_around(centre, people, inputs)
                .map(|block| WeightedBlock { block, weight: 1 })
                .collect();
        }
    }

    /// The blocks in the smallest ball around a cell that holds this many people today.
    fn blocks_around(
        &self,
        centre: Site,
        people: u64,
        inputs: &PoolInputs,
    ) -> impl Iterator<Item = usize> {
        let distances: Vec<u32> = self
            .blocks
            .iter()
            .map(|block| inputs.cells.distance(centre, block.cell))
            .collect();

        let mut nearest_first: Vec<(&u32, &SiteBlock)> =
            distances.iter().zip(&self.blocks).collect();
        nearest_first.sort_by_key(|&(distance, _)| distance);

        let mut radius = u32::MAX;
        let mut people_within = 0;
        for (&distance, block) in nearest_first {
            for &site in &block.sites {
                people_within += people_at(site, inputs.today);
            }
            if people_within >= people {
                radius = distance;
                break;
            }
        }

        (0..distances.len()).filter(move |&block| distances[block] <= radius)
    }
}

impl PoolInputs<'_> {
    /// One person's part of a share that so many people hold together. It is rounded up, so that
    /// nobody drops out of a pool.
    fn weight_per_person(&self, share: u64, people: u64) -> u64 {
        let share_weight = u128::from(share) * u128::from(self.scale);

        // A share is at most the cycle's seats times its people, so the result fits.
        share_weight.div_ceil(people.max(1).into()).to_u64()
    }

    /// By cell: the pools that it is in, each with the cell's share.
    fn shares_by_cell(&self) -> Vec<Vec<(usize, u64)>> {
        let mut shares = vec![Vec::new(); self.cells.sites()];

        for (index, pool) in self.plan.pools.iter().enumerate() {
            for &(cell, share) in &pool.shares {
                shares[cell.to_usize()].push((index, share));
            }
        }
        shares
    }
}

fn people_at(site: Site, population: &Population) -> u64 {
    population.people()[site.to_usize()]
}
