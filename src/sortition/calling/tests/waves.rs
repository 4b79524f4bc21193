//! Waves of letters, seatings and substitutes, one rule at a time.

use std::collections::BTreeSet;

use super::kit::{Census, FeatureSpace, ListedRoll, calling, everybody, person, seed, sites_of};
use super::term::{TermRecord, people_of, random_seats};
use crate::convert::Convert;
use crate::numbering::SeatIndex;
use crate::population::{Population, Site};
use crate::sortition::{Calling, Letter, Person, Stream};

fn new_term<'a>(
    population: &'a Population,
    seats: &'a [Site],
    roll: &'a ListedRoll,
) -> TermRecord<'a> {
    TermRecord::new(calling(population, seats, roll, seed(1)))
}

fn one_site_of(people: u64) -> Population {
    FeatureSpace::of_categories(1).population(&[("a", people)])
}

fn letter(seat: u32, person: Person) -> Letter {
    let seat = SeatIndex(seat);

    Letter { seat, person }
}

#[test]
fn a_wave_that_everybody_accepts_fills_the_panel() {
    let population = Census::town(300).population();
    let roll = ListedRoll::default();

    for case in 0..100 {
        let seats = random_seats(10, &population, &mut Stream::new(seed(case)));
        let mut term = new_term(&population, &seats, &roll);
        term.send(4);
        term.close([]);

        let asked = people_of(&term.send(1 + case.to_u32() % 3));
        term.close(asked);
        assert_eq!(term.members().len(), 10, "case {case}");
    }
}

#[test]
fn the_order_of_replies_changes_nothing() {
    let population = one_site_of(100);
    let roll = ListedRoll::default();
    let mut stream = Stream::new(seed(2));

    for _ in 0..20 {
        let mut term = new_term(&population, &[0], &roll);
        let list = people_of(&term.send(10));

        let mut replies = [list[3], list[4], list[7], list[9]];
        stream.shuffle(&mut replies);
        assert_eq!(people_of(&term.close(replies)), [list[3]]);
    }
}

#[test]
fn the_size_of_waves_does_not_change_who_sits_for_a_site() {
    let population = FeatureSpace::of_categories(1).population(&[("a", 300), ("b", 300)]);
    let roll = ListedRoll::default();
    let willing = everybody(&population)
        .filter(|person| person.rank % 11 == 0)
        .collect();

    let members = |per_seat| {
        let mut term = new_term(&population, &[0, 1, 0, 0], &roll);
        term.fill(per_seat, &willing);
        BTreeSet::from_iter(term.members())
    };

    assert_eq!(members(1).len(), 4);
    for per_seat in [2, 7, 45, 1000] {
        assert_eq!(members(per_seat), members(1));
    }
}

#[test]
fn seats_of_one_site_share_its_list() {
    let population = one_site_of(100);
    let roll = ListedRoll::default();
    let mut term = new_term(&population, &[0, 0], &roll);

    let mut for_first_seat = term.send(5);
    for_first_seat.retain(|letter| letter.seat == SeatIndex(0));

    term.close(people_of(&for_first_seat[2..]));
    assert_eq!(term.members(), people_of(&for_first_seat[2..4]));
}

#[test]
fn a_seat_whose_drawn_person_has_left_still_prefers_its_own_site() {
    let population = FeatureSpace::line().population(&[("0", 3), ("1", 50)]);
    let roll = ListedRoll::default();
    let mut term = new_term(&population, &[0, 0], &roll);

    let leaver = term.drawn[1];
    let later_roll = ListedRoll::without([leaver]);
    term.calling.roll = &later_roll;

    let asked = people_of(&term.send(4));
    assert!(!asked.contains(&leaver));

    let seated = people_of(&term.close(asked));
    assert_eq!(sites_of(&seated), [0, 0]);
}

#[test]
fn an_acceptance_for_another_seat_counts_only_once_the_list_reaches_it() {
    let population = FeatureSpace::line().population(&[("0", 6), ("1", 50), ("5", 50)]);
    let roll = ListedRoll::default();
    let mut term = new_term(&population, &[0, 1], &roll);

    // Only those asked for seat 1 accept, and seat 0 still has three of its own people to ask.
    let mut neighbours = people_of(&term.send(3));
    neighbours.retain(|person| person.site == 1);
    assert_eq!(term.close(neighbours.clone()), [letter(1, neighbours[0])]);

    assert!(term.send(3).iter().all(|letter| letter.person.site == 0));
    assert_eq!(term.close([]), [letter(0, neighbours[1])]);
}

