//! What holds of every term once its waves are over, tried on many small and crowded ones.

use std::collections::BTreeSet;

use super::kit::{Census, ListedRoll, calling, everybody, seed};
use super::term::{TermRecord, people_of, random_seats};
use crate::convert::Convert;
use crate::population::Population;
use crate::sortition::{Person, Stream};

/// Holds the waves of many terms to the end. `check` gets each term, and who was willing in it.
fn check_terms(check: impl Fn(&TermRecord, &BTreeSet<Person>)) {
    let population = Census::town(90).population();

    for case in 0..300 {
        let mut stream = Stream::new(seed(case));
        let seats = random_seats(1 + stream.below(10), &population, &mut stream);
        let roll = random_roll(&population, &mut stream);
        let rarity = 1 + stream.below(12);
        let willing = one_in(rarity, &population, &mut stream);
        let per_seat = 1 + stream.below(6).to_u32();

        let mut term = TermRecord::new(calling(&population, &seats, &roll, seed(case)));
        term.fill(per_seat, &willing);
        check(&term, &willing);
    }
}

/// About one person in eight is unavailable, and five in eight live in one of 25 households.
fn random_roll(population: &Population, stream: &mut Stream) -> ListedRoll {
    let mut roll = ListedRoll::without(one_in(8, population, stream));

    for person in everybody(population) {
        let household = stream.below(40);
        if household < 25 {
            roll.households.insert(person, household);
        }
    }
    roll
}

fn one_in(count: u64, population: &Population, stream: &mut Stream) -> BTreeSet<Person> {
    everybody(population)
        .filter(|_| stream.below(count) == 0)
        .collect()
}

/// Whether somebody has no seat and nothing bars them from one.
fn could_join(term: &TermRecord, person: Person) -> bool {
    let roll = term.calling.roll;
    let household = roll.household(person);
    let lives_with = |member: Person| household.is_some() && roll.household(member) == household;

    let members = term.members();
    roll.available(person) && !members.contains(&person) && !members.into_iter().any(lives_with)
}

#[test]
fn nobody_gets_two_letters_and_the_unavailable_get_none() {
    check_terms(|term, _| {
        let asked = people_of(&term.sent);
        let roll = term.calling.roll;

        assert_eq!(BTreeSet::from_iter(&asked).len(), asked.len());
        assert!(asked.iter().all(|&person| roll.available(person)));
    });
}

#[test]
fn members_have_accepted_and_come_from_different_households() {
    check_terms(|term, _| {
        let members = term.members();
        let households: Vec<u64> = members
            .iter()
            .filter_map(|&member| term.calling.roll.household(member))
            .collect();

        assert_eq!(BTreeSet::from_iter(&households).len(), households.len());
        assert_eq!(BTreeSet::from_iter(&members).len(), members.len());
        assert!(members.iter().all(|member| term.accepted.contains(member)));
    });
}

#[test]
fn a_seat_stays_vacant_only_when_nobody_willing_is_left() {
    check_terms(|term, willing| {
        if term.seated.contains(&None) {
            assert!(!willing.iter().any(|&person| could_join(term, person)));
        }
    });
}

#[test]
fn nobody_willing_is_passed_over_for_somebody_farther_away() {
    check_terms(|term, willing| {
        for (seat, &own_site) in term.calling.seats.iter().enumerate() {
            let Some(member) = term.seated[seat] else {
                continue;
            };
            if member == term.drawn[seat] {
                continue;
            }

            let distance = |person: Person| term.calling.population.distance(own_site, person.site);
            let passed_over = willing
                .iter()
                .find(|&&person| distance(person) < distance(member) && could_join(term, person));
            assert_eq!(passed_over, None);
        }
    });
}

#[test]
fn whoever_is_drawn_and_accepts_takes_their_seat() {
    check_terms(|term, willing| {
        for (drawn, member) in term.drawn.iter().zip(&term.seated) {
            if willing.contains(drawn) {
                assert_eq!(*member, Some(*drawn));
            }
        }
    });
}
