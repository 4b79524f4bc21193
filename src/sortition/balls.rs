//! The people in balls of doubling radius around every site, from which `steady` takes its floors.

use rayon::prelude::*;

use super::Progress;
use crate::convert::Convert;
use crate::population::{Index, Population, Site, doubling_radius};

/// A seat counts for a ball if it lies within this many radii of the centre.
pub const REACH_IN_RADII: u32 = 5;
/// How many sites are weighed between two reports of progress.
const BATCH: usize = 8192;
/// Fewer sites are not worth another thread.
const SMALLEST_TASK: usize = 64;

/// The people within radii 0, 1, 2, 4 and so on of every site.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Balls {
    radii: Vec<u32>,
    /// Site after site, one for each radius.
    masses: Vec<u64>,
}

impl Balls {
    pub fn new(population: &Population, progress: &dyn Progress) -> Self {
        let radii: Vec<u32> = (0..)
            .map(doubling_radius)
            .take_while(|&radius| radius == 0 || REACH_IN_RADII * radius < population.diameter())
            .collect();
        let levels = radii.len();

        let index = Index::new(population, population.people());
        let sites = index.order();
        let site_count = sites.len().to_u64();

        // Centres are weighed in the index's order, and their masses then stored by site.
        let mut masses = vec![0; sites.len() * levels];
        let mut batch_masses = vec![0; sites.len().min(BATCH) * levels];
        for (batch, centres) in sites.chunks(BATCH).enumerate() {
            progress.report("floors", (batch * BATCH).to_u64(), site_count);

            batch_masses
                .par_chunks_mut(levels)
                .zip(centres)
                .with_min_len(SMALLEST_TASK)
                .for_each(|(found, &centre)| {
                    progress.stop_if_asked();
                    index.doubling_weights(&population.point_of(centre), found);
                });
            for (found, centre) in batch_masses.chunks(levels).zip(centres) {
                masses[centre.to_usize() * levels..][..levels].copy_from_slice(found);
            }
        }
        progress.report("floors", site_count, site_count);

        Self { radii, masses }
    }

    /// The radii stop short of a fifth of the population's diameter. Every seat counts for a wider
    /// ball, so no body can fail its floor, and weighing it would take a pass over all pairs of
    /// sites.
    pub fn radii(&self) -> &[u32] {
        &self.radii
    }

    /// The people within `radii()[level]` of a site.
    pub fn mass(&self, site: Site, level: usize) -> u64 {
        self.masses[site.to_usize() * self.radii.len() + level]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::population::hostile::{Hostile, on_threads};

    /// Checks every ball around one centre against a plain count.
    fn check_masses(population: &Population, balls: &Balls, centre: Site, case: u64) {
        let distances: Vec<u32> = (0..population.sites().to_u32())
            .map(|site| population.distance(centre, site))
            .collect();

        for (level, radius) in balls.radii().iter().enumerate() {
            let mut inside = 0;
            for (distance, people) in distances.iter().zip(population.people()) {
                if distance <= radius {
                    inside += people;
                }
            }
            assert_eq!(balls.mass(centre, level), inside, "case {case}");
        }
    }

    #[test]
    fn masses_equal_a_plain_count_on_any_number_of_threads() {
        for case in 0..60 {
            let most_sites = if case < 3 { 20_000 } else { 1500 };
            let mut hostile = Hostile::new(case, most_sites);
            let population = hostile.population.clone();

            let balls = Balls::new(&population, &());
            assert_eq!(balls, on_threads(1, || Balls::new(&population, &())));
            assert_eq!(balls.radii()[..4], [0, 1, 2, 4]);
            assert!(2 * REACH_IN_RADII * balls.radii().last().unwrap() >= population.diameter());

            for _ in 0..12 {
                let centre = hostile.below(population.sites());
                check_masses(&population, &balls, centre, case);
            }
        }
    }
}
