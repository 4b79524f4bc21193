//! How well seated panels mirror the register when few accept, and some groups far more readily
//! than others.

use std::collections::BTreeSet;

use super::kit::{
    Census, ListedRoll, Subgroup, calling, everybody, planner, seats_off, seed, sites_of,
};
use super::term::TermRecord;
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::{Method, Person, Plan, Stream, letters_per_seat};

const TERMS: usize = 10;
const SEATS: u32 = 24;

/// One person in this many is willing.
const RARITY: u32 = 20;

/// Those of the keen group are this many times likelier to be willing than the others.
const KEENNESS: u64 = 4;

/// The keen group of each experiment, after a name that also seeds the experiment.
const TOWN_GROUPS: [(&str, Subgroup); 2] = [
    ("a", Subgroup::new(0, &["a"])),
    ("c to e", Subgroup::new(2, &["c", "d", "e"])),
];
const ADULT_GROUPS: [(&str, Subgroup); 7] = [
    ("nobody", Subgroup::NOBODY),
    ("graduates", Subgroup::new(4, &["3"])),
    ("men", Subgroup::new(0, &["Male"])),
    ("women", Subgroup::new(0, &["Female"])),
    ("55 and over", Subgroup::new(3, &["4", "5"])),
    ("white", Subgroup::new(1, &["White"])),
    ("married", Subgroup::new(2, &["Married-civ-spouse"])),
];

#[test]
fn seated_panels_mirror_a_town_where_few_accept() {
    check_seated_panels(&Census::town(20_000), &TOWN_GROUPS, 3);
}

#[test]
#[ignore = "needs ../shared"]
fn seated_panels_mirror_adult_where_few_accept() {
    check_seated_panels(&Census::adult(), &ADULT_GROUPS, 6);
}

/// Prints the figures of "When one in twenty accepts" in `docs/between-terms.md`.
#[test]
#[ignore = "needs ../shared"]
fn figures_on_demand() {
    check_seated_panels(&Census::adult(), &ADULT_GROUPS, 50);
}

/// Checks for each keen group that seated panels stay close to the register, and that a plain lot
/// among the willing does not.
fn check_seated_panels(census: &Census, keen_groups: &[(&str, Subgroup)], cycles: u64) {
    let population = census.population();
    let planner = planner(&population, Method::Steady, &[SEATS; TERMS]);
    let plans: Vec<Plan> = (0..cycles)
        .map(|cycle| planner.plan(&seed(cycle), &()).unwrap())
        .collect();

    for &(name, keen_group) in keen_groups {
        let is_keen_site: Vec<bool> = (0..population.sites().to_u32())
            .map(|site| census.space.is_in(population.profile_of(site), keen_group))
            .collect();

        let mut panels = Vec::new();
        for (cycle, plan) in (0..).zip(&plans) {
            let mut stream = Stream::derived(&seed(cycle), name, 0);
            let willing = choose_willing(&population, &is_keen_site, &mut stream);
            panels.extend(seat_cycle(&population, plan, &willing, &mut stream));
        }

        let mean = PanelFigures::mean(&panels);
        println!("{name}: {mean:.2?}");
        assert!(mean.seated_off <= 1.3, "{name}: {mean:?}");
        assert!(mean.lot_among_willing_off > 3.0, "{name}: {mean:?}");
    }
}

fn choose_willing(
    population: &Population,
    is_keen_site: &[bool],
    stream: &mut Stream,
) -> BTreeSet<Person> {
    let weight = |person: Person| {
        if is_keen_site[person.site.to_usize()] {
            KEENNESS
        } else {
            1
        }
    };
    let total_weight: u64 = everybody(population).map(weight).sum();
    let possible = u64::from(RARITY) * total_weight;

    everybody(population)
        .filter(|&person| stream.below(possible) < weight(person) * population.total())
        .collect()
}

/// Fills each term of a plan in turn. Whoever was drawn or seated is unavailable afterwards.
fn seat_cycle(
    population: &Population,
    plan: &Plan,
    willing: &BTreeSet<Person>,
    stream: &mut Stream,
) -> Vec<PanelFigures> {
    let off = |panel: &[Person]| seats_off(population, &sites_of(panel));

    let mut shuffled_willing = Vec::from_iter(willing.iter().copied());
    stream.shuffle(&mut shuffled_willing);
    let plain_lots = shuffled_willing.chunks(SEATS.to_usize());

    let mut roll = ListedRoll::default();
    let mut panels = Vec::new();
    for (planned, plain_lot) in plan.terms.iter().zip(plain_lots) {
        let seats: Vec<Site> = planned.iter().map(|seat| seat.site).collect();
        let term_seed = seed(stream.next_u64());
        let mut term = TermRecord::new(calling(population, &seats, &roll, term_seed));

        term.fill(letters_per_seat(1000 / RARITY), willing);
        let members = term.members();
        assert_eq!(members.len(), seats.len());

        panels.push(PanelFigures {
            drawn_off: off(&term.drawn),
            seated_off: off(&members),
            lot_among_willing_off: off(plain_lot),
            letters: term.sent.len().to_f64(),
            waves: f64::from(term.waves),
        });

        let drawn = term.drawn;
        roll.unavailable.extend(drawn);
        roll.unavailable.extend(members);
    }
    panels
}

/// The seats off of one term's panels and what it took to fill it, or the means of several terms.
#[derive(Debug)]
struct PanelFigures {
    drawn_off: f64,
    seated_off: f64,
    lot_among_willing_off: f64,
    letters: f64,
    waves: f64,
}

impl PanelFigures {
    fn mean(panels: &[Self]) -> Self {
        let mean_of = |figure: fn(&Self) -> f64| {
            panels.iter().map(figure).sum::<f64>() / panels.len().to_f64()
        };

        Self {
            drawn_off: mean_of(|panel| panel.drawn_off),
            seated_off: mean_of(|panel| panel.seated_off),
            lot_among_willing_off: mean_of(|panel| panel.lot_among_willing_off),
            letters: mean_of(|panel| panel.letters),
            waves: mean_of(|panel| panel.waves),
        }
    }
}
