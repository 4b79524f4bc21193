//! Draws whole seats from pools of exact mass, without changing anybody's chance.
//!
//! The masses form a flow from pools through sites. Mass is pushed round cycles, one way or the other at the odds that
//! keep every expectation, until each edge carries its floor or its ceiling. So each pool gives exactly its seats, and
//! no site gives more than it has.

mod cube;
mod flow;
mod forest;
#[cfg(test)]
mod tests;
mod totals;

pub use totals::Totals;

use self::flow::{Coin, Edge, Flow};
use super::{Group, Pool, Progress, Stream};
use crate::population::{Population, Site};

/// The network for some pools, ready to be rounded any number of times.
pub struct Rounding {
    /// A seat's mass, scaled up so that balancing can move mass in very fine steps.
    unit: u64,
    nodes: usize,
    /// Only those that carry a fraction of a seat.
    edges: Vec<Edge>,
    /// By pool.
    shares: Vec<Vec<Share>>,
    totals: Totals,
}

/// What one site gives one pool: whole seats for certain, and one more if its edge is rounded up.
struct Share {
    site: Site,
    whole: u64,
    edge: Option<usize>,
}

impl Rounding {
    /// `groups`, unless empty, divide the same mass in a second way, and each of them gets exactly one seat as well.
    pub fn new(population: &Population, pools: &[Pool], groups: &[Group], totals: Totals) -> Self {
        let (seat, sites) = (population.total(), population.sites());
        let scale = 1 << seat.leading_zeros().saturating_sub(4);
        let seats: u64 = pools.iter().map(|pool| u64::from(pool.seats)).sum();
        let mut onward = vec![Vec::new(); if groups.is_empty() { 0 } else { sites }];
        for (index, group) in groups.iter().enumerate() {
            group
                .shares
                .iter()
                .for_each(|&(site, mass)| onward[site as usize].push((index, mass)));
        }
        // The nodes: each site's way in, each site's way out, the pools, the groups and a sink.
        let (first_pool, first_group) = (2 * sites, 2 * sites + pools.len());
        let sink = first_group + groups.len();
        let mut edges = Vec::new();
        let mut connect = |from: usize, to: usize, mass: u64, load| {
            let fraction = mass % seat * scale;
            (fraction > 0).then(|| {
                edges.push(Edge {
                    from: from as u32,
                    to: to as u32,
                    fraction,
                    load,
                });
                edges.len() - 1
            })
        };
        let mut connected = vec![false; sites];
        let mut shares: Vec<Vec<Share>> = pools.iter().map(|_| Vec::new()).collect();
        // The widest groups go first. What is left when balance gives out is then a choice between near sites.
        for (index, pool) in pools.iter().enumerate().rev() {
            for &(site, mass) in &pool.shares {
                let at = site as usize;
                let edge = connect(first_pool + index, at, mass, Some((index as u32, site)));
                shares[index].push(Share {
                    site,
                    whole: mass / seat,
                    edge,
                });
                if !std::mem::replace(&mut connected[at], true) {
                    let out = if groups.is_empty() { sink } else { sites + at };
                    connect(at, out, population.people()[at] * seats, None);
                    for &(group, mass) in onward.get(at).into_iter().flatten() {
                        connect(out, first_group + group, mass, None);
                    }
                }
            }
        }
        Self {
            unit: seat * scale,
            nodes: sink + 1,
            edges,
            shares,
            totals,
        }
    }

    /// The sites drawn from each pool, one for each of its seats.
    pub fn draw(&self, stream: &mut Stream, progress: &dyn Progress) -> Vec<Vec<Site>> {
        self.draw_by(
            &mut |favourable, of| stream.below(of) < favourable,
            progress,
        )
    }

    fn draw_by(&self, coin: Coin, progress: &dyn Progress) -> Vec<Vec<Site>> {
        let mut flow = Flow::new(&self.edges, self.unit);
        cube::round(&mut flow, self.nodes, &self.totals, coin, progress);
        let seats = |share: &Share| {
            let extra = share.edge.is_some_and(|edge| flow.is_full(edge));
            std::iter::repeat_n(share.site, share.whole as usize + usize::from(extra))
        };
        self.shares
            .iter()
            .map(|shares| shares.iter().flat_map(seats).collect())
            .collect()
    }
}
