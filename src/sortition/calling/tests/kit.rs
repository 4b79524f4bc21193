//! Registers and rolls for the tests of calling and reseating.

use std::collections::{BTreeMap, BTreeSet};

use crate::population::{Feature, FeatureKind, Population, ProfileId, Profiles, Site, Value};
use crate::sortition::{Calling, Letter, Person, Roll, Seed, Stream};

pub fn seed(index: u64) -> Seed {
    Stream::derive_seed(&[0; 32], "test", index)
}

pub fn person(site: Site, rank: u64) -> Person {
    Person { site, rank }
}

/// A roll written out by hand.
#[derive(Default)]
pub struct Marks {
    pub gone: BTreeSet<Person>,
    pub households: BTreeMap<Person, u64>,
}

impl Roll for Marks {
    fn available(&self, person: Person) -> bool {
        !self.gone.contains(&person)
    }

    fn household(&self, person: Person) -> Option<u64> {
        self.households.get(&person).copied()
    }
}

/// Features, and the profiles that the populations made with them have in common.
pub struct World {
    pub features: Vec<Feature>,
    pub profiles: Profiles,
}

impl World {
    /// Profiles are written as words with one letter for each category, such as "ax".
    pub fn of_categories(count: usize) -> Self {
        Self::new((0..count).map(|index| FeatureKind::Category {
            column: format!("c{index}"),
        }))
    }

    /// Profiles are written as numbers.
    pub fn on_a_line() -> Self {
        Self::new([FeatureKind::Number {
            column: "x".into(),
            bands: Vec::new(),
        }])
    }

    fn new(kinds: impl IntoIterator<Item = FeatureKind>) -> Self {
        let features: Vec<_> = kinds
            .into_iter()
            .map(|kind| Feature { kind, weight: 1.0 })
            .collect();
        Self {
            profiles: Profiles::new(features.len()),
            features,
        }
    }

    pub fn profile(&mut self, word: &str) -> ProfileId {
        let values = match word.parse() {
            Ok(number) => vec![Value::Number(number)],
            Err(_) => word.chars().map(category).collect(),
        };
        self.profiles.intern(&values)
    }

    pub fn population(&mut self, rows: &[(impl AsRef<str>, u64)]) -> Population {
        let rows: Vec<_> = rows
            .iter()
            .map(|(word, people)| (self.profile(word.as_ref()), *people))
            .collect();
        self.count(rows)
    }

    pub fn count(&self, rows: impl IntoIterator<Item = (ProfileId, u64)>) -> Population {
        let mut people = vec![0; self.profiles.len()];
        for (profile, here) in rows {
            people[profile as usize] += here;
        }
        Population::new(&self.features, &self.profiles, &people)
    }

    pub fn site(&mut self, population: &Population, word: &str) -> Site {
        population.site_of(self.profile(word)).unwrap()
    }

    /// Whether a profile's value for a category is one of these.
    pub fn has(&self, profile: ProfileId, feature: usize, keys: &[&str]) -> bool {
        matches!(&self.profiles.values(profile)[feature], Value::Category { key, .. } if keys.contains(&key.as_str()))
    }
}

fn category(key: impl ToString) -> Value {
    Value::Category {
        key: key.to_string(),
        label: key.to_string(),
    }
}

/// One profile for each person of a made-up town with four categories, some of whose values are rare.
pub fn town(people: usize) -> (World, Vec<ProfileId>) {
    let (mut world, mut stream) = (World::of_categories(4), Stream::new(seed(0)));
    let mut word = || {
        ["ab", "aaaaaaabbc", "aabbccde", "aaaaabbbcd"]
            .map(|urn| pick(urn.as_bytes(), &mut stream) as char)
    };
    let people = (0..people)
        .map(|_| world.profile(&String::from_iter(word())))
        .collect();
    (world, people)
}

