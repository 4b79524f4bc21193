//! Experiments that both the quick tests and the figures make.

use std::collections::{BTreeSet, VecDeque};

use super::kit::{Off, Run, Today, Town};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::calling::tests::kit::{ListedRoll, calling, everybody, seed, sites_of};
use crate::sortition::calling::tests::term::TermRecord;
use crate::sortition::{Calling, Person, Stream, Substitution, letters_per_seat};

/// Whoever was drawn or sat is not called for this many terms.
const REST: usize = 10;

pub fn fixed(today: &Today, seats: u32, terms: usize, index: u64) -> Vec<Off> {
    let mut run = Run::new(index);
    (0..terms).map(|_| run.term(today, seats).1).collect()
}

/// One in twenty is replaced before each term. Arrivals with the first value of the last feature
/// are four times as common as at first for forty terms, and then a quarter as common.
pub fn with_turnover(first: &Town, seats: u32, terms: usize, index: u64) -> Vec<Off> {
    let population = first.today().population;
    let column = population.categories().last().unwrap();
    let swings = |profile| column.of_site[population.site_of(profile).unwrap().to_usize()] == 0;

    let mut town = first.clone();
    let mut run = Run::new(index);
    let mut present: Vec<usize> = (0..town.rows.len()).collect();

    let mut term = |term: usize| {
        let is_favoured = |profile| swings(profile) == (term / 40).is_multiple_of(2);
        for row in &mut present {
            if run.stream.below(20) > 0 {
                continue;
            }

            let arrival = loop {
                let (profile, people) = first.rows[run.stream.index_below(first.rows.len())];
                if is_favoured(profile) || run.stream.below(4) == 0 {
                    break (profile, people);
                }
            };
            town.rows[*row].1 = 0;
            *row = town.rows.len();
            town.rows.push(arrival);
        }
        run.term(&town.today(), seats).1
    };
    (0..terms).map(&mut term).collect()
}

/// How seats are filled when few accept.
#[derive(Clone, Copy)]
pub struct Acceptance {
    /// One in this many is willing.
    pub rarity: u32,
    /// Those with this value in this column are four times likelier to be willing than the others.
    pub keen: (usize, u32),
    /// For how many terms people keep their mind.
    pub lasts: usize,
}

/// The seats off of the panels as they were seated.
pub fn with_refusals(
    today: &Today,
    acceptance: Acceptance,
    seats: u32,
    terms: usize,
    index: u64,
) -> Vec<Off> {
    let population = &today.population;
    let mut run = Run::new(index);
    let mut willing = BTreeSet::new();
    let mut called: VecDeque<Vec<Person>> = VecDeque::new();

    let mut term = |term: usize| {
        if term.is_multiple_of(acceptance.lasts) {
            willing = acceptance.willing(population, &mut run.stream);
        }
        let roll = ListedRoll::without(called.iter().flatten().copied());
        run.resting = roll.unavailable.iter().map(|person| person.site).collect();

        let sites = run.draw(today, seats);
        let term_seed = seed(run.stream.next_u64());
        let ahead = run.ahead(today);
        let mut record = TermRecord::new(Calling {
            ahead: Some(&ahead),
            ..calling(population, &sites, &roll, term_seed)
        });
        record.fill(letters_per_seat(1000 / acceptance.rarity), &willing);

        let seated = sites_of(&record.members());
        assert_eq!(seated.len(), sites.len());
        let pairs = sites.iter().zip(&seated);
        run.substitutions = pairs
            .map(|(&drawn, &seated)| Substitution { drawn, seated })
            .collect();

        called.push_front([record.members(), record.drawn].concat());
        called.truncate(REST);
        run.book(today, &seated)
    };
    (0..terms).map(&mut term).collect()
}

impl Acceptance {
    fn willing(self, population: &Population, stream: &mut Stream) -> BTreeSet<Person> {
        let (column, value) = self.keen;
        let column = &population.categories()[column];
        let weight =
            |person: Person| 1 + 3 * u64::from(column.of_site[person.site.to_usize()] == value);

        let total_weight = population.total() + 3 * column.people[value.to_usize()];
        let possible = u64::from(self.rarity) * total_weight;
        everybody(population)
            .filter(|&person| stream.below(possible) < weight(person) * population.total())
            .collect()
    }
}

/// How far the mean seats of the worst site and of the worst category value lie from their due, in
/// standard errors. Those who are due fewer than ten seats in all `bodies` together are left out.
pub fn unfairness(population: &Population, bodies: &[&[Site]]) -> (f64, f64) {
    let own: Vec<Site> = (0..population.sites().to_u32()).collect();
    let of_sites = worst_score(&own, population.people(), bodies);

    let columns = population.categories().iter();
    let of_values = columns.map(|column| worst_score(&column.of_site, &column.people, bodies));
    (of_sites, of_values.fold(0.0, f64::max))
}

fn worst_score(group_of_site: &[u32], people: &[u64], bodies: &[&[Site]]) -> f64 {
    let mut sums = vec![(0.0, 0.0); people.len()];
    for body in bodies {
        let mut groups: Vec<u32> = body
            .iter()
            .map(|site| group_of_site[site.to_usize()])
            .collect();
        groups.sort_unstable();
        for alike in groups.chunk_by(|a, b| a == b) {
            let (sum, squares) = &mut sums[alike[0].to_usize()];
            *sum += alike.len().to_f64();
            *squares += alike.len().pow(2).to_f64();
        }
    }

    let draws = bodies.len().to_f64();
    let chance = bodies[0].len().to_f64() / people.iter().sum::<u64>().to_f64();
    let score = |(people, (sum, squares)): (&u64, (f64, f64))| {
        let due = people.to_f64() * chance;
        let mean = sum / draws;

        // Whole seats cannot vary less than this and still have the right mean.
        let least_variance = due.fract() * (1.0 - due.fract());
        let variance = (squares / draws - mean * mean).max(least_variance) + 1e-9;
        (due * draws >= 10.0).then(|| (mean - due).abs() / (variance / draws).sqrt())
    };
    people
        .iter()
        .zip(sums)
        .filter_map(score)
        .fold(0.0, f64::max)
}

/// For each of the first terms, [`unfairness`] over this many assemblies.
pub fn first_terms(today: &Today, seats: u32, terms: usize, draws: u64) -> Vec<(f64, f64)> {
    let panels = |index| {
        let mut run = Run::new(index);
        (0..terms).map(|_| run.term(today, seats).0).collect()
    };
    let draws: Vec<Vec<Vec<Site>>> = (0..draws).map(panels).collect();

    let of_term = |term: usize| {
        let panels: Vec<&[Site]> = draws.iter().map(|draw| draw[term].as_slice()).collect();
        unfairness(&today.population, &panels)
    };
    (0..terms).map(of_term).collect()
}
