//! The other sites around a site, nearest first.

use crate::population::{Population, Site};

/// Most lists end among their first few neighbours, so only about this many are sorted at first.
const FIRST_BATCH: usize = 256;

/// A later batch is about this many times as large as all before it together.
const BATCH_GROWTH: usize = 8;

/// The rings around a site, nearest first. The site itself is in none of them.
pub(super) struct Rings<'a> {
    population: &'a Population,
    centre: Site,
    /// A ring reaches out to this many times the distance of its nearest site.
    width: u32,
    /// The sites of whole rings that are yet to be handed out, farthest first, each after its
    /// distance.
    batch: Vec<(u32, Site)>,
    /// How many sites the batches so far have held.
    covered_sites: usize,
    /// The batches so far have held exactly the sites within this distance.
    covered_radius: Option<u32>,
}

/// Sites that count as equally near, by distance and then in the population's order.
pub(super) struct Ring {
    /// That of the nearest.
    pub distance: u32,
    pub sites: Vec<Site>,
}

impl<'a> Rings<'a> {
    pub fn new(population: &'a Population, centre: Site, width: u32) -> Self {
        Self {
            population,
            centre,
            width,
            batch: Vec::new(),
            covered_sites: 0,
            covered_radius: None,
        }
    }

    /// Fills the empty batch with the nearest rings that no batch has held, if there are any.
    fn load_batch(&mut self) {
        if self.covered_sites + 1 >= self.population.sites() {
            return;
        }

        let mut distances = Vec::new();
        self.population.distances_from(self.centre, &mut distances);

        // Whenever the batch is full, it is cut back to its nearer sites and the radius shrinks.
        let wanted = FIRST_BATCH.max(self.covered_sites * BATCH_GROWTH);
        let mut capacity = 2 * wanted;
        let mut radius = u32::MAX;
        for (site, distance) in (0..).zip(distances) {
            if distance > radius || self.has_covered(distance) || site == self.centre {
                continue;
            }

            self.batch.push((distance, site));
            if self.batch.len() == capacity {
                radius = self.keep_nearest(wanted);
                capacity = 2 * self.batch.len();
            }
        }

        self.batch.sort_unstable_by(|a, b| b.cmp(a));
        self.covered_sites += self.batch.len();
        self.covered_radius = Some(radius);
    }

    /// Of the nearest site that has not been handed out.
    fn next_distance(&mut self) -> Option<u32> {
        if self.batch.is_empty() {
            self.load_batch();
        }
        self.batch.last().map(|&(distance, _)| distance)
    }

    fn has_covered(&self, distance: u32) -> bool {
        self.covered_radius.is_some_and(|radius| distance <= radius)
    }

    /// Cuts the batch back to the fewest rings that hold more than `wanted` sites, and returns the
    /// distance of the farthest.
    fn keep_nearest(&mut self, wanted: usize) -> u32 {
        let (_, &mut (radius, _), _) = self.batch.select_nth_unstable(wanted);

        self.batch.retain(|&(distance, _)| distance <= radius);
        radius
    }
}

impl Iterator for Rings<'_> {
    type Item = Ring;

    fn next(&mut self) -> Option<Ring> {
        let distance = self.next_distance()?;
        let outer = distance * self.width;

        let mut sites = Vec::new();
        loop {
            let start = self.batch.partition_point(|&(other, _)| other > outer);
            sites.extend(self.batch.drain(start..).rev().map(|(_, site)| site));

            if self.has_covered(outer) || self.next_distance().is_none_or(|next| next > outer) {
                return Some(Ring { distance, sites });
            }
        }
    }
}
