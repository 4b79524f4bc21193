//! The mass that later groups may still take, and how far one must go to find a seat's worth.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;

use crate::convert::Convert;
use crate::population::{Index, Point, Population, Scratch, Site};

/// The index is not worth building again for this many empty sites or fewer.
const FEW_EMPTY_SITES: usize = 64;

/// Mass is free until a group takes it, or a finished ball absorbs it.
pub struct FreeMass<'a> {
    population: &'a Population,
    /// By site, what no group has taken, whether absorbed or not.
    left: Vec<u64>,
    /// By site, what is free. The index holds the same weights.
    free: Vec<u64>,
    total_free: u64,
    index: Index,
    /// How many sites had free mass when the index was built.
    indexed_sites: usize,
    /// How many of those have run out since.
    emptied_sites: usize,
    /// By site, the distance to the nearest centre whose ball keeps growing.
    absorbed_beyond: Vec<u32>,
    /// The free sites in the order of `absorbed_beyond`, with outdated entries among them.
    to_absorb: BinaryHeap<Reverse<(u32, Site)>>,
    changes: u64,
}

impl<'a> FreeMass<'a> {
    pub fn new(population: &'a Population, seats: u64) -> Self {
        let masses: Vec<u64> = population
            .people()
            .iter()
            .map(|people| people * seats)
            .collect();

        Self {
            population,
            total_free: population.total() * seats,
            index: Index::new(population, &masses),
            indexed_sites: masses.len(),
            emptied_sites: 0,
            absorbed_beyond: vec![u32::MAX; masses.len()],
            to_absorb: BinaryHeap::new(),
            changes: 0,
            free: masses.clone(),
            left: masses,
        }
    }

    fn seat_mass(&self) -> u64 {
        self.population.total()
    }

    pub fn holds_a_seat(&self) -> bool {
        self.total_free > 0 && self.total_free >= self.seat_mass()
    }

    /// A count that goes up whenever the free mass shrinks.
    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Every site, with near ones together, and those with no free mass last.
    pub fn order(&self) -> Vec<Site> {
        self.index.order()
    }

    /// By site, what no group has taken.
    pub fn into_left(self) -> Vec<u64> {
        self.left
    }

    /// The least radius around a centre that holds a seat's free mass, unless above the range.
    pub fn radius(
        &self,
        centre: &Point,
        range: RangeInclusive<u32>,
        scratch: &mut Scratch,
    ) -> Option<u32> {
        self.index
            .radius_holding(centre, self.seat_mass(), range, scratch)
    }

    /// Takes a seat's mass from within a radius that holds one: nearest first, then by site.
    pub fn take(&mut self, centre: Site, radius: u32) -> Vec<(Site, u64)> {
        let centre = self.population.point_of(centre);
        let mut hits = Vec::new();
        self.index.within(&centre, radius, &mut hits);

        let mut by_distance: Vec<(u32, Site)> = hits
            .iter()
            .map(|&hit| (hit.distance, self.index.site(hit)))
            .collect();
        by_distance.sort_unstable();

        let mut wanted = self.seat_mass();
        let mut shares = Vec::new();
        for (_, site) in by_distance {
            let mass = self.free[site.to_usize()].min(wanted);
            self.left[site.to_usize()] -= mass;
            self.remove(site, mass);
            shares.push((site, mass));

            wanted -= mass;
            if wanted == 0 {
                break;
            }
        }

        self.reindex_if_sparse();
        shares
    }

    /// Makes the ball around this centre absorb whatever it reaches as the radius grows.
    pub fn keep_growing(&mut self, centre: Site) {
        let mut distances = Vec::new();
        self.population.distances_from(centre, &mut distances);

        for (site, (nearest, distance)) in
            self.absorbed_beyond.iter_mut().zip(distances).enumerate()
        {
            if distance < *nearest {
                *nearest = distance;
                if self.free[site] > 0 {
                    self.to_absorb.push(Reverse((distance, site.to_u32())));
                }
            }
        }

        // Outdated entries are dropped once they far outnumber the sites.
        if self.to_absorb.len() > 4 * self.absorbed_beyond.len() {
            self.to_absorb.retain(|&Reverse((distance, site))| {
                distance == self.absorbed_beyond[site.to_usize()]
            });
        }
    }

    /// Absorbs whatever lies strictly inside a growing ball of this radius.
    pub fn absorb_inside(&mut self, radius: u32) {
        while let Some(&Reverse((distance, site))) = self.to_absorb.peek()
            && distance < radius
        {
            self.to_absorb.pop();
            let mass = self.free[site.to_usize()];
            if mass > 0 {
                self.remove(site, mass);
            }
        }

        self.reindex_if_sparse();
    }

    fn remove(&mut self, site: Site, mass: u64) {
        self.index.take(site, mass);

        let free = &mut self.free[site.to_usize()];
        *free -= mass;
        self.emptied_sites += usize::from(*free == 0);
        self.total_free -= mass;
        self.changes += 1;
    }

    /// Empty sites slow every search down, so the index is built anew once they pass a third.
    fn reindex_if_sparse(&mut self) {
        if self.emptied_sites > FEW_EMPTY_SITES && self.emptied_sites * 3 > self.indexed_sites {
            self.index = Index::new(self.population, &self.free);
            self.indexed_sites -= self.emptied_sites;
            self.emptied_sites = 0;
        }
    }
}
