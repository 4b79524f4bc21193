//! Waves of letters, seatings and substitutes.

use std::collections::BTreeSet;

use super::kit::{Marks, Term, World, everybody, person, seed, town};
use crate::population::{Population, Site};
use crate::sortition::{Calling, Letter, Person, Stream};

fn term<'a>(population: &'a Population, seats: &'a [Site], roll: &'a Marks) -> Term<'a> {
    Term::new(Calling {
        version: crate::sortition::Version::First,
        population,
        seed: seed(1),
        seats,
        roll,
    })
}

fn people(letters: &[Letter]) -> Vec<Person> {
    letters.iter().map(|letter| letter.person).collect()
}

/// Runs a check on many small, crowded terms, each after waves have been held to the end.
fn check_terms(check: impl Fn(&Term, &BTreeSet<Person>)) {
    let (world, profiles) = town(90);
    let population = world.count(profiles.iter().map(|&profile| (profile, 1)));
    for index in 0..300 {
        let mut stream = Stream::new(seed(index));
        let seats: Vec<_> = (0..=stream.below(10))
            .map(|_| stream.below(population.sites() as u64) as Site)
            .collect();
        let gone = everybody(&population)
            .filter(|_| stream.below(8) == 0)
            .collect();
        let households = everybody(&population)
            .map(|who| (who, stream.below(40)))
            .filter(|&(_, home)| home < 25);
        let roll = Marks {
            gone,
            households: households.collect(),
        };
        let rarity = 1 + stream.below(12);
        let willing = everybody(&population)
            .filter(|_| stream.below(rarity) == 0)
            .collect();
        let mut term = Term::new(Calling {
            version: crate::sortition::Version::First,
            population: &population,
            seed: seed(index),
            seats: &seats,
            roll: &roll,
        });
        term.fill(1 + stream.below(6) as u32, &willing);
        check(&term, &willing);
    }
}

/// Whether somebody has no seat and nothing bars them from one.
fn could_join(term: &Term, who: Person) -> bool {
    let roll = term.calling.roll;
    let lives_with = |member: Person| {
        roll.household(who).is_some() && roll.household(member) == roll.household(who)
    };
    roll.available(who)
        && !term
            .members()
            .into_iter()
            .any(|member| member == who || lives_with(member))
}

#[test]
fn nobody_gets_two_letters_and_the_unavailable_get_none() {
    check_terms(|term, _| {
        assert_eq!(
            BTreeSet::from_iter(people(&term.sent)).len(),
            term.sent.len()
        );
        assert!(
            term.sent
                .iter()
                .all(|letter| term.calling.roll.available(letter.person))
        );
    });
}

#[test]
fn members_have_accepted_and_come_from_different_households() {
    check_terms(|term, _| {
        let members = term.members();
        let homes: Vec<_> = members
            .iter()
            .filter_map(|&member| term.calling.roll.household(member))
            .collect();
        assert_eq!(BTreeSet::from_iter(&homes).len(), homes.len());
        assert_eq!(BTreeSet::from_iter(&members).len(), members.len());
        assert!(members.iter().all(|member| term.accepted.contains(member)));
    });
}

#[test]
fn a_seat_stays_vacant_only_when_nobody_willing_is_left() {
    check_terms(|term, willing| {
        assert!(!term.seated.contains(&None) || !willing.iter().any(|&who| could_join(term, who)));
    });
}

#[test]
fn nobody_willing_is_passed_over_for_somebody_farther_away() {
    check_terms(|term, willing| {
        let population = term.calling.population;
        for ((&site, member), drawn) in term.calling.seats.iter().zip(&term.seated).zip(&term.drawn)
        {
            let Some(member) = member.filter(|member| member != drawn) else {
                continue;
            };
            let nearer = |who: &&Person| {
                population.distance(site, who.site) < population.distance(site, member.site)
            };
            assert_eq!(
                willing
                    .iter()
                    .filter(nearer)
                    .find(|&&who| could_join(term, who)),
                None
            );
        }
    });
}

#[test]
fn whoever_is_drawn_and_accepts_takes_their_seat() {
    check_terms(|term, willing| {
        for (drawn, member) in term
            .drawn
            .iter()
            .zip(&term.seated)
            .filter(|(drawn, _)| willing.contains(drawn))
        {
            assert_eq!(*member, Some(*drawn));
        }
    });
}