#[test]
fn a_seat_waits_for_a_better_mender_rather_than_borrow_a_worse() {
    let mut space = FeatureSpace::of_categories(2);
    let population = space.population(&[("ax", 1), ("ay", 30), ("bx", 30), ("by", 30)]);
    let [ax, ay, bx] = ["ax", "ay", "bx"].map(|word| space.site(&population, word));
    let seats = [ax, ay, ay];
    let roll = ListedRoll::default();
    let mut term = new_term(&population, &seats, &roll);

    // More people accept at ay than it has seats, but the seat of ax would rather have one of bx.
    let mut accepted = people_of(&term.send(4));
    accepted.retain(|person| person.site == ay);
    assert_eq!(term.close(accepted).len(), 2);

    // It takes somebody of ay only once the rest of bx have been asked too.
    let rest_of_bx = term.send(30 - 3);
    assert!(rest_of_bx.iter().all(|letter| letter.person.site == bx));
    assert_eq!(term.close([])[0].person.site, ay);
}

#[test]
fn a_substitute_is_the_next_on_the_list_who_accepted_and_is_still_there() {
    let population = one_site_of(100);
    let roll = ListedRoll::default();
    let mut term = new_term(&population, &[0], &roll);
    let list = people_of(&term.send(10));
    term.close([list[1], list[4], list[6], list[8]]);

    let later = Calling {
        roll: &ListedRoll::without([list[1], list[4]]),
        ..term.calling
    };

    let seatings = later.seat(&term.sent, &term.accepted, &[None]);
    assert_eq!(people_of(&seatings), [list[6]]);
}

#[test]
fn without_waves_substitutes_are_next_on_the_list_and_of_other_households() {
    let population = one_site_of(20);
    let list = people_of(&new_term(&population, &[0], &ListedRoll::default()).send(20));

    let roll = ListedRoll {
        unavailable: [list[1], list[2]].into(),
        households: [(list[0], 1), (list[3], 1), (list[4], 2), (list[5], 2)].into(),
    };
    let calling = calling(&population, &[0, 0, 0], &roll, seed(1));

    let substitutes = calling.next_wave(&list[..3], &[], &[Some(list[0]), None, None], 1);
    assert_eq!(people_of(&substitutes), [list[4], list[6]]);
}

#[test]
fn an_acceptance_without_a_letter_seats_nobody() {
    let population = one_site_of(9);
    let roll = ListedRoll::default();
    let mut term = new_term(&population, &[0], &roll);

    let asked = people_of(&term.send(3));
    let not_asked = everybody(&population).filter(|person| !asked.contains(person));
    assert_eq!(term.close(not_asked), []);
}

/// Writes each letter as `seat:site.rank`.
fn show(letters: &[Letter]) -> String {
    let words: Vec<String> = letters
        .iter()
        .map(|Letter { seat, person }| format!("{}:{}.{}", seat.0, person.site, person.rank))
        .collect();

    words.join(" ")
}

/// Logs are replayed by later releases, so these values may never change.
#[test]
fn golden_draw_waves_and_seatings() {
    let population = FeatureSpace::of_categories(2).population(&[
        ("ax", 1),
        ("ay", 3),
        ("az", 2),
        ("bx", 4),
        ("by", 1_000_000_000),
        ("bz", 2),
        ("cx", 2),
        ("cz", 9),
    ]);
    let roll = ListedRoll {
        unavailable: [person(5, 0)].into(),
        households: [(person(1, 0), 7), (person(1, 1), 7), (person(3, 2), 7)].into(),
    };
    let mut term = new_term(&population, &[0, 4, 0, 5, 4], &roll);

    let drawn: Vec<Letter> = (0..)
        .zip(&term.drawn)
        .map(|(seat, &person)| letter(seat, person))
        .collect();
    let mut steps = vec![show(&drawn)];

    for _ in 0..2 {
        let letters = term.send(3);
        let mut accepted = people_of(&letters);
        accepted.retain(|person| person.rank % 3 == 2);

        steps.push(show(&letters));
        steps.push(show(&term.close(accepted)));
    }

    let expected = [
        "0:0.0 1:4.166740052 2:1.0 3:5.1 4:4.634129720",
        "0:0.0 1:4.166740052 2:1.0 3:5.1 4:4.634129720 \
         1:4.442182279 4:4.338734681 1:4.260372973 4:4.161422632 \
         0:1.2 0:1.1 2:3.0 2:3.2 3:4.256064734 3:4.978065697",
        "0:1.2 2:3.2",
        "1:4.311534831 4:4.414172178 1:4.350934445 4:4.522973042 1:4.67578810 4:4.660848327 \
         3:4.56993086 3:4.680856291 3:4.28034676",
        "1:4.311534831 3:4.660848327 4:4.414172178",
    ];
    assert_eq!(steps, expected);
}
