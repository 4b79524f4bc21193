//! Registers, rolls and measures for the tests of calling and reseating.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::convert::Convert;
use crate::population::{Feature, FeatureKind, Population, ProfileId, Profiles, Site, Value};
use crate::sortition::{Calling, Method, Person, Planner, Roll, Seed, Stream, Version};
use crate::testing::shared_path;

pub fn seed(index: u64) -> Seed {
    Stream::derive_seed(&[0; 32], "test", index)
}

pub fn person(site: Site, rank: u64) -> Person {
    Person { site, rank }
}

/// The call lists of the first version.
pub fn calling<'a>(
    population: &'a Population,
    seats: &'a [Site],
    roll: &'a dyn Roll,
    seed: Seed,
) -> Calling<'a> {
    Calling {
        version: Version::First,
        population,
        seed,
        seats,
        roll,
        ahead: None,
    }
}

/// The first version of a method, for terms of these sizes.
pub fn planner<'a>(population: &'a Population, method: Method, sizes: &[u32]) -> Planner<'a> {
    Planner::new(population, method, Version::First, sizes, 1, &()).unwrap()
}

/// A roll that lists who is unavailable and who has a household.
#[derive(Default)]
pub struct ListedRoll {
    pub unavailable: BTreeSet<Person>,
    pub households: BTreeMap<Person, u64>,
}

impl ListedRoll {
    pub fn without(unavailable: impl IntoIterator<Item = Person>) -> Self {
        Self {
            unavailable: unavailable.into_iter().collect(),
            households: BTreeMap::new(),
        }
    }

    pub fn with_households(households: impl IntoIterator<Item = (Person, u64)>) -> Self {
        Self {
            unavailable: BTreeSet::new(),
            households: households.into_iter().collect(),
        }
    }
}

impl Roll for ListedRoll {
    fn available(&self, person: Person) -> bool {
        !self.unavailable.contains(&person)
    }

    fn household(&self, person: Person) -> Option<u64> {
        self.households.get(&person).copied()
    }
}

/// Features, and the profiles that all populations made with them have in common.
pub struct FeatureSpace {
    features: Vec<Feature>,
    pub profiles: Profiles,
}

impl FeatureSpace {
    /// Its profiles are written as words with one letter for each category, such as "ax".
    pub fn of_categories(count: usize) -> Self {
        Self::new((0..count).map(|index| FeatureKind::Category {
            column: format!("c{index}"),
        }))
    }

    /// Its profiles are written as numbers.
    pub fn line() -> Self {
        Self::new([FeatureKind::Number {
            column: "x".into(),
            bands: Vec::new(),
        }])
    }

    fn new(kinds: impl IntoIterator<Item = FeatureKind>) -> Self {
        let features: Vec<Feature> = kinds
            .into_iter()
            .map(|kind| Feature { kind, weight: 1.0 })
            .collect();

        Self {
            profiles: Profiles::new(features.len()),
            features,
        }
    }

    fn profile(&mut self, word: &str) -> ProfileId {
        let values = match word.parse() {
            Ok(number) => vec![Value::Number(number)],
            Err(_) => word.chars().map(category).collect(),
        };

        self.profiles.intern(&values)
    }

    /// A population from written profiles, each with its number of people.
    pub fn population(&mut self, rows: &[(impl AsRef<str>, u64)]) -> Population {
        let rows: Vec<(ProfileId, u64)> = rows
            .iter()
            .map(|(word, people)| (self.profile(word.as_ref()), *people))
            .collect();

        self.count(rows)
    }

    /// A population from the profile of each of its people.
    pub fn population_of(&self, people: impl IntoIterator<Item = ProfileId>) -> Population {
        self.count(people.into_iter().map(|profile| (profile, 1)))
    }

    fn count(&self, rows: impl IntoIterator<Item = (ProfileId, u64)>) -> Population {
        let mut people_by_profile = vec![0; self.profiles.len()];
        for (profile, people) in rows {
            people_by_profile[profile.to_usize()] += people;
        }

        Population::new(&self.features, &self.profiles, &people_by_profile)
    }

    /// The site of a written profile.
    pub fn site(&mut self, population: &Population, word: &str) -> Site {
        population.site_of(self.profile(word)).unwrap()
    }