#[test]
fn a_wave_that_everybody_accepts_fills_the_panel() {
    let (world, profiles) = town(300);
    let (population, roll) = (
        world.count(profiles.iter().map(|&profile| (profile, 1))),
        Marks::default(),
    );
    for index in 0..100 {
        let mut stream = Stream::new(seed(index));
        let seats: Vec<_> = (0..10)
            .map(|_| stream.below(population.sites() as u64) as Site)
            .collect();
        let mut term = term(&population, &seats, &roll);
        term.send(4);
        term.close([]);
        let asked = people(&term.send(1 + index as u32 % 3));
        term.close(asked);
        assert_eq!(term.members().len(), 10, "case {index}");
    }
}

#[test]
fn the_order_of_replies_changes_nothing() {
    let population = World::of_categories(1).population(&[("a", 100)]);
    let (roll, mut stream) = (Marks::default(), Stream::new(seed(2)));
    for _ in 0..20 {
        let mut term = term(&population, &[0], &roll);
        let list = people(&term.send(10));
        let mut replies = [list[3], list[4], list[7], list[9]];
        stream.shuffle(&mut replies);
        assert_eq!(people(&term.close(replies)), [list[3]]);
    }
}

#[test]
fn the_size_of_waves_does_not_change_who_sits_for_a_site() {
    let population = World::of_categories(1).population(&[("a", 300), ("b", 300)]);
    let (roll, willing) = (
        Marks::default(),
        everybody(&population)
            .filter(|who| who.rank % 11 == 0)
            .collect(),
    );
    let members = |per_seat| {
        let mut term = term(&population, &[0, 1, 0, 0], &roll);
        term.fill(per_seat, &willing);
        BTreeSet::from_iter(term.members())
    };
    assert_eq!(members(1).len(), 4);
    assert!(
        [2, 7, 45, 1000]
            .into_iter()
            .all(|per_seat| members(per_seat) == members(1))
    );
}

#[test]
fn seats_of_one_site_share_its_list() {
    let (population, roll) = (
        World::of_categories(1).population(&[("a", 100)]),
        Marks::default(),
    );
    let mut term = term(&population, &[0, 0], &roll);
    let for_first_seat: Vec<_> = term
        .send(5)
        .into_iter()
        .filter(|letter| letter.seat == 0)
        .collect();
    term.close(people(&for_first_seat[2..]));
    assert_eq!(term.members(), people(&for_first_seat[2..4]));
}

#[test]
fn a_seat_whose_drawn_person_has_left_still_prefers_its_own_site() {
    let (population, roll) = (
        World::on_a_line().population(&[("0", 3), ("1", 50)]),
        Marks::default(),
    );
    let mut term = term(&population, &[0, 0], &roll);
    let later = Marks {
        gone: [term.drawn[1]].into(),
        ..Marks::default()
    };
    term.calling.roll = &later;
    let asked = people(&term.send(4));
    assert!(!asked.contains(&term.drawn[1]));
    assert_eq!(
        term.close(asked)
            .iter()
            .map(|seating| seating.person.site)
            .collect::<Vec<_>>(),
        [0, 0]
    );
}

#[test]
fn an_acceptance_for_another_seat_counts_only_once_the_list_reaches_it() {
    let (population, roll) = (
        World::on_a_line().population(&[("0", 6), ("1", 50), ("5", 50)]),
        Marks::default(),
    );
    let mut term = term(&population, &[0, 1], &roll);
    let neighbours: Vec<_> = people(&term.send(3))
        .into_iter()
        .filter(|who| who.site == 1)
        .collect();
    assert_eq!(
        term.close(neighbours.clone()),
        [Letter {
            seat: 1,
            person: neighbours[0]
        }]
    );
    assert!(term.send(3).iter().all(|letter| letter.person.site == 0));
    assert_eq!(
        term.close([]),
        [Letter {
            seat: 0,
            person: neighbours[1]
        }]
    );
}

