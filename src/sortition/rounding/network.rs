//! The network through which mass flows from pools to sites, and on to groups or a sink.

use std::mem;

use super::flow::{Edge, PoolSite};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::{Group, Pool};

/// The bits of a `u64` that stay free above the unit, so that sums of fractions cannot overflow.
const SPARE_BITS: u32 = 4;

pub struct Network {
    /// A seat's mass, scaled up so that balancing can move mass in very fine steps.
    pub unit: u64,
    pub nodes: usize,
    /// Only the edges that carry a fraction of a seat.
    pub edges: Vec<Edge>,
    /// By pool.
    pub contributions: Vec<Vec<Contribution>>,
}

/// What one site gives one pool: whole seats for certain, and one more if its edge is rounded up.
pub struct Contribution {
    pub site: Site,
    pub whole_seats: usize,
    pub edge: Option<usize>,
}

impl Network {
    pub fn new(population: &Population, pools: &[Pool], groups: &[Group]) -> Self {
        let mut builder = NetworkBuilder::new(population, pools, groups);

        // Edges are rounded in the order in which they are added, and the last ones cannot all be
        // balanced. So the pools are added in reverse, the widest groups first. The choices that
        // are left for the end are then between near sites, and matter least.
        let mut contributions = Vec::with_capacity(pools.len());
        for (index, pool) in pools.iter().enumerate().rev() {
            contributions.push(builder.add_pool(index, pool));
        }
        contributions.reverse();

        Self {
            unit: builder.seat_mass * builder.scale,
            nodes: builder.number_of(Node::Sink) + 1,
            edges: builder.edges,
            contributions,
        }
    }
}

/// The nodes, in the order of their numbers. A site has two, so that one edge carries all its mass.
#[derive(Clone, Copy)]
enum Node {
    SiteIn(Site),
    SiteOut(Site),
    Pool(usize),
    Group(usize),
    Sink,
}

struct NetworkBuilder<'a> {
    population: &'a Population,
    pools: usize,
    groups: usize,
    /// With K seats and n people, a seat weighs n.
    seat_mass: u64,
    /// With K seats and n people, a person weighs K.
    person_mass: u64,
    /// What a mass is multiplied by on an edge.
    scale: u64,
    /// By site: the groups that it is in, each with the site's mass there. Empty without groups.
    groups_of_site: Vec<Vec<(usize, u64)>>,
    /// By site: whether the edges that lead on from it have been added.
    has_way_out: Vec<bool>,
    edges: Vec<Edge>,
}

impl<'a> NetworkBuilder<'a> {
    fn new(population: &'a Population, pools: &[Pool], groups: &[Group]) -> Self {
        let seat_mass = population.total();

        let mut groups_of_site = Vec::new();
        if !groups.is_empty() {
            groups_of_site.resize(population.sites(), Vec::new());
        }
        for (index, group) in groups.iter().enumerate() {
            for &(site, mass) in &group.shares {
                groups_of_site[site.to_usize()].push((index, mass));
            }
        }

        Self {
            population,
            pools: pools.len(),
            groups: groups.len(),
            seat_mass,
            person_mass: pools.iter().map(|pool| u64::from(pool.seats)).sum(),
            scale: 1 << seat_mass.leading_zeros().saturating_sub(SPARE_BITS),
            groups_of_site,
            has_way_out: vec![false; population.sites()],
            edges: Vec::new(),
        }
    }

    /// Connects a pool to its sites, and each site onwards when it is first met.
    fn add_pool(&mut self, index: usize, pool: &Pool) -> Vec<Contribution> {
        let mut contributions = Vec::with_capacity(pool.shares.len());

        for &(site, mass) in &pool.shares {
            contributions.push(Contribution {
                site,
                whole_seats: (mass / self.seat_mass).to_usize(),
                edge: self.connect(Node::Pool(index), Node::SiteIn(site), mass),
            });

            if !self.has_way_out[site.to_usize()] {
                self.has_way_out[site.to_usize()] = true;
                self.add_way_out(site);
            }
        }
        contributions
    }

    /// Leads all of a site's mass on to its groups, or to the sink if there are no groups.
    fn add_way_out(&mut self, site: Site) {
        let site_mass = self.population.people()[site.to_usize()] * self.person_mass;
        if self.groups == 0 {
            self.connect(Node::SiteIn(site), Node::Sink, site_mass);
            return;
        }

        self.connect(Node::SiteIn(site), Node::SiteOut(site), site_mass);
        for (group, mass) in mem::take(&mut self.groups_of_site[site.to_usize()]) {
            self.connect(Node::SiteOut(site), Node::Group(group), mass);
        }
    }

    /// Adds an edge and returns its index, unless the mass is a whole number of seats.
    fn connect(&mut self, from: Node, to: Node, mass: u64) -> Option<usize> {
        let fraction = mass % self.seat_mass * self.scale;
        if fraction == 0 {
            return None;
        }

        let mut joins = None;
        if let (Node::Pool(pool), Node::SiteIn(site)) = (from, to) {
            let pool = pool.to_u32();
            joins = Some(PoolSite { pool, site });
        }

        self.edges.push(Edge {
            from: self.number_of(from).to_u32(),
            to: self.number_of(to).to_u32(),
            fraction,
            joins,
        });
        Some(self.edges.len() - 1)
    }

    fn number_of(&self, node: Node) -> usize {
        let sites = self.population.sites();

        match node {
            Node::SiteIn(site) => site.to_usize(),
            Node::SiteOut(site) => sites + site.to_usize(),
            Node::Pool(pool) => 2 * sites + pool,
            Node::Group(group) => 2 * sites + self.pools + group,
            Node::Sink => 2 * sites + self.pools + self.groups,
        }
    }
}
