//! From people to the variables of a program, and back.
//!
//! Households that offer the same profiles at the same costs are of one kind. A variable counts the
//! households of a kind that send a certain profile, so the search never tells like people apart.

use std::collections::{BTreeMap, BTreeSet};

use super::effort::Effort;
use super::integer::{Program, Row, Span};
use super::rules::Rules;
use crate::convert::Convert;
use crate::sortition::Stream;

/// What is asked of a panel beyond the rules.
#[derive(Clone, Copy, Default)]
pub struct Wish<'a> {
    /// Who must sit.
    pub seated: &'a [usize],
    /// Who must not.
    pub barred: &'a [usize],
    /// One for each person, or none at all. The members' sum is minimised.
    pub costs: &'a [i32],
    /// The first panel that costs no more than this will do.
    pub good_enough: Option<i64>,
    /// Breaks ties, so that another number tends to give another panel.
    pub variety: u64,
}

pub fn tie_breaker(variety: u64) -> Stream {
    Stream::derived(&[0; 32], "exact search", variety)
}

pub struct Kinds {
    /// Holds the number of seats and the household rule, but no quota.
    pub program: Program,
    /// For each quota, the variables that it counts.
    pub counted: Vec<Vec<usize>>,
    /// For each kind and each of its households, the person behind each of its variables.
    households: Vec<Vec<Vec<usize>>>,
}

/// Somebody whom a household can send.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    /// The first profile that the same quotas count.
    profile: usize,
    cost: i32,
    is_seated: bool,
}

impl Kinds {
    /// Gives nothing if the wish contradicts itself or the household rule.
    pub fn new(rules: &Rules, wish: &Wish, effort: &mut Effort) -> Option<Self> {
        effort.spend(1_000 + 400 * rules.people.len());

        let mut offers = offers(rules, wish)?;
        offers.sort_unstable();

        let mut by_offers: BTreeMap<Vec<Offer>, Vec<Vec<usize>>> = BTreeMap::new();
        for household in offers.chunk_by(|a, b| a.0 == b.0) {
            // Of housemates with one profile, only the cheapest is of use.
            let alike = household.chunk_by(|a, b| a.1.profile == b.1.profile);
            let (offers, people) = alike.map(|alike| (alike[0].1, alike[0].2)).unzip();
            by_offers.entry(offers).or_default().push(people);
        }

        let mut kinds = Self {
            program: Program::default(),
            counted: vec![Vec::new(); rules.quotas.len()],
            households: Vec::new(),
        };
        for (offers, households) in by_offers {
            kinds.add(rules, &offers, households);
        }

        let all = (0..kinds.program.variables.len()).collect();
        let seats = Span::new(rules.seats, rules.seats);
        kinds.program.rows.push(Row::sum(all, seats));
        Some(kinds)
    }

    fn add(&mut self, rules: &Rules, offers: &[Offer], households: Vec<Vec<usize>>) {
        let count = households.len().to_i64();
        let mut variables = Vec::new();
        for offer in offers {
            let span = Span::new(if offer.is_seated { count } else { 0 }, count);
            let variable = self.program.add_variable(span, offer.cost);
            for &quota in &rules.profiles[offer.profile] {
                self.counted[quota].push(variable);
            }
            variables.push(variable);
        }

        if variables.len() > 1 {
            let one_each = Row::sum(variables, Span::new(0, count));
            self.program.rows.push(one_each);
        }
        self.households.push(households);
    }

    /// The people of a solution, in ascending order. The stream chooses among like households.
    pub fn panel(&self, values: &[i64], stream: &mut Stream) -> Vec<usize> {
        let mut panel = Vec::new();
        let mut values = values.iter();
        for households in &self.households {
            let mut free = Vec::from_iter(households);
            for (offer, &count) in (0..households[0].len()).zip(&mut values) {
                for _ in 0..count {
                    panel.push(free.swap_remove(stream.index_below(free.len()))[offer]);
                }
            }
        }

        panel.sort_unstable();
        panel
    }
}

/// The household, offer and index of everybody whom the wish leaves free to sit.
fn offers(rules: &Rules, wish: &Wish) -> Option<Vec<(usize, Offer, usize)>> {
    let seated = BTreeSet::from_iter(wish.seated.iter().copied());
    let barred = BTreeSet::from_iter(wish.barred.iter().copied());
    let taken = BTreeSet::from_iter(seated.iter().map(|&at| rules.people[at].household));
    if taken.len() < seated.len() || !seated.is_disjoint(&barred) {
        return None;
    }

    let mut firsts = BTreeMap::new();
    let profiles = rules.profiles.iter().enumerate();
    let first_alike = Vec::from_iter(profiles.map(|(at, of)| *firsts.entry(of).or_insert(at)));

    let mut offers = Vec::new();
    for (person, candidate) in rules.people.iter().enumerate() {
        let is_seated = seated.contains(&person);
        if is_seated || !(barred.contains(&person) || taken.contains(&candidate.household)) {
            let offer = Offer {
                profile: first_alike[candidate.profile],
                cost: wish.costs.get(person).copied().unwrap_or(0),
                is_seated,
            };
            offers.push((candidate.household, offer, person));
        }
    }
    Some(offers)
}
