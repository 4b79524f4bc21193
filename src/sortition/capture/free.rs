//! The mass that later groups may still take, and how far one must go to find a seat's worth of it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use crate::population::{Index, Point, Population, Scratch, Site};

pub struct FreeMass<'a> {
    population: &'a Population,
    /// By site: what no group has taken, absorbed or not.
    left: Vec<u64>,
    /// By site: what is neither taken nor absorbed. The index holds the same weights.
    free: Vec<u64>,
    total: u64,
    index: Index,
    /// How many sites the index was built on, and how many of them have run out since.
    indexed: usize,
    spent: usize,
    /// By site: the distance to the nearest centre whose ball keeps growing.
    near: Vec<u32>,
    /// Free sites by `near`, with outdated entries among them.
    doomed: BinaryHeap<Reverse<(u32, Site)>>,
    changes: u64,
}

impl<'a> FreeMass<'a> {
    pub fn new(population: &'a Population, seats: u64) -> Self {
        let left: Vec<u64> = population
            .people()
            .iter()
            .map(|people| people * seats)
            .collect();
        Self {
            population,
            total: population.total() * seats,
            index: Index::new(population, &left),
            indexed: left.len(),
            spent: 0,
            near: vec![u32::MAX; left.len()],
            doomed: BinaryHeap::new(),
            changes: 0,
            free: left.clone(),
            left,
        }
    }

    pub fn holds_a_seat(&self) -> bool {
        self.total > 0 && self.total >= self.population.total()
    }

    /// Goes up whenever free mass goes.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Every site, near ones together, and those with no free mass last.
    pub fn order(&self) -> Vec<Site> {
        self.index.order()
    }

    pub fn into_left(self) -> Vec<u64> {
        self.left
    }

    /// The least radius around a site that holds a seat's free mass, unless that is above the range.
    pub fn radius(
        &self,
        centre: &Point,
        range: RangeInclusive<u32>,
        scratch: &mut Scratch,
    ) -> Option<u32> {
        self.index
            .radius_holding(centre, self.population.total(), range, scratch)
    }

    /// Takes a seat's mass from within a radius that holds one: nearest first, then by site.
    pub fn take(&mut self, centre: Site, radius: u32) -> Vec<(Site, u64)> {
        let mut hits = Vec::new();
        self.index
            .within(&self.population.point_of(centre), radius, &mut hits);
        let mut sites: Vec<(u32, Site)> = hits
            .iter()
            .map(|&hit| (hit.distance, self.index.site(hit)))
            .collect();
        sites.sort_unstable();
        let (mut need, mut shares) = (self.population.total(), Vec::new());
        for (_, site) in sites {
            let mass = self.free[site as usize].min(need);
            self.left[site as usize] -= mass;
            self.remove(site, mass);
            shares.push((site, mass));
            need -= mass;
            if need == 0 {
                break;
            }
        }
        self.tidy();
        shares
    }

    /// From now on, a ball around this site absorbs what it reaches.
    pub fn keep_growing(&mut self, centre: Site) {
        let mut row = Vec::new();
        self.population.distances_from(centre, &mut row);
        for (site, (near, distance)) in self.near.iter_mut().zip(row).enumerate() {
            if distance < *near {
                *near = distance;
                if self.free[site] > 0 {
                    self.doomed.push(Reverse((distance, site as Site)));
                }
            }
        }
        if self.doomed.len() > 4 * self.near.len() {
            self.doomed
                .retain(|&Reverse((distance, site))| distance == self.near[site as usize]);
        }
    }

    /// Sets aside whatever lies strictly inside a growing ball of this radius.
    pub fn absorb_inside(&mut self, radius: u32) {
        while let Some(&Reverse((_, site))) = self.doomed.peek().filter(|next| next.0.0 < radius) {
            self.doomed.pop();
            if self.free[site as usize] > 0 {
                self.remove(site, self.free[site as usize]);
            }
        }
        self.tidy();
    }

    fn remove(&mut self, site: Site, mass: u64) {
        self.index.take(site, mass);
        self.free[site as usize] -= mass;
        self.total -= mass;
        self.spent += usize::from(self.free[site as usize] == 0);
        self.changes += 1;
    }

    /// Spent sites slow every search down, so the index is built anew once they are many.
    fn tidy(&mut self) {
        if self.spent > 64 && self.spent * 3 > self.indexed {
            self.index = Index::new(self.population, &self.free);
            (self.indexed, self.spent) = (self.indexed - self.spent, 0);
        }
    }
}
