//! What an assembly can expect of `rolling`, on made-up towns.

use std::sync::atomic::{AtomicU32, Ordering};

use super::kit::{Run, Summary, Town};
use super::registers::{category, made_up, number, place};
use super::trials::{Acceptance, first_terms, fixed, with_refusals, with_turnover};
use crate::convert::Convert;
use crate::error::sortition::{Interruption, SortitionRefusal};
use crate::population::hostile::{Hostile, on_threads};
use crate::population::{Site, Value};
use crate::sortition::calling::tests::kit::seed;
use crate::sortition::rolling::layout::Layout;
use crate::sortition::{Progress, Reservoir, Stream, Substitution, interruptible};

fn village() -> Town {
    made_up(2_000, &[2, 3, 4], true)
}

/// One person at each of the numbers from 0.
fn street(people: u32) -> Town {
    let rows = (0..people).map(|x| (vec![Value::Number(x.into())], 1));
    Town::new(vec![number("x", &[])], rows)
}

#[test]
fn panels_and_the_account_stay_close_whether_or_not_the_town_changes() {
    let town = village();

    for terms in [
        fixed(&town.today(), 12, 50, 0),
        with_turnover(&town, 12, 50, 0),
    ] {
        let figures = Summary::of(&terms);
        assert!(figures.panel < 0.85 && figures.so_far < 0.85, "{figures:?}");
        assert!(figures.worst_so_far < 1.3, "{figures:?}");
    }
}

#[test]
fn an_island_has_its_chance_in_each_of_the_first_terms() {
    // The island is due 0.05 seats a term, and the rock a sixth of a seat in ten terms.
    let people = [("town", 110), ("village", 66), ("island", 3), ("rock", 1)];
    let rows = people.map(|(name, people)| (vec![Value::category(name)], people));
    let today = Town::new(vec![category("home")], rows).today();

    let scores = first_terms(&today, 3, 3, 220);
    assert!(scores.iter().all(|&(site, _)| site < 4.5), "{scores:?}");
}

#[test]
fn a_large_debt_is_repaid_a_little_each_term() {
    let today = village().today();
    let mut run = Run::new(0);
    run.account.insert(("2".into(), "3".into()), -12.0);
    run.account.insert(("2".into(), "0".into()), 12.0);

    let terms: Vec<_> = (0..25).map(|_| run.term(&today, 12).1).collect();
    assert!(terms.iter().all(|off| off.panel < 3.0), "{terms:?}");
    assert!(terms[24].so_far < 1.3, "{terms:?}");
}

#[test]
fn seats_lost_to_refusals_are_repaid() {
    let today = made_up(3_000, &[2, 4, 4, 5], true).today();
    let acceptance = Acceptance {
        rarity: 8,
        keen: (1, 0),
        lasts: 1,
    };

    let terms = with_refusals(&today, acceptance, 12, 40, 0);
    let late = Summary::of(&terms[20..]);
    assert!(late.so_far < 1.2, "{late:?}");
}

#[test]
fn a_range_of_a_number_is_repaid_for_substitutes() {
    let today = street(800).today();
    let mut run = Run::new(0);
    run.draw(&today, 8);

    let (drawn, seated) = (10, 790);
    run.substitutions = vec![Substitution { drawn, seated }; 6];
    let seats: Vec<Site> = (0..30).flat_map(|_| run.draw(&today, 8)).collect();

    let in_eighth = |eighth| seats.iter().filter(|&site| site / 100 == eighth).count();
    assert!((34..=38).contains(&in_eighth(0)), "{}", in_eighth(0));
    assert!((22..=26).contains(&in_eighth(7)), "{}", in_eighth(7));
}

#[test]
fn every_panel_is_spread_over_the_places() {
    // Eight far-flung towns, each of many addresses and due a little more than one seat.
    let address = |at: u32| Value::Place {
        latitude: f64::from(at / 50) * 5.0 + f64::from(at % 50) / 1e3,
        longitude: 0.0,
    };
    let town = Town::new(vec![place()], (0..400).map(|at| (vec![address(at)], 1)));
    let today = town.today();

    let mut run = Run::new(0);
    for _ in 0..10 {
        let sites = run.draw(&today, 10);
        let town_of = |&site: &Site| today.population.profile_of(site) / 50;
        assert!((0..8).all(|town| sites.iter().map(town_of).any(|other| other == town)));
    }
}

#[test]
fn a_seat_waits_while_its_people_rest() {
    let today = street(120).today();
    let mut run = Run::new(0);

    for _ in 0..30 {
        let sites = run.draw(&today, 6);
        assert!(sites.iter().all(|site| !run.resting.contains(site)));

        run.resting.splice(0..0, sites);
        run.resting.truncate(24);
    }
}

/// Rows keep their numbers while features, values, people and panel sizes all change at once.
#[test]
fn any_register_and_any_size_can_follow_any_other() {
    let mut run = Run::new(0);

    for case in 0..60 {
        let mut hostile = Hostile::new(case, 40);
        let most = hostile.population.total().min(12);
        let seats = 1 + hostile.below(most.to_usize());
        let today = Town::new(hostile.features, hostile.rows).today();

        if case % 10 == 0 {
            run.reservoir = None;
        }
        run.term(&today, seats);
        run.term(&today, most.to_u32());
    }
}

