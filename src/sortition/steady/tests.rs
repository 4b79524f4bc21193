//! The floors and the ladder, which real registers seldom need, against a plain count over every ball.

use super::*;
use crate::sortition::Method;
use crate::sortition::tests::{hostile, seed, some_sizes};

struct Case {
    population: Population,
    cycle: Cycle,
    sample: Vec<Site>,
    demands: Demands,
    stream: Stream,
}

impl Case {
    fn new(case: u64) -> Self {
        let mut stream = Stream::new(seed(case));
        let population = hostile(4 + case % 25, &mut stream);
        let cycle = Cycle {
            sizes: some_sizes(&population, Method::Steady, &mut stream),
            serves: 1,
        };
        let groups = capture(&population, cycle.seats(), Variant::Plain, &()).groups;
        // Any member of each group will do, so this takes the farthest, whatever the chances.
        let sample = groups
            .iter()
            .map(|group| group.shares.last().unwrap().0)
            .collect();
        let demands = Demands::new(&population, &Balls::new(&population, &()), cycle.seats());
        Self {
            population,
            cycle,
            sample,
            demands,
            stream,
        }
    }

    /// From the definition, with no ball left out.
    fn meets_floors(&self, seats: &[usize]) -> bool {
        let (population, sites) = (&self.population, 0..self.population.sites() as Site);
        sites.clone().all(|centre| {
            let distances: Vec<u64> = sites
                .clone()
                .map(|site| population.distance(centre, site).into())
                .collect();
            (0..30).map(|level| (1 << level) / 2).all(|radius| {
                let within = distances
                    .iter()
                    .zip(population.people())
                    .filter(|&(&distance, _)| distance <= radius);
                let people: u64 = within.map(|(_, people)| people).sum();
                let held = seats
                    .iter()
                    .filter(|&&seat| distances[self.sample[seat] as usize] <= 5 * radius)
                    .count();
                held as u64 >= people * seats.len() as u64 / population.total()
            })
        })
    }

    fn terms_meet_floors(&self, term_of: &[usize], holds: impl Fn(usize, usize) -> bool) -> bool {
        let body = |last| {
            (0..term_of.len())
                .filter(|&seat| holds(term_of[seat], last))
                .collect::<Vec<_>>()
        };
        (0..self.cycle.sizes.len()).all(|last| self.meets_floors(&body(last)))
    }

    fn ordering<'a>(&'a self, bodies: &'a Bodies) -> Ordering<'a> {
        let Self {
            population,
            cycle,
            sample,
            demands,
            ..
        } = self;
        let members = as_population(population, sample.iter().copied());
        let settling = Settling {
            tallies: Tallies::new(population, sample, &members, bodies),
            bodies,
            swaps: Swaps::any(&members),
        };
        Ordering {
            population,
            sample,
            cycle,
            demands,
            settling,
        }
    }
}

#[test]
fn the_ladder_meets_every_floor_after_every_seat() {
    let mut needed = 0;
    for index in 0..400 {
        let case = Case::new(index);
        let order = ladder::order(&case.population, &case.demands, &case.sample).unwrap();
        assert!(
            (1..=order.len()).all(|seats| case.meets_floors(&order[..seats])),
            "case {index}"
        );
        let mut sorted = order.clone();
        sorted.sort_unstable();
        assert!(sorted.iter().copied().eq(0..case.sample.len()));
        needed += usize::from((1..=sorted.len()).any(|seats| !case.meets_floors(&sorted[..seats])));
    }
    assert!(
        needed > 100,
        "only {needed} samples were out of order to begin with"
    );
}

#[test]
fn the_check_of_floors_agrees_with_the_definition() {
    let mut verdicts = std::collections::BTreeSet::new();
    for index in 0..400 {
        let mut case = Case::new(index);
        let mut order: Vec<usize> = (0..case.sample.len()).collect();
        case.stream.shuffle(&mut order);
        let term_of = case
            .ordering(&Bodies::in_line(&case.cycle))
            .terms_in_order(order);
        let unmet = case
            .demands
            .unmet(&case.population, &case.sample, &term_of, &case.cycle);
        let prefixes = case.terms_meet_floors(&term_of, |term, last| term <= last);
        let panels = case.terms_meet_floors(&term_of, |term, last| term == last);
        assert_eq!(
            (!unmet.in_a_prefix, unmet.floors.is_empty()),
            (prefixes, prefixes && panels),
            "case {index}"
        );
        verdicts.insert((prefixes, panels));
    }
    assert_eq!(verdicts.len(), 4);
}

#[test]
fn settling_after_the_ladder_keeps_the_prefixes_and_mends_the_panels() {
    let (mut bare, mut settled) = (0, 0);
    for index in 0..150 {
        let case = Case::new(index);
        let bodies = Bodies::in_line(&case.cycle);
        let mut ordering = case.ordering(&bodies);
        let climbed = ordering
            .terms_in_order(ladder::order(&case.population, &case.demands, &case.sample).unwrap());
        let term_of = ordering.climb(&mut case.stream.clone(), &()).unwrap();
        assert!(
            case.terms_meet_floors(&term_of, |term, last| term <= last),
            "case {index}"
        );
        bare += usize::from(!case.terms_meet_floors(&climbed, |term, last| term == last));
        settled += usize::from(!case.terms_meet_floors(&term_of, |term, last| term == last));
    }
    assert!(
        settled * 2 < bare,
        "{settled} cases with a panel below its floors, against {bare} on the bare ladder"
    );
}
