//! The other sites around a site, nearest first.

use crate::population::{Population, Site};

/// Most lists end among their first few neighbours, so only about this many are sorted at first.
const FIRST_BATCH: usize = 256;

/// All the sites at one distance from the centre, in the population's order.
pub(super) struct Ring {
    pub distance: u32,
    pub sites: Vec<Site>,
}

/// The rings around a site, which is itself in none of them.
pub(super) struct Rings<'a> {
    population: &'a Population,
    centre: Site,
    /// Whole rings not yet handed out, farthest first.
    sorted: Vec<(u32, Site)>,
    /// How many sites have been sorted so far, which are all those within this radius.
    covered: usize,
    radius: Option<u32>,
}

impl<'a> Rings<'a> {
    pub fn new(population: &'a Population, centre: Site) -> Self {
        Self {
            population,
            centre,
            sorted: Vec::new(),
            covered: 0,
            radius: None,
        }
    }

    fn sort_more(&mut self) {
        if self.covered + 1 >= self.population.sites() {
            return;
        }
        let mut distances = Vec::new();
        self.population.distances_from(self.centre, &mut distances);
        let batch = FIRST_BATCH.max(self.covered * 8);
        let (mut limit, mut room) = (u32::MAX, 2 * batch);
        for (site, distance) in (0..).zip(distances) {
            if distance <= limit && Some(distance) > self.radius && site != self.centre {
                self.sorted.push((distance, site));
                if self.sorted.len() == room {
                    limit = self.sorted.select_nth_unstable(batch).1.0;
                    self.sorted.retain(|&(distance, _)| distance <= limit);
                    room = 2 * self.sorted.len();
                }
            }
        }
        self.sorted.sort_unstable_by(|a, b| b.cmp(a));
        self.covered += self.sorted.len();
        self.radius = Some(limit);
    }
}

impl Iterator for Rings<'_> {
    type Item = Ring;

    fn next(&mut self) -> Option<Ring> {
        if self.sorted.is_empty() {
            self.sort_more();
        }
        let distance = self.sorted.last()?.0;
        let start = self.sorted.partition_point(|&(other, _)| other > distance);
        Some(Ring {
            distance,
            sites: self
                .sorted
                .drain(start..)
                .rev()
                .map(|(_, site)| site)
                .collect(),
        })
    }
}
