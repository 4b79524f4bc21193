//! Captures one level of the tree from the groups and the loose mass that the finer levels left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::tree::Contents;
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::{Level, Progress};

/// ModifiedGreedyCapture, from section 4.1 of the paper, on the children of the tree's root. A
/// group is taken whole, and only once a ball holds all of it.
///
/// Unlike the paper's, it tries only some centres, a ball stops taking children once it has enough,
/// and at one radius new groups form before finished balls absorb anything.
///
/// The children are numbered in one row: first the groups, then the loose sites.
pub struct ModifiedGreedyCapture<'a> {
    population: &'a Population,
    /// The least mass of a new group.
    group_mass: u64,
    sites_of_group: Vec<Vec<Site>>,
    loose_sites: Vec<Site>,
    /// By child, the mass that no ball has taken.
    left: Vec<u64>,
    /// By child, the radius beyond which a finished ball, still growing, has absorbed it.
    absorbed_beyond: Vec<u32>,
}

pub struct CapturedBall {
    pub centre: Site,
    pub radius: u32,
    /// The numbers of its children, with the mass taken from each.
    pub taken: Vec<(usize, u64)>,
}

impl<'a> ModifiedGreedyCapture<'a> {
    pub fn new(
        population: &'a Population,
        root: &Contents,
        levels: &[Level],
        group_mass: u64,
    ) -> Self {
        let mut left = Vec::new();

        let mut sites_of_group = Vec::new();
        for group in &root.groups {
            sites_of_group.push(group.contents.sites());
            left.push(levels[group.level].groups[group.index].mass);
        }

        let mut loose_sites = Vec::new();
        for &(site, mass) in &root.loose {
            loose_sites.push(site);
            left.push(mass);
        }

        Self {
            population,
            group_mass,
            sites_of_group,
            loose_sites,
            absorbed_beyond: vec![u32::MAX; left.len()],
            left,
        }
    }

    /// The balls that become groups, the smallest first.
    pub fn run(mut self, centres: &[Site], progress: &dyn Progress) -> Vec<CapturedBall> {
        // A centre's radius only grows, so an outdated one can wait in the queue as a lower bound.
        let first_radii: Vec<Reverse<(u32, Site)>> = centres
            .par_iter()
            .inspect(|_| progress.stop_if_asked())
            .filter_map(|&centre| self.smallest_ball(centre, 0))
            .map(|ball| Reverse((ball.radius, ball.centre)))
            .collect();
        let mut queue = BinaryHeap::from(first_radii);

        let mut balls = Vec::new();
        while let Some(Reverse((radius, centre))) = queue.pop() {
            progress.stop_if_asked();
            let Some(ball) = self.smallest_ball(centre, radius) else {
                break;
            };
            queue.push(Reverse((ball.radius.max(radius), centre)));

            if ball.radius <= radius {
                self.finish(&ball, radius);
                balls.push(ball);
            }
        }
        balls
    }

    /// Takes a ball's children, and lets it grow on from this radius to absorb the others.
    fn finish(&mut self, ball: &CapturedBall, radius: u32) {
        for &(child, mass) in &ball.taken {
            self.left[child] -= mass;
        }

        for (distance, child) in self.free_children(ball.centre, radius) {
            self.absorbed_beyond[child] = distance.min(self.absorbed_beyond[child]);
        }
    }

    /// The smallest ball around a centre that holds a group's mass of what is free at this radius.
    /// `None` if too little is free anywhere.
    fn smallest_ball(&self, centre: Site, radius: u32) -> Option<CapturedBall> {
        let free = self.free_children(centre, radius);
        let mut by_distance: BinaryHeap<_> = free.into_iter().map(Reverse).collect();

        let mut ball = CapturedBall {
            centre,
            radius,
            taken: Vec::new(),
        };
        let mut wanted = self.group_mass;
        while wanted > 0 {
            let Reverse((distance, child)) = by_distance.pop()?;
            let is_group = child < self.sites_of_group.len();
            let mass = if is_group {
                self.left[child]
            } else {
                self.left[child].min(wanted)
            };

            ball.taken.push((child, mass));
            ball.radius = distance;
            wanted = wanted.saturating_sub(mass);
        }
        Some(ball)
    }

    /// The children that are neither taken nor absorbed at this radius, each after the distance
    /// from the centre to its farthest site.
    fn free_children(&self, centre: Site, radius: u32) -> Vec<(u32, usize)> {
        let mut distances = Vec::new();
        self.population.distances_from(centre, &mut distances);

        (0..self.left.len())
            .filter(|&child| self.left[child] > 0 && self.absorbed_beyond[child] >= radius)
            .map(|child| (self.farthest(child, &distances), child))
            .collect()
    }

    /// The greatest of `distances`, which are by site, over the sites of a child.
    fn farthest(&self, child: usize, distances: &[u32]) -> u32 {
        let distance_to = |site: &Site| distances[site.to_usize()];
        match self.sites_of_group.get(child) {
            Some(sites) => sites.iter().map(distance_to).max().unwrap_or(0),
            None => distance_to(&self.loose_sites[child - self.sites_of_group.len()]),
        }
    }
}
