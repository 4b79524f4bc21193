//! Balls of doubling radius around every site, and the least number of seats that each is owed.

use std::collections::BTreeMap;

use super::Progress;
use crate::population::{Population, Site};

/// The people within radii 0, 1, 2, 4 and so on of every site.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Balls {
    radii: Vec<u32>,
    /// Site after site, one for each radius.
    masses: Vec<u64>,
}

/// A body of `k` seats must hold at least `people * k / n` of these seats, rounded down.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Floor {
    pub people: u64,
    /// Bit `i % 64` of word `i / 64` is set if the sample's seat `i` lies within five radii of the ball's centre.
    pub seats: Vec<u64>,
}

impl Balls {
    pub fn new(population: &Population, _seats: u64, progress: &dyn Progress) -> Self {
        let levels = level_of(population.diameter()) + 1;
        let radii = (0..levels).map(|level| (1 << level) >> 1).collect();
        let (mut masses, mut row) = (vec![0; population.sites() * levels], Vec::new());
        for (site, masses) in masses.chunks_mut(levels).enumerate() {
            population.distances_from(site as Site, &mut row);
            row.iter().zip(population.people()).for_each(|(&distance, people)| masses[level_of(distance)] += people);
            (1..levels).for_each(|level| masses[level] += masses[level - 1]);
            progress.report("floors", site as u64 + 1, population.sites() as u64);
        }
        Self { radii, masses }
    }

    /// The last holds everybody, whatever the centre.
    pub fn radii(&self) -> &[u32] {
        &self.radii
    }

    /// The people within `radii()[level]` of a site.
    pub fn mass(&self, site: Site, level: usize) -> u64 {
        self.masses[site as usize * self.radii.len() + level]
    }

    /// The balls' demands on bodies taken from a sample. Those that no body can fail are left out.
    pub fn floors(&self, population: &Population, sample: &[Site]) -> Vec<Floor> {
        let members = population.subset(sample, vec![1; sample.len()]);
        let (mut floors, mut row) = (BTreeMap::new(), Vec::new());
        for site in 0..population.sites() as Site {
            members.distances_from_point(&population.point_of(site), &mut row);
            for (level, radius) in self.radii.iter().enumerate() {
                let people = self.mass(site, level);
                if people * (sample.len() as u64) < population.total()
                    || level > 0 && people == self.mass(site, level - 1)
                {
                    continue;
                }
                let word =
                    |chunk: &[u32]| chunk.iter().rev().fold(0, |word, &d| word << 1 | u64::from(d <= 5 * radius));
                let seats: Vec<u64> = row.chunks(64).map(word).collect();
                let outside = sample.len() as u64 - seats.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
                if people * outside >= population.total() {
                    let most = floors.entry(seats).or_insert(0);
                    *most = people.max(*most);
                }
            }
        }
        floors.into_iter().map(|(seats, people)| Floor { people, seats }).collect()
    }
}

/// The first level whose radius is at least this distance.
fn level_of(distance: u32) -> usize {
    distance.checked_sub(1).map_or(0, |less| 33 - less.leading_zeros() as usize)
}