/// One profile for each person of UCI Adult: sex, race, marital status, and bands of age and of education from 0.
pub fn adult() -> Option<(World, Vec<ProfileId>)> {
    let text = std::fs::read_to_string(crate::testing::shared("data/census/adult.csv")?).unwrap();
    let mut world = World::of_categories(5);
    let band = |cell: &str, bounds: &[u32]| {
        category(bounds.partition_point(|&bound| bound <= cell.parse().unwrap()))
    };
    let profile = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        let (age, education) = (
            band(cells[1], &[25, 35, 45, 55, 65]),
            band(cells[5], &[9, 10, 13]),
        );
        world.profiles.intern(&[
            category(cells[10]),
            category(cells[9]),
            category(cells[6]),
            age,
            education,
        ])
    };
    let people = text.lines().skip(1).map(profile).collect();
    Some((world, people))
}

pub fn pick<T: Copy>(items: &[T], stream: &mut Stream) -> T {
    items[stream.below(items.len() as u64) as usize]
}

pub fn everybody(population: &Population) -> impl Iterator<Item = Person> {
    (0..)
        .zip(population.people())
        .flat_map(|(site, &people)| (0..people).map(move |rank| person(site, rank)))
}

/// The largest gap between a category value's seats and its share, worked out apart from the code under test.
pub fn seats_off(population: &Population, panel: &[Site]) -> f64 {
    let mut worst: f64 = 0.0;
    for column in population.categories() {
        for (value, &people) in (0..).zip(&column.people) {
            let held = panel
                .iter()
                .filter(|&&site| column.of_site[site as usize] == value)
                .count() as f64;
            worst = worst
                .max((held - people as f64 * panel.len() as f64 / population.total() as f64).abs());
        }
    }
    worst
}

/// Fails if a count of successes is more than 4.5 standard deviations from its expectation.
#[track_caller]
pub fn assert_frequency(count: u64, trials: u64, probability: f64) {
    let expected = trials as f64 * probability;
    let allowed = 4.5 * (expected * (1.0 - probability)).sqrt();
    assert!(
        (count as f64 - expected).abs() <= allowed,
        "{count} of {trials}, where {expected} were expected"
    );
}

/// A term's waves, held as a clerk would hold them.
pub struct Term<'a> {
    pub calling: Calling<'a>,
    pub drawn: Vec<Person>,
    pub sent: Vec<Letter>,
    pub accepted: BTreeSet<Person>,
    pub seated: Vec<Option<Person>>,
    pub waves: u32,
}

impl<'a> Term<'a> {
    pub fn new(calling: Calling<'a>) -> Self {
        let (drawn, seated) = (
            calling.first_calls().unwrap(),
            vec![None; calling.seats.len()],
        );
        Self {
            calling,
            drawn,
            sent: Vec::new(),
            accepted: BTreeSet::new(),
            seated,
            waves: 0,
        }
    }

    pub fn send(&mut self, per_seat: u32) -> Vec<Letter> {
        let letters = self
            .calling
            .next_wave(&self.drawn, &self.sent, &self.seated, per_seat);
        self.sent.extend(&letters);
        self.waves += u32::from(!letters.is_empty());
        letters
    }

    pub fn close(&mut self, accepted: impl IntoIterator<Item = Person>) -> Vec<Letter> {
        self.accepted.extend(accepted);
        let seatings = self.calling.seat(&self.sent, &self.accepted, &self.seated);
        for seating in &seatings {
            assert_eq!(
                self.seated[seating.seat as usize].replace(seating.person),
                None
            );
        }
        seatings
    }

    /// Holds waves until the panel is full or nobody is left to ask.
    pub fn fill(&mut self, per_seat: u32, willing: &BTreeSet<Person>) {
        loop {
            let letters = self.send(per_seat);
            if letters.is_empty() {
                return;
            }
            self.close(
                letters
                    .iter()
                    .map(|letter| letter.person)
                    .filter(|person| willing.contains(person)),
            );
        }
    }

    pub fn members(&self) -> Vec<Person> {
        self.seated.iter().flatten().copied().collect()
    }
}
