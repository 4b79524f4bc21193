//! Draws whole seats from pools of exact mass, without changing anybody's chance.
//!
//! The masses form a flow from pools through sites. Mass is pushed round the cycles of that
//! network, one way or the other at the odds that keep every expectation, until each edge carries
//! its floor or its ceiling. So each pool gives exactly its seats, and no site gives more than it
//! has. In this folder a cycle is always one of the network, never a cycle of terms.
//!
//! `network` lays the masses out, and `flow` pushes them. `cube` chooses where to push, from the
//! cycles that `forest` finds and the `mixes` of them that keep the `totals`.

mod cube;
mod flow;
mod forest;
mod mixes;
mod network;
#[cfg(test)]
mod tests;
mod totals;

use std::iter;

pub use totals::Totals;

use super::{Group, Pool, Progress, Stream};
use crate::population::{Population, Site};
use flow::{Coin, Flow};
use network::{Contribution, Network};

/// The network for some pools, ready to be rounded any number of times.
pub struct Rounding {
    network: Network,
    totals: Totals,
}

impl Rounding {
    /// `groups`, unless empty, divide the same mass in a second way, and each of them gets exactly
    /// one seat as well.
    pub fn new(population: &Population, pools: &[Pool], groups: &[Group], totals: Totals) -> Self {
        Self {
            network: Network::new(population, pools, groups),
            totals,
        }
    }

    /// The sites drawn from each pool, one for each of its seats.
    pub fn draw(&self, stream: &mut Stream, progress: &dyn Progress) -> Vec<Vec<Site>> {
        let mut coin = |favourable, possible| stream.below(possible) < favourable;

        self.draw_with_coin(&mut coin, progress)
    }

    /// Takes any coin, so that tests can follow every way in which it may fall.
    fn draw_with_coin(&self, coin: Coin, progress: &dyn Progress) -> Vec<Vec<Site>> {
        let network = &self.network;

        let mut flow = Flow::new(&network.edges, network.unit);
        cube::round(&mut flow, network.nodes, &self.totals, coin, progress);

        network
            .contributions
            .iter()
            .map(|pool| drawn_sites(pool, &flow))
            .collect()
    }
}

/// The site of each of a pool's seats, once the flow is whole.
fn drawn_sites(pool: &[Contribution], flow: &Flow) -> Vec<Site> {
    let mut sites = Vec::new();

    for contribution in pool {
        let is_rounded_up = contribution.edge.is_some_and(|edge| flow.is_full(edge));
        let seats = contribution.whole_seats + usize::from(is_rounded_up);

        sites.extend(iter::repeat_n(contribution.site, seats));
    }
    sites
}