#[test]
fn a_seat_waits_for_a_better_mender_rather_than_borrow_a_worse() {
    let mut world = World::of_categories(2);
    let (population, roll) = (
        world.population(&[("ax", 1), ("ay", 30), ("bx", 30), ("by", 30)]),
        Marks::default(),
    );
    let [ax, ay, bx] = ["ax", "ay", "bx"].map(|word| world.site(&population, word));
    let seats = [ax, ay, ay];
    let mut term = term(&population, &seats, &roll);
    let letters = people(&term.send(4));
    assert_eq!(
        term.close(letters.into_iter().filter(|who| who.site == ay))
            .len(),
        2
    );
    assert!(
        term.send(30 - 3)
            .iter()
            .all(|letter| letter.person.site == bx)
    );
    assert_eq!(term.close([])[0].person.site, ay);
}

#[test]
fn a_substitute_is_the_next_on_the_list_who_accepted_and_is_still_there() {
    let (population, roll) = (
        World::of_categories(1).population(&[("a", 100)]),
        Marks::default(),
    );
    let mut term = term(&population, &[0], &roll);
    let list = people(&term.send(10));
    term.close([list[1], list[4], list[6], list[8]]);
    let later = Marks {
        gone: [list[1], list[4]].into(),
        ..Marks::default()
    };
    let calling = Calling {
        roll: &later,
        ..term.calling
    };
    assert_eq!(
        people(&calling.seat(&term.sent, &term.accepted, &[None])),
        [list[6]]
    );
}

#[test]
fn without_waves_substitutes_are_next_on_the_list_and_of_other_households() {
    let population = World::of_categories(1).population(&[("a", 20)]);
    let list = people(&term(&population, &[0], &Marks::default()).send(20));
    let households = [(list[0], 1), (list[3], 1), (list[4], 2), (list[5], 2)].into();
    let roll = Marks {
        gone: [list[1], list[2]].into(),
        households,
    };
    let calling = Calling {
        version: crate::sortition::Version::First,
        population: &population,
        seed: seed(1),
        seats: &[0, 0, 0],
        roll: &roll,
    };
    assert_eq!(
        people(&calling.next_wave(&list[..3], &[], &[Some(list[0]), None, None], 1)),
        [list[4], list[6]]
    );
}

#[test]
fn an_acceptance_without_a_letter_seats_nobody() {
    let (population, roll) = (
        World::of_categories(1).population(&[("a", 9)]),
        Marks::default(),
    );
    let mut term = term(&population, &[0], &roll);
    let asked = people(&term.send(3));
    assert_eq!(
        term.close(everybody(&population).filter(|who| !asked.contains(who))),
        []
    );
}

/// Logs are replayed by later releases, so these values may never change.
#[test]
fn golden_draw_waves_and_seatings() {
    let rows = [
        ("ax", 1),
        ("ay", 3),
        ("az", 2),
        ("bx", 4),
        ("by", 1_000_000_000),
        ("bz", 2),
        ("cx", 2),
        ("cz", 9),
    ];
    let population = World::of_categories(2).population(&rows);
    let households = [(person(1, 0), 7), (person(1, 1), 7), (person(3, 2), 7)].into();
    let roll = Marks {
        gone: [person(5, 0)].into(),
        households,
    };
    let mut term = term(&population, &[0, 4, 0, 5, 4], &roll);
    let show = |letters: Vec<Letter>| {
        let words = letters.iter().map(|letter| {
            format!(
                "{}:{}.{}",
                letter.seat, letter.person.site, letter.person.rank
            )
        });
        words.collect::<Vec<_>>().join(" ")
    };
    let mut steps = vec![show(
        (0..)
            .zip(term.drawn.clone())
            .map(|(seat, person)| Letter { seat, person })
            .collect(),
    )];
    for _ in 0..2 {
        let letters = term.send(3);
        let seatings = term.close(people(&letters).into_iter().filter(|who| who.rank % 3 == 2));
        steps.extend([show(letters), show(seatings)]);
    }
    let expected = [
        "0:0.0 1:4.166740052 2:1.0 3:5.1 4:4.634129720",
        "0:0.0 1:4.166740052 2:1.0 3:5.1 4:4.634129720 1:4.442182279 4:4.338734681 1:4.260372973 4:4.161422632 \
         0:1.2 0:1.1 2:3.0 2:3.2 3:4.256064734 3:4.978065697",
        "0:1.2 2:3.2",
        "1:4.311534831 4:4.414172178 1:4.350934445 4:4.522973042 1:4.67578810 4:4.660848327 \
         3:4.56993086 3:4.680856291 3:4.28034676",
        "1:4.311534831 3:4.660848327 4:4.414172178",
    ];
    assert_eq!(steps, expected);
}
