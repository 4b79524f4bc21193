//! How well seated panels mirror the register when few accept, and some groups far more readily than others.

use std::collections::BTreeSet;

use super::kit::{Marks, Term, World, adult, everybody, seats_off, seed, town};
use crate::population::{Population, ProfileId, Site};
use crate::sortition::{Calling, Method, Person, Plan, Planner, Stream, letters_per_seat};

/// A name, and the feature and values of those who are four times likelier to accept.
type Keen = (&'static str, usize, &'static [&'static str]);

const ADULT_GROUPS: [Keen; 7] = [
    ("nobody", 0, &[]),
    ("graduates", 4, &["3"]),
    ("men", 0, &["Male"]),
    ("women", 0, &["Female"]),
    ("55 and over", 3, &["4", "5"]),
    ("white", 1, &["White"]),
    ("married", 2, &["Married-civ-spouse"]),
];

/// Means over panels.
#[derive(Debug, Default)]
struct Outcome {
    drawn_off: f64,
    seated_off: f64,
    lot_among_willing_off: f64,
    letters: f64,
    waves: f64,
}

#[test]
fn seated_panels_mirror_a_town_where_few_accept() {
    rehearse(
        town(20_000),
        &[("a", 0, &["a"]), ("c to e", 2, &["c", "d", "e"])],
        3,
    );
}

#[test]
fn seated_panels_mirror_adult_where_few_accept() {
    if let Some(adult) = adult() {
        rehearse(adult, &ADULT_GROUPS, 6);
    }
}

#[test]
#[ignore = "prints the figures of docs/between-terms.md"]
fn figures() {
    rehearse(adult().unwrap(), &ADULT_GROUPS, 50);
}

fn rehearse((world, people): (World, Vec<ProfileId>), groups: &[Keen], cycles: u64) {
    let population = world.count(people.iter().map(|&profile| (profile, 1)));
    let planner = Planner::new(
        &population,
        Method::Steady,
        crate::sortition::Version::First,
        &[24; 10],
        1,
        &(),
    )
    .unwrap();
    let plans: Vec<_> = (0..cycles)
        .map(|cycle| planner.plan(&seed(cycle), &()).unwrap())
        .collect();
    for &(name, feature, keys) in groups {
        let keen: Vec<_> = (0..population.sites() as Site)
            .map(|site| world.has(population.profile_of(site), feature, keys))
            .collect();
        let mut outcome = Outcome::default();
        for (cycle, plan) in (0..).zip(&plans) {
            let mut stream = Stream::derived(&seed(cycle), name, 0);
            let willing = one_in_twenty(&population, &keen, &mut stream);
            outcome.add_cycle(
                &population,
                plan,
                &willing,
                &mut stream,
                1.0 / (10.0 * cycles as f64),
            );
        }
        println!("{name}: {outcome:.2?}");
        assert!(
            outcome.seated_off <= 1.3 && outcome.lot_among_willing_off > 3.0,
            "{name}: {outcome:?}"
        );
    }
}

fn one_in_twenty(population: &Population, keen: &[bool], stream: &mut Stream) -> BTreeSet<Person> {
    let zeal = |who: &Person| if keen[who.site as usize] { 4 } else { 1 };
    let all_zeal: u64 = everybody(population).map(|who| zeal(&who)).sum();
    everybody(population)
        .filter(|who| stream.below(20 * all_zeal) < zeal(who) * population.total())
        .collect()
}

impl Outcome {
    fn add_cycle(
        &mut self,
        population: &Population,
        plan: &Plan,
        willing: &BTreeSet<Person>,
        stream: &mut Stream,
        weight: f64,
    ) {
        let off = |panel: &[Person]| {
            seats_off(
                population,
                &panel.iter().map(|who| who.site).collect::<Vec<_>>(),
            )
        };
        let mut roll = Marks::default();
        let mut volunteers = Vec::from_iter(willing.iter().copied());
        stream.shuffle(&mut volunteers);
        for (seats, lot) in plan.terms.iter().zip(volunteers.chunks(24)) {
            let seats: Vec<_> = seats.iter().map(|seat| seat.site).collect();
            let mut term = Term::new(Calling {
                version: crate::sortition::Version::First,
                population,
                seed: seed(stream.next_u64()),
                seats: &seats,
                roll: &roll,
            });
            term.fill(letters_per_seat(50), willing);
            let members = term.members();
            assert_eq!(members.len(), seats.len());
            self.drawn_off += weight * off(&term.drawn);
            self.seated_off += weight * off(&members);
            self.lot_among_willing_off += weight * off(lot);
            self.letters += weight * term.sent.len() as f64;
            self.waves += weight * f64::from(term.waves);
            let drawn = term.drawn;
            roll.gone.extend(drawn.into_iter().chain(members));
        }
    }
}
