//! Letters give everybody the chance that is reported, and mirror the population.

use std::collections::{BTreeMap, BTreeSet};

use sha2::{Digest, Sha256};

use super::Sampling;
use crate::convert::Convert;
use crate::population::Population;
use crate::sortition::tests::{hostile, line, population, seed, town};
use crate::sortition::{Method, Person, Stream};

fn draw(sampling: &Sampling, index: u64) -> Vec<Person> {
    sampling.draw(Method::Volunteers.newest_version(), &seed(index), &())
}

fn everybody(population: &Population) -> impl Iterator<Item = Person> {
    let sites = (0..).zip(population.people());
    sites.flat_map(|(site, &people)| (0..people).map(move |rank| Person { site, rank }))
}

fn share(chance: u64) -> f64 {
    chance.to_f64() / Sampling::CERTAIN.to_f64()
}

/// Nobody's letters, in many draws, are five standard deviations from their `chance`.
fn assert_chances(sampling: &Sampling, population: &Population, chance: impl Fn(Person) -> f64) {
    const DRAWS: u32 = 3_000;

    let mut letters = BTreeMap::<Person, f64>::new();
    for person in (0..DRAWS).flat_map(|index| draw(sampling, index.into())) {
        *letters.entry(person).or_default() += 1.0;
    }

    for person in everybody(population) {
        let expected = chance(person) * f64::from(DRAWS);
        let spread = (expected * (1.0 - chance(person))).sqrt();
        let found = letters.get(&person).copied().unwrap_or(0.0);
        assert!(
            (found - expected).abs() <= 5.0 * spread,
            "{person:?}: {found}, not {expected}"
        );
    }
}

#[test]
fn everybody_who_is_free_has_the_same_chance() {
    let populations = [
        population(&town(60, &[2, 3, 4], &mut Stream::new(seed(0)))),
        line(&[(0, 1), (5, 40), (6, 2), (90, 7)]),
        line(&[(0, 30)]),
    ];

    for population in &populations {
        let empties_a_site = |person: &Person| person.site == 0 && population.sites() > 1;
        let not_free = everybody(population).filter(|one| one.rank % 5 == 3 || empties_a_site(one));
        let not_free = BTreeSet::from_iter(not_free);
        let chance = 7.0 / (population.total() - not_free.len().to_u64()).to_f64();

        let sampling = Sampling::new(population, not_free.clone(), None, 7);

        let (lowest, highest) = sampling.chances();
        assert_eq!(lowest, highest);
        assert!((share(lowest) - chance).abs() < 1e-8);
        assert_chances(&sampling, population, |person| {
            f64::from(!not_free.contains(&person)) * chance
        });
    }
}

#[test]
fn with_weights_the_reported_chances_are_the_true_ones() {
    let population = line(&[(0, 2), (1, 5), (2, 20), (3, 13)]);
    let weights = [3_000, 1_500, 1_000, 500];

    // With 20 letters the first site's people would pass certainty, and the others share the rest.
    for (size, chances) in [
        (8, [0.6, 0.3, 0.2, 0.1]),
        (20, [1.0, 27.0 / 34.0, 18.0 / 34.0, 9.0 / 34.0]),
    ] {
        let sampling = Sampling::new(&population, BTreeSet::new(), Some(&weights), size);

        let (lowest, highest) = sampling.chances();
        assert!((share(lowest) - chances[3]).abs() < 1e-8);
        assert!((share(highest) - chances[0]).abs() < 1e-8);
        assert_chances(&sampling, &population, |one| chances[one.site.to_usize()]);
    }
}

#[test]
fn exactly_so_many_different_free_people_get_a_letter() {
    for case in 0..300 {
        let mut stream = Stream::new(seed(case));
        let population = hostile(1 + stream.below(12), &mut stream);
        let not_free = everybody(&population)
            .skip(1)
            .filter(|_| stream.below(3) == 0);
        let not_free = BTreeSet::from_iter(not_free);

        let free = population.total() - not_free.len().to_u64();
        let size = [1, free, 1 + stream.below(free)][stream.index_below(3)];
        let weights = Vec::from_iter((0..population.sites()).map(|_| 333 + stream.below(2_668)));
        let weights = (case % 2 == 0).then_some(weights.as_slice());

        let sampling = Sampling::new(&population, not_free.clone(), weights, size.to_u32());
        let drawn = draw(&sampling, case);

        let different = BTreeSet::from_iter(drawn.iter().copied());
        assert_eq!([drawn.len(), different.len()], [size.to_usize(); 2]);
        assert!(different.is_disjoint(&not_free));
        assert!(different.is_subset(&everybody(&population).collect()));
    }
}

#[test]
fn letters_mirror_every_category() {
    let population = population(&town(5_000, &[2, 4, 7], &mut Stream::new(seed(0))));
    let weights = Vec::from_iter((0..population.sites()).map(|site| 500 + site.to_u64() * 30));

    for (index, weights) in (0..).zip([None, Some(weights.as_slice())]) {
        let sampling = Sampling::new(&population, BTreeSet::new(), weights, 700);
        let drawn = draw(&sampling, index);

        for (column, chances) in population
            .categories()
            .iter()
            .zip(sampling.chances_by_value())
        {
            for (value, (&people, chance)) in (0..).zip(column.people.iter().zip(chances)) {
                let has_it = |person: &&Person| column.of_site[person.site.to_usize()] == value;
                let letters = drawn.iter().filter(has_it).count().to_f64();
                assert!((letters - people.to_f64() * share(chance)).abs() < 2.0);
            }
        }
    }
}

#[test]
fn the_largest_registers_overflow_nothing() {
    let population = line(&[(0, 1), (1, 9_999_999_998), (2, 1)]);

    for size in [1, 20_000] {
        let sampling = Sampling::new(&population, BTreeSet::new(), Some(&[3_000, 999, 333]), size);
        assert_eq!(draw(&sampling, 0).len(), size.to_usize());
    }
}

#[test]
fn a_plain_lot_comes_to_everybody_once() {
    let population = line(&[(0, 3), (1, 1), (2, 9)]);

    let mut people = Vec::from_iter(Sampling::one_by_one(&population, Stream::new(seed(0))));

    people.sort_unstable();
    assert_eq!(people, Vec::from_iter(everybody(&population)));
}

/// A change here breaks the verification of every stored mailing, and needs a new `Version`.
#[test]
fn golden_letters() {
    let population = population(&town(1_500, &[2, 3, 7], &mut Stream::new(seed(0))));
    let not_free = BTreeSet::from_iter(everybody(&population).step_by(11));
    let weights = Vec::from_iter((0..population.sites()).map(|site| 400 + site.to_u64() * 50));

    let digests = [None, Some(weights.as_slice())].map(|weights| {
        let sampling = Sampling::new(&population, not_free.clone(), weights, 200);
        let letters = Vec::from_iter(draw(&sampling, 1).iter().map(|one| (one.site, one.rank)));
        let json = serde_json::to_vec(&(letters, sampling.chances_by_value())).unwrap();
        hex::encode(&Sha256::digest(json)[..12])
    });

    assert_eq!(
        digests,
        ["b0a5fc593ebca30ca30b1348", "47ed3be70b6b757d708388ee"]
    );
}
