//! A large sample that mirrors the population, for the letters of a term from volunteers.
//!
//! Each site has a mass of letters, which `rounding` makes whole without changing anybody's chance.

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use super::rounding::{Rounding, Totals};
use super::urn::{Urn, holder, running_totals};
use super::{Person, Pool, Progress, Seed, Stream, Version};
use crate::convert::Convert;
use crate::population::{Population, Site};

/// The most that all masses may add up to. Rounding needs a few bits to spare.
const MOST_MASS: u64 = 1 << 59;

pub struct Sampling {
    /// On the same sites, those who can be drawn.
    free: Population,
    /// Rounding gives everybody the same chance. So where some are favoured, it is given a
    /// population in which they count for more.
    weighed: Population,
    not_free: BTreeSet<Person>,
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

        let weighed = match weights {
            Some(weights) => weighed_people(&people, weights, size),
            None => people.clone(),
        };
        let sites = Vec::from_iter(0..population.sites().to_u32());

        Self {
            free: population.subset(&sites, people),
            weighed: population.subset(&sites, weighed),
            not_free,
            size,
        }
    }

    /// Everybody, in the order of a plain lot. However many are taken, they are a fair sample, though
    /// not a balanced one.
    pub fn one_by_one(population: &Population, mut stream: Stream) -> impl Iterator<Item = Person> {
        let ends = running_totals(population.people().iter().copied());
        let mut urn = Urn::new(population.total());

        (0..population.total()).map(move |_| {
            let place = urn.take(&mut stream);
            let site = holder(&ends, place);
            Person {
                site: site.to_u32(),
                rank: ends[site] - 1 - place,
            }
        })
    }

    pub fn draw(&self, version: Version, seed: &Seed, progress: &dyn Progress) -> Vec<Person> {
        let mut stream = Stream::derived(seed, "letters", version.number().into());

        let people = self.weighed.people().iter();
        let pool = Pool::by_site(
            people.map(|people| people * u64::from(self.size)),
            self.size,
        );
        let totals = Totals::new(&self.weighed, vec![0]);
        let rounding = Rounding::new(&self.weighed, &[pool], &[], totals);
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
        let sites = self.weighed.people().iter().zip(self.free.people());
        let inhabited = sites.filter(|&(_, &people)| people > 0);
        let chances = inhabited.map(|(&weighed, &people)| self.chance(weighed, people));

        (
            chances.clone().min().unwrap_or(0),
            chances.max().unwrap_or(0),
        )
    }

    /// The mean chance, for each value of each category.
    pub fn chances_by_value(&self) -> Vec<Vec<u64>> {
        let columns = self.weighed.categories().iter().zip(self.free.categories());
        let by_value = columns.map(|(weighed, free)| {
            let values = weighed.people.iter().zip(&free.people);
            Vec::from_iter(values.map(|(&weighed, &people)| self.chance(weighed, people)))
        });
        by_value.collect()
    }

    /// The mean chance of so many `people`, who count for so many.
    fn chance(&self, weighed: u64, people: u64) -> u64 {
        let letters = u128::from(weighed) * u128::from(self.size) * u128::from(Self::CERTAIN);
        let certain = u128::from(people) * u128::from(self.weighed.total());
        (letters / certain.max(1)).to_u64()
    }
}

/// For how many each site's people count, with no site's share above a letter for each person.
fn weighed_people(people: &[u64], weights: &[u64], size: u32) -> Vec<u64> {
    let size = u64::from(size.max(1));
    let letter = u128::from(MOST_MASS / size / size);
    let claim = |site: usize| u128::from(people[site]) * u128::from(weights[site].max(1));

    // Heavier sites come first, so that what they cannot take goes to the others.
    let mut sites = Vec::from_iter((0..people.len()).filter(|&site| people[site] > 0));
    sites.sort_by_key(|&site| std::cmp::Reverse(weights[site]));

    let mut left = letter * u128::from(size);
    let mut claims_left: u128 = sites.iter().map(|&site| claim(site)).sum();
    let mut weighed = vec![0; people.len()];
    for site in sites {
        let fair = (left * claim(site)).div_ceil(claims_left);
        let own = fair.min(letter * u128::from(people[site]));

        weighed[site] = own.to_u64();
        left -= own;
        claims_left -= claim(site);
    }
    weighed
}