    pub fn is_in(&self, profile: ProfileId, group: Subgroup) -> bool {
        let value = &self.profiles.values(profile)[group.feature];

        matches!(value, Value::Category { key, .. } if group.keys.contains(&key.as_str()))
    }
}

fn category(key: impl ToString) -> Value {
    Value::Category {
        key: key.to_string(),
        label: key.to_string(),
    }
}

/// The people whose value for one category is among `keys`.
#[derive(Clone, Copy, Debug)]
pub struct Subgroup {
    pub feature: usize,
    pub keys: &'static [&'static str],
}

impl Subgroup {
    pub const NOBODY: Self = Self::new(0, &[]);

    pub const fn new(feature: usize, keys: &'static [&'static str]) -> Self {
        Self { feature, keys }
    }
}

/// A list of people, each given by their profile.
pub struct Census {
    pub space: FeatureSpace,
    pub people: Vec<ProfileId>,
}

impl Census {
    /// A made-up town with four categories, some of whose values are rare.
    pub fn town(size: usize) -> Self {
        // Each category's values, repeated in proportion to how common they are.
        const URNS: [&[u8]; 4] = [b"ab", b"aaaaaaabbc", b"aabbccde", b"aaaaabbbcd"];

        let mut space = FeatureSpace::of_categories(URNS.len());
        let mut stream = Stream::new(seed(0));

        let mut people = Vec::new();
        for _ in 0..size {
            let letters = URNS.map(|urn| char::from(pick(urn, &mut stream)));
            people.push(space.profile(&String::from_iter(letters)));
        }
        Self { space, people }
    }

    /// UCI Adult, from `../shared`. Its categories are sex, race, marital status, and bands of age
    /// and of education. The bands are numbered from 0.
    pub fn adult() -> Self {
        let text = fs::read_to_string(shared_path("data/census/adult.csv")).unwrap();
        let mut space = FeatureSpace::of_categories(5);

        let mut people = Vec::new();
        for line in text.lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            let sex = category(cells[10]);
            let race = category(cells[9]);
            let marital_status = category(cells[6]);
            let age = band(cells[1], &[25, 35, 45, 55, 65]);
            let education = band(cells[5], &[9, 10, 13]);

            let values = [sex, race, marital_status, age, education];
            people.push(space.profiles.intern(&values));
        }
        Self { space, people }
    }

    pub fn population(&self) -> Population {
        self.space.population_of(self.people.iter().copied())
    }
}

fn band(cell: &str, lower_bounds: &[u32]) -> Value {
    let number: u32 = cell.parse().unwrap();

    category(lower_bounds.partition_point(|&bound| bound <= number))
}

pub fn pick<T: Copy>(items: &[T], stream: &mut Stream) -> T {
    items[stream.index_below(items.len())]
}

pub fn everybody(population: &Population) -> impl Iterator<Item = Person> {
    (0..)
        .zip(population.people())
        .flat_map(|(site, &people)| (0..people).map(move |rank| person(site, rank)))
}

pub fn sites_of(people: &[Person]) -> Vec<Site> {
    people.iter().map(|person| person.site).collect()
}

/// The largest gap between a category value's seats and its share, worked out apart from the code
/// under test.
pub fn seats_off(population: &Population, panel: &[Site]) -> f64 {
    let mut largest_gap: f64 = 0.0;

    for column in population.categories() {
        for (value, &people) in (0..).zip(&column.people) {
            let has_value = |site: &&Site| column.of_site[site.to_usize()] == value;
            let held = panel.iter().filter(has_value).count().to_f64();
            let due = people.to_f64() * panel.len().to_f64() / population.total().to_f64();

            largest_gap = largest_gap.max((held - due).abs());
        }
    }
    largest_gap
}

/// Fails if a count of successes is more than 4.5 standard deviations from its expectation.
#[track_caller]
pub fn assert_frequency(count: u64, trials: u64, probability: f64) {
    let expected = trials.to_f64() * probability;
    let standard_deviation = (expected * (1.0 - probability)).sqrt();

    assert!(
        (count.to_f64() - expected).abs() <= 4.5 * standard_deviation,
        "{count} of {trials}, where {expected} were expected"
    );
}
