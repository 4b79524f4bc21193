//! The people in balls of doubling radius around every site, from which `steady` takes its floors.

use rayon::prelude::*;

use super::Progress;
use crate::population::{Index, Population, Site, doubling_radius};

/// A seat counts for a ball if it lies within this many radii of the centre.
const STRETCH: u32 = 5;
/// Sites between two reports of progress.
const ROUND: usize = 8192;

/// The people within radii 0, 1, 2, 4 and so on of every site.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Balls {
    radii: Vec<u32>,
    /// Site after site, one for each radius.
    masses: Vec<u64>,
}

impl Balls {
    pub fn new(population: &Population, progress: &dyn Progress) -> Self {
        let has_floors = |&radius: &u32| radius == 0 || STRETCH * radius < population.diameter();
        let radii: Vec<u32> = (0..).map(doubling_radius).take_while(has_floors).collect();
        let (index, levels) = (Index::new(population, population.people()), radii.len());
        let sites = index.order();

        let mut masses = vec![0; sites.len() * levels];
        let mut found = vec![0; sites.len().min(ROUND) * levels];
        for (round, centres) in sites.chunks(ROUND).enumerate() {
            progress.report("floors", (round * ROUND) as u64, sites.len() as u64);
            found
                .par_chunks_mut(levels)
                .zip(centres)
                .with_min_len(64)
                .for_each(|(found, &site)| {
                    index.doubling_weights(&population.point_of(site), found);
                });
            for (found, &site) in found.chunks(levels).zip(centres) {
                masses[site as usize * levels..][..levels].copy_from_slice(found);
            }
        }
        progress.report("floors", sites.len() as u64, sites.len() as u64);
        Self { radii, masses }
    }

    /// They stop short of a fifth of the population's diameter. Every seat counts for a wider ball, so no body can
    /// fail its floor, and weighing it would take a pass over all pairs of sites.
    pub fn radii(&self) -> &[u32] {
        &self.radii
    }

    /// The people within `radii()[level]` of a site.
    pub fn mass(&self, site: Site, level: usize) -> u64 {
        self.masses[site as usize * self.radii.len() + level]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::population::hostile::{Hostile, on_threads};

    #[test]
    fn masses_equal_a_plain_count_on_any_number_of_threads() {
        for case in 0..60 {
            let mut hostile = Hostile::new(case, if case < 3 { 20_000 } else { 1500 });
            let population = hostile.population.clone();
            let balls = Balls::new(&population, &());
            assert_eq!(balls, on_threads(1, || Balls::new(&population, &())));
            assert_eq!(balls.radii()[..4], [0, 1, 2, 4]);
            assert!(2 * STRETCH * balls.radii().last().unwrap() >= population.diameter());
            for centre in [(); 12].map(|()| hostile.below(population.sites())) {
                let row: Vec<u32> = (0..population.sites() as Site)
                    .map(|site| population.distance(centre, site))
                    .collect();
                for (level, radius) in balls.radii().iter().enumerate() {
                    let inside = row
                        .iter()
                        .zip(population.people())
                        .filter(|(distance, _)| *distance <= radius);
                    assert_eq!(
                        balls.mass(centre, level),
                        inside.map(|(_, people)| people).sum::<u64>(),
                        "case {case}"
                    );
                }
            }
        }
    }
}
