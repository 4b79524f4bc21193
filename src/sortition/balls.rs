//! Balls of doubling radius around every site, and the least number of seats that each is owed.

use std::collections::HashMap;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::Progress;
use crate::population::{Columns, Index, Population, Site, doubling_level, doubling_radius, vectorised};

/// A seat counts for a ball if it lies within this many radii of the centre.
const STRETCH: u32 = 5;
/// Sites between two reports of progress.
const ROUND: usize = 4096;

/// The people within radii 0, 1, 2, 4 and so on of every site.
#[derive(Clone, Debug)]
pub struct Balls {
    radii: Vec<u32>,
    /// From this level up, every seat counts for every ball, so there are no floors.
    first_wide: usize,
    /// Site after site, one for each level below `first_wide`.
    narrow: Vec<u64>,
    /// The other levels. They cost a pass over all pairs and only the ladder asks for them, so they wait until then.
    wide: Vec<OnceLock<Vec<u64>>>,
    index: Index,
    centres: Columns,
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
        let radii: Vec<u32> = (0..=doubling_level(population.diameter())).map(doubling_radius).collect();
        let first_wide = radii.partition_point(|radius| STRETCH * radius < population.diameter()).max(1);
        let index = Index::new(population, population.people());
        let mut sites = index.order();
        sites.extend(
            (0..).zip(population.people()).filter(|&(_, &people)| people == 0).map(|(site, _): (Site, _)| site),
        );

        let mut narrow = vec![0; sites.len() * first_wide];
        let mut masses = vec![0; sites.len().min(ROUND) * first_wide];
        for (round, centres) in sites.chunks(ROUND).enumerate() {
            progress.report("floors", (round * ROUND) as u64, sites.len() as u64);
            masses.par_chunks_mut(first_wide).zip(centres).with_min_len(64).for_each(|(masses, &site)| {
                index.doubling_weights(&population.point_of(site), 0, masses);
            });
            for (masses, &site) in masses.chunks(first_wide).zip(centres) {
                narrow[site as usize * first_wide..][..first_wide].copy_from_slice(masses);
            }
        }
        progress.report("floors", sites.len() as u64, sites.len() as u64);
        let centres = population.columns_of_sites(&(0..sites.len() as Site).collect::<Vec<_>>());
        Self { radii, first_wide, narrow, wide: vec![OnceLock::new(); sites.len()], index, centres }
    }

    /// The last holds everybody, whatever the centre.
    pub fn radii(&self) -> &[u32] {
        &self.radii
    }

    /// The people within `radii()[level]` of a site.
    pub fn mass(&self, site: Site, level: usize) -> u64 {
        let site = site as usize;
        let Some(above) = level.checked_sub(self.first_wide) else {
            return self.narrow[site * self.first_wide + level];
        };
        if self.wide[site].get().is_none() {
            // One lock for each site: a thread that held a single lock might steal work that waits for it.
            (0..self.wide.len()).into_par_iter().with_min_len(64).for_each(|site| _ = self.wide_masses(site));
        }
        self.wide_masses(site)[above]
    }

    fn wide_masses(&self, site: usize) -> &[u64] {
        self.wide[site].get_or_init(|| {
            let mut masses = vec![0; self.radii.len() - self.first_wide];
            self.index.doubling_weights(&self.centres.point(site), self.first_wide, &mut masses);
            masses
        })
    }

    /// The balls' demands on bodies taken from a sample, in order of their `seats`.
    ///
    /// Of floors on the same seats only the highest is kept. A floor is left out if no body can fail it, which is
    /// so when the body of all the seats outside it is owed none.
    pub fn floors(&self, population: &Population, sample: &[Site]) -> Vec<Floor> {
        let members = population.columns_of_sites(sample);
        let task = population.sites().div_ceil(4 * rayon::current_num_threads()).max(1024);
        let sites: Vec<Site> = (0..population.sites() as Site).collect();
        let mut floors: Vec<Floor> = sites
            .par_chunks(task)
            .flat_map_iter(|centres| self.floors_around(population, centres, &members, sample.len() as u64))
            .collect();
        floors.par_sort_unstable_by(|a, b| a.seats.cmp(&b.seats).then(b.people.cmp(&a.people)));
        floors.dedup_by(|later, first| later.seats == first.seats);
        floors
    }

    fn floors_around(&self, population: &Population, centres: &[Site], members: &Columns, size: u64) -> Vec<Floor> {
        let mut highest: HashMap<Vec<u64>, u64> = HashMap::new();
        let (mut row, mut seats) = (Vec::new(), Vec::new());
        for &centre in centres {
            row.clear();
            let mut smaller = 0;
            for (level, radius) in self.radii[..self.first_wide].iter().enumerate() {
                let people = self.mass(centre, level);
                // With no more people than the ball inside it, a ball asks the same of more seats.
                if people == std::mem::replace(&mut smaller, people) || people * size < population.total() {
                    continue;
                }
                if row.is_empty() {
                    members.distances_from(&population.point_of(centre), &mut row);
                }
                let outside = size - mark_within(&row, STRETCH * radius, &mut seats);
                if people * outside < population.total() {
                    continue;
                }
                match highest.get_mut(&seats) {
                    Some(most) => *most = people.max(*most),
                    None => _ = highest.insert(seats.clone(), people),
                }
            }
        }
        highest.into_iter().map(|(seats, people)| Floor { people, seats }).collect()
    }
}

