//! A large sample that mirrors the population, for the letters of a term from volunteers.
//!
//! Each site has a mass of letters, which `rounding` makes whole without changing anybody's chance.

use std::collections::BTreeSet;

use super::rounding::{Rounding, Totals};
use super::urn::Urn;
use super::{Person, Pool, Progress, Seed, Stream, Version};
use crate::convert::Convert;
use crate::population::{Population, Site};

pub struct Sampling {
    /// On the same sites, those who can be drawn.
    free: Population,
    not_free: BTreeSet<Person>,
    /// By site. A letter weighs as much as there are free people.
    masses: Vec<u64>,
    size: u32,
}

impl Sampling {
    /// Chances are given in so many parts.
    pub const CERTAIN: u64 = 1_000_000_000;

    /// Chances are equal, or else in proportion to each site's weight as far as nobody's passes
    /// certainty. The `size` must be at most the people who are free.
    pub fn new(
        population: &Population,
        not_free: BTreeSet<Person>,
        weights: Option<&[u64]>,
        size: u32,
    ) -> Self {
        let mut people = population.people().to_vec();
        for person in &not_free {
            people[person.site.to_usize()] -= 1;
        }

        let masses = match weights {
            Some(weights) => weighted_masses(&people, weights, size),
            None => Vec::from_iter(people.iter().map(|people| people * u64::from(size))),
        };
        let sites = Vec::from_iter(0..population.sites().to_u32());

        Self {
            free: population.subset(&sites, people),
            not_free,
            masses,
            size,
        }
    }

    pub fn draw(&self, version: Version, seed: &Seed, progress: &dyn Progress) -> Vec<Person> {
        let mut stream = Stream::derived(seed, "letters", version.number().into());

        let pool = Pool::by_site(self.masses.iter().copied(), self.size);
        let totals = Totals::new(&self.free, vec![0]);
        let rounding = Rounding::new(&self.free, &[pool], &[], totals);
        let mut sites = rounding.draw(&mut stream, progress).concat();
        sites.sort_unstable();

        let mut drawn = Vec::new();
        for of_one_site in sites.chunk_by(|one, next| one == next) {
            drawn.extend(self.people_of(of_one_site[0], of_one_site.len(), &mut stream));
        }
        drawn
    }

    fn people_of(&self, site: Site, count: usize, stream: &mut Stream) -> Vec<Person> {
        let at = |rank| Person { site, rank };
        let not_free = self.not_free.range(at(0)..=at(u64::MAX)).count().to_u64();

        let mut urn = Urn::new(self.free.people()[site.to_usize()] + not_free);
        let in_turn = std::iter::repeat_with(|| at(urn.take(stream)));
        let free = in_turn.filter(|person| !self.not_free.contains(person));
        free.take(count).collect()
    }

    /// The lowest and the highest, among those who are free.
    pub fn chances(&self) -> (u64, u64) {
        let sites = self.masses.iter().zip(self.free.people());
        let inhabited = sites.filter(|&(_, &people)| people > 0);
        let chances = inhabited.map(|(&mass, &people)| self.chance(mass, people));

        (
            chances.clone().min().unwrap_or(0),
            chances.max().unwrap_or(0),
        )
    }

    /// The mean chance, for each value of each category.
    pub fn chances_by_value(&self) -> Vec<Vec<u64>> {
        let columns = self.free.categories().iter();
        let by_value = columns.map(|column| {
            let mut masses = vec![0; column.keys.len()];
            for (&value, &mass) in column.of_site.iter().zip(&self.masses) {
                masses[value.to_usize()] += mass;
            }

            let values = masses.into_iter().zip(&column.people);
            values
                .map(|(mass, &people)| self.chance(mass, people))
                .collect()
        });
        by_value.collect()
    }

    fn chance(&self, mass: u64, people: u64) -> u64 {
        let certain_mass = u128::from(people) * u128::from(self.free.total());
        (u128::from(mass) * u128::from(Self::CERTAIN) / certain_mass.max(1)).to_u64()
    }
}

/// Masses that add up to exactly `size` letters, with no site's above a letter for each person.
fn weighted_masses(people: &[u64], weights: &[u64], size: u32) -> Vec<u64> {
    let letter = u128::from(people.iter().sum::<u64>());
    let claim = |site: usize| u128::from(people[site]) * u128::from(weights[site].max(1));

    // Heavier sites come first, so that what they cannot take goes to the others.
    let mut sites = Vec::from_iter((0..people.len()).filter(|&site| people[site] > 0));
    sites.sort_by_key(|&site| std::cmp::Reverse(weights[site]));

    let mut mass_left = letter * u128::from(size);
    let mut claims_left: u128 = sites.iter().map(|&site| claim(site)).sum();
    let mut masses = vec![0; people.len()];
    for site in sites {
        let fair = (mass_left * claim(site)).div_ceil(claims_left);
        let mass = fair.min(letter * u128::from(people[site]));

        masses[site] = mass.to_u64();
        mass_left -= mass;
        claims_left -= claim(site);
    }
    masses
}
