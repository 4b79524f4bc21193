//! The floors and the ladder, which real registers seldom need, against a plain count over every
//! ball.

use std::collections::BTreeSet;

use super::floors::OwedBalls;
use super::ladder;
use super::search::TermSearch;
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::frame::seats_as_population;
use crate::sortition::settle::{JudgedBodies, Settling, Swaps, Targets};
use crate::sortition::shape::CycleShape;
use crate::sortition::tests::{hostile, seed, some_sizes};
use crate::sortition::{Balls, Method, Stream, Variant, capture};

/// A hostile population, a cycle for it, and a sample with one member from each captured group.
struct Case {
    population: Population,
    shape: CycleShape,
    sample: Vec<Site>,
    owed: OwedBalls,
    bodies: JudgedBodies,
    stream: Stream,
}

impl Case {
    fn new(index: u64) -> Self {
        let mut stream = Stream::new(seed(index));
        let population = hostile(4 + index % 25, &mut stream);
        let shape = CycleShape {
            sizes: some_sizes(&population, Method::Steady, &mut stream),
            serves: 1,
        };

        // Any member of each group will do, so this takes the farthest, whatever the chances.
        let groups = capture(&population, shape.seats(), Variant::Plain, &()).groups;
        let sample = groups
            .iter()
            .map(|group| group.shares.last().unwrap().0)
            .collect();

        Self {
            owed: OwedBalls::new(&population, &Balls::new(&population, &()), shape.seats()),
            bodies: JudgedBodies::in_line(&shape),
            population,
            shape,
            sample,
            stream,
        }
    }

    fn search(&self) -> TermSearch<'_> {
        let members = seats_as_population(&self.population, &self.sample);
        let settling = Settling {
            targets: Targets::new(&self.population, &self.sample, &members, &self.bodies, &()),
            bodies: &self.bodies,
            swaps: Swaps::any(&members, &()),
        };

        TermSearch {
            population: &self.population,
            sample: &self.sample,
            shape: &self.shape,
            owed: &self.owed,
            settling,
        }
    }

    fn ladder(&self) -> Vec<usize> {
        ladder::order(&self.population, &self.owed, &self.sample, &()).unwrap()
    }

    /// From the definition, with no ball left out.
    fn meets_floors(&self, body: &[usize]) -> bool {
        let sites = 0..self.population.sites().to_u32();

        sites.clone().all(|centre| {
            let distances: Vec<u64> = sites
                .clone()
                .map(|site| u64::from(self.population.distance(centre, site)))
                .collect();
            (0..30).all(|level| self.meets_floor(body, &distances, (1 << level) / 2))
        })
    }

    /// `distances` run from the ball's centre to every site.
    fn meets_floor(&self, body: &[usize], distances: &[u64], radius: u64) -> bool {
        let mut people_inside = 0;
        for (&distance, people) in distances.iter().zip(self.population.people()) {
            if distance <= radius {
                people_inside += people;
            }
        }
        let owed = people_inside * body.len().to_u64() / self.population.total();

        let in_reach = body
            .iter()
            .filter(|&&seat| distances[self.sample[seat].to_usize()] <= 5 * radius);
        in_reach.count().to_u64() >= owed
    }

    fn meets_floors_after_every_seat(&self, order: &[usize]) -> bool {
        (1..=order.len()).all(|seats| self.meets_floors(&order[..seats]))
    }

    fn panels(&self, term_of: &[usize]) -> Vec<Vec<usize>> {
        let seats = (0..term_of.len()).collect();
        self.shape.fill_as_assigned(seats, term_of)
    }

    fn panels_meet_floors(&self, term_of: &[usize]) -> bool {
        let panels = self.panels(term_of);
        panels.iter().all(|panel| self.meets_floors(panel))
    }

    fn prefixes_meet_floors(&self, term_of: &[usize]) -> bool {
        let panels = self.panels(term_of);
        (1..=panels.len()).all(|terms| self.meets_floors(&panels[..terms].concat()))
    }
}

#[test]
fn the_ladder_meets_every_floor_after_every_seat() {
    let mut out_of_order = 0;
    for index in 0..400 {
        let case = Case::new(index);
        let as_captured: Vec<usize> = (0..case.sample.len()).collect();

        let mut order = case.ladder();
        assert!(case.meets_floors_after_every_seat(&order), "case {index}");
        order.sort_unstable();
        assert_eq!(order, as_captured);

        out_of_order += usize::from(!case.meets_floors_after_every_seat(&as_captured));
    }

    assert!(
        out_of_order > 100,
        "only {out_of_order} samples were out of order to begin with"
    );
}

#[test]
fn the_check_of_floors_agrees_with_the_definition() {
    let mut verdicts = BTreeSet::new();
    for index in 0..400 {
        let mut case = Case::new(index);
        let mut order: Vec<usize> = (0..case.sample.len()).collect();
        case.stream.shuffle(&mut order);
        let term_of = case.search().terms_in_order(order);

        let missed =
            case.owed
                .missed_floors(&case.population, &case.sample, &term_of, &case.shape, &());

        let prefixes_pass = case.prefixes_meet_floors(&term_of);
        let panels_pass = case.panels_meet_floors(&term_of);
        let all_pass = prefixes_pass && panels_pass;
        assert_eq!(missed.by_a_prefix, !prefixes_pass, "case {index}");
        assert_eq!(missed.floors.is_empty(), all_pass, "case {index}");
        verdicts.insert((prefixes_pass, panels_pass));
    }

    assert_eq!(verdicts.len(), 4, "the cases should give every verdict");
}

#[test]
fn settling_after_the_ladder_keeps_the_prefixes_and_mends_the_panels() {
    let mut poor_before = 0;
    let mut poor_after = 0;
    for index in 0..150 {
        let case = Case::new(index);
        let mut search = case.search();
        let by_ladder = search.terms_in_order(case.ladder());

        let mut stream = case.stream.clone();
        let settled = search.settle_from_ladder(&mut stream, &()).unwrap();

        assert!(case.prefixes_meet_floors(&settled), "case {index}");
        poor_before += usize::from(!case.panels_meet_floors(&by_ladder));
        poor_after += usize::from(!case.panels_meet_floors(&settled));
    }

    assert!(
        poor_after * 2 < poor_before,
        "{poor_after} cases with a panel below its floors, against {poor_before} on the bare ladder"
    );
}