/// Replaces `bits` with one for each distance that is within the limit, and counts them.
fn mark_within(distances: &[u32], limit: u32, bits: &mut Vec<u64>) -> u64 {
    #[inline(always)]
    fn word(distances: &[u32], limit: u32) -> u64 {
        let mut word = 0;
        for (at, &distance) in (0..64).zip(distances) {
            word |= u64::from(distance <= limit) << at;
        }
        word
    }
    bits.clear();
    vectorised(
        #[inline(always)]
        || {
            let (full, rest) = distances.as_chunks::<64>();
            for distances in full {
                bits.push(word(distances, limit));
            }
            bits.extend((!rest.is_empty()).then(|| word(rest, limit)));
            bits.iter().map(|word| u64::from(word.count_ones())).sum()
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::population::hostile::{Hostile, on_threads};

    #[test]
    fn masses_equal_a_plain_count() {
        for case in 0..60 {
            let mut hostile = Hostile::new(case, 1500);
            let population = hostile.population.clone();
            let balls = Balls::new(&population, 1, &());
            assert_eq!(balls.radii()[..4], [0, 1, 2, 4]);
            for centre in [(); 12].map(|()| hostile.below(population.sites())) {
                let row: Vec<u32> =
                    (0..population.sites() as Site).map(|site| population.distance(centre, site)).collect();
                for (level, radius) in balls.radii().iter().enumerate() {
                    let inside = row.iter().zip(population.people()).filter(|(distance, _)| *distance <= radius);
                    assert_eq!(balls.mass(centre, level), inside.map(|(_, people)| people).sum::<u64>(), "case {case}");
                }
                assert_eq!(balls.mass(centre, balls.radii().len() - 1), population.total());
            }
        }
    }

    #[test]
    fn a_body_meets_the_floors_exactly_when_it_serves_every_ball() {
        let mut verdicts = [0; 2];
        for case in 0..150 {
            let mut hostile = Hostile::new(case, 25);
            let population = hostile.population.clone();
            let size = 1 + hostile.below(if case % 4 == 0 { 140 } else { 12 }) as usize;
            let sample: Vec<Site> = (0..size).map(|_| hostile.below(population.sites())).collect();
            let balls = Balls::new(&population, size as u64, &());
            let floors = balls.floors(&population, &sample);
            for odds in 1..8 {
                let body: Vec<usize> = (0..size).filter(|_| hostile.below(odds) == 0).collect();
                let is_met = |people: u64, counts: &dyn Fn(usize) -> bool| {
                    body.iter().filter(|&&seat| counts(seat)).count() as u64
                        >= people * body.len() as u64 / population.total()
                };
                let serves = (0..population.sites() as Site).all(|centre| {
                    balls.radii().iter().enumerate().all(|(level, radius)| {
                        is_met(balls.mass(centre, level), &|seat| {
                            population.distance(centre, sample[seat]) <= 5 * radius
                        })
                    })
                });
                let meets = floors.iter().all(|f| is_met(f.people, &|seat| f.seats[seat / 64] >> (seat % 64) & 1 == 1));
                assert_eq!(meets, serves, "case {case}");
                verdicts[usize::from(serves)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
    }

    #[test]
    fn thread_count_changes_no_floor() {
        for case in 0..6 {
            let Hostile { population, .. } = Hostile::new(case, 6000);
            let sample: Vec<Site> = (0..population.sites() as Site).step_by(20).collect();
            let on = |threads| on_threads(threads, || Balls::new(&population, 1, &()).floors(&population, &sample));
            assert_eq!(on(1), on(2), "case {case}");
        }
    }
}