#[test]
fn the_reservoir_does_not_grow() {
    let today = village().today();
    let mut run = Run::new(0);

    let mut bytes = || {
        run.term(&today, 6);
        serde_json::to_vec(&run.reservoir).unwrap().len()
    };
    let sizes: Vec<usize> = (0..80).map(|_| bytes()).collect();
    assert!(sizes.iter().all(|&size| size < sizes[0] * 5 / 4));
}

#[test]
fn absurd_numbers_in_a_reservoir_or_an_account_still_give_a_panel() {
    let today = village().today();
    let (most, least) = (i64::MAX, i64::MIN);
    let damaged = format!(
        r#"{{"depth":{most},"terms":4294967295,"ready":[[[1,1],{most}],[[99999,1],0]],
        "fractions":[[[2,1],{most}],[[3,1],{least}]],"block_masses":[[[4,1],{least}]],
        "groups":[[1,{most},{least},{most}]]}}"#
    );
    let reservoir: Reservoir = serde_json::from_str(&damaged).unwrap();

    let mut rolling = today.rolling(5, seed(0));
    let ahead = [vec![most, least], vec![least; 9]];
    rolling.ahead = &ahead;
    assert_eq!(rolling.step(Some(&reservoir), &()).unwrap().sites.len(), 5);
}

#[test]
fn a_start_of_its_own_serves_as_well() {
    let today = village().today();
    let mut run = Run::new(0);
    run.reservoir = Some(today.rolling(12, seed(7)).start(&()).unwrap());
    assert_ne!(run.reservoir, Some(Reservoir::default()));

    let terms: Vec<_> = (0..10).map(|_| run.term(&today, 12).1).collect();
    assert!(Summary::of(&terms).worst_so_far < 1.3);
}

#[test]
fn a_group_keeps_its_name_when_bands_or_features_are_put_before_it() {
    let names = |features, values: Vec<Value>| {
        let population = Town::new(features, [(values, 1)]).today().population;
        let groups = Layout::new(&population, 1, &()).groups;
        groups.iter().map(|group| group.name).collect::<Vec<_>>()
    };
    let band = |key: &str, label: &str| {
        let (key, label) = (key.to_owned(), label.to_owned());
        names(
            vec![number("age", &[65.0])],
            vec![Value::Category { key, label }],
        )
    };
    assert_eq!(band("001", "65 and over"), band("002", "65 and over"));
    assert_ne!(band("001", "65 and over"), band("001", "25 to 64"));

    let ranges = |column| names(vec![number(column, &[])], vec![Value::Number(1.0)]);
    assert_ne!(ranges("age"), ranges("income"));
}

#[test]
fn more_seats_than_people_are_refused() {
    let refusal = SortitionRefusal::MoreSeatsThanPeople {
        seats: 4,
        people: 3,
    };
    let today = street(3).today();
    assert_eq!(
        today.rolling(4, seed(0)).step(None, &()),
        Err(refusal.into())
    );
}

/// Asks for a stop once it has been asked so many times.
struct StopsAfter(AtomicU32);

impl Progress for StopsAfter {
    fn report(&self, _phase: &'static str, _done: u64, _of: u64) {}

    fn interruption(&self) -> Option<Interruption> {
        (self.0.fetch_sub(1, Ordering::Relaxed) == 0).then_some(Interruption::Abandoned)
    }
}

#[test]
fn a_step_can_be_interrupted() {
    let today = village().today();
    let rolling = today.rolling(12, seed(0));

    for points in [1, 30, 300] {
        let caller = StopsAfter(points.into());
        let outcome = interruptible(&caller, |progress| rolling.step(None, progress));
        assert_eq!(
            outcome,
            Err(SortitionRefusal::Interrupted(Interruption::Abandoned).into())
        );
    }
}

/// A change in this hash is a new version of the method.
#[test]
fn a_golden_vector_pins_the_first_version() {
    let digest = || {
        let mut digest = [0; 32];
        let mut run = Run::new(1);

        let hostile = (0..6).map(|case| Hostile::new(case, 300));
        let hostile = hostile.map(|case| Town::new(case.features, case.rows));
        for town in [village(), street(20_000)].into_iter().chain(hostile) {
            let today = town.today();
            for seats in [9, 4] {
                let (sites, _) = run.term(&today, today.population.total().min(seats).to_u32());
                let state = serde_json::to_string(&(sites, &run.reservoir)).unwrap();
                digest = Stream::derive_seed(&digest, &state, 0);
            }
        }
        hex::encode(digest)
    };

    assert_eq!(
        digest(),
        "2376d3633a8400e4833a1c626a1b2d809cecc9b53a7a55aae212a7e3304bc0cc"
    );
    assert_eq!(on_threads(3, digest), digest());
}
