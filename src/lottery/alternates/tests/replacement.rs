use std::collections::BTreeMap;

use super::super::{FoundBy, Replacement, Seats, Unfit};
use super::{live_apart, plain_pool, quota, seed, tiny_pool};
use crate::convert::Convert;
use crate::lottery::exact::MissedQuota;
use crate::lottery::exact::tests::subsets;
use crate::lottery::pool::{Person, Pool};
use crate::sortition::Seed;

fn seats<'a>(pool: &'a Pool, staying: &'a [usize], gone: &'a [usize], seed: &'a Seed) -> Seats<'a> {
    Seats {
        pool,
        staying,
        unavailable: gone,
        seed,
    }
}

/// An honest replacement, which has passed its check.
fn replace(
    pool: &Pool,
    staying: &[usize],
    gone: &[usize],
    case: u64,
) -> Result<Replacement, Unfit> {
    let seed = seed(case);
    let seats = seats(pool, staying, gone, &seed);
    let replacement = seats.fill(&())?;
    seats.check(&replacement, &()).unwrap();
    Ok(replacement)
}

#[test]
fn replacements_keep_the_quotas_or_miss_them_by_the_least() {
    let mut kept = 0;
    let mut breached = 0;
    for case in 0..2_400 {
        let (pool, panel) = tiny_pool(case);
        let (gone, staying) = panel.split_at(panel.len().min(1 + case.to_usize() % 3));

        let mut ways = subsets(pool.people().len(), gone.len());
        ways.retain(|way| !way.iter().any(|person| gone.contains(person)));
        ways.retain(|way| live_apart(&pool, &[staying, way].concat()));
        let harm = |way: &Vec<usize>| harm(&pool, &[staying, way].concat());

        let replacement = replace(&pool, staying, gone, case);
        let Some(least) = ways.iter().map(harm).min() else {
            assert!(matches!(replacement, Err(Unfit::TooFewLeft { .. })));
            continue;
        };
        let replacement = replacement.unwrap();
        ways.retain(|way| harm(way) == least);

        assert!(ways.contains(&replacement.joining));
        assert_eq!(replacement.missed.is_empty(), least.1 == 0);
        kept += usize::from(least.1 == 0);
        breached += usize::from(least.1 > 0);
    }
    assert!(kept > 200 && breached > 200, "{kept} {breached}");
}

fn harm(pool: &Pool, panel: &[usize]) -> (bool, u32) {
    let mut harm = (false, 0);
    for quota in pool.quotas() {
        let is_counted = |person: &&usize| quota.counts(&pool.people()[**person].values);
        let held = panel.iter().filter(is_counted).count().to_u32();
        harm.0 |= held < quota.min_flex.unwrap_or(0);
        harm.1 += quota.min.saturating_sub(held) + held.saturating_sub(quota.max);
    }
    harm
}

/// Two of the three members have left. Two people of value 1 are left, and eight of value 0.
fn lopsided() -> Pool {
    let values = [0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    plain_pool(3, &values, vec![quota(0, 1, 1, 2)])
}

/// Too many ways to try: six seats, for which 60 people live in pairs.
fn crowded(of_value_0: u32) -> Pool {
    let people = (0..60).map(|index| Person {
        values: vec![index % 3],
        household: Some(index / 2),
    });
    let quotas = vec![quota(0, 0, of_value_0, of_value_0), quota(0, 1, 1, 1)];
    Pool::new(6, people.collect(), quotas).unwrap()
}

#[test]
fn every_way_that_keeps_the_quotas_is_as_likely() {
    let pool = lopsided();
    let mut times: BTreeMap<Vec<usize>, u32> = BTreeMap::new();
    for case in 0..1_700 {
        let replacement = replace(&pool, &[0], &[1, 2], case).unwrap();
        *times.entry(replacement.joining).or_default() += 1;
    }

    assert_eq!(times.len(), 17);
    assert!(
        times.values().all(|it| (65..=135).contains(it)),
        "{times:?}"
    );
}

#[test]
fn calling_a_loser_unavailable_changes_nothing() {
    let pool = lopsided();
    for case in 0..20 {
        let honest = replace(&pool, &[0], &[1, 2], case).unwrap();
        for loser in (3..13).filter(|person| !honest.joining.contains(person)) {
            assert_eq!(replace(&pool, &[0], &[1, 2, loser], case).unwrap(), honest);
        }
    }
}

#[test]
fn a_walk_keeps_the_rules_and_reaches_everybody() {
    let pool = crowded(4);
    let mut times = [0; 60];
    for case in 0..400 {
        let drawn = replace(&pool, &[], &[], case).unwrap();
        assert_eq!((drawn.found_by, drawn.joining.len()), (FoundBy::Walk, 6));
        assert!(harm(&pool, &drawn.joining).1 == 0 && live_apart(&pool, &drawn.joining));
        drawn.joining.iter().for_each(|&person| times[person] += 1);
    }
    assert!(times.iter().all(|&times| times > 4), "{times:?}");

    let impossible = crowded(6);
    let drawn = replace(&impossible, &[], &[], 0).unwrap();
    assert_eq!(harm(&impossible, &drawn.joining).1, 1);
}

/// Old records verify only while this holds. A separate implementation gave these people.
#[test]
fn the_walk_is_that_of_record_format_1() {
    for (of_value_0, case, joining) in [
        (4, 0, [3, 18, 24, 48, 52, 56]),
        (4, 1, [15, 16, 27, 36, 51, 56]),
        (4, 2, [5, 15, 18, 24, 27, 46]),
        (6, 0, [9, 18, 24, 48, 52, 54]),
    ] {
        let drawn = replace(&crowded(of_value_0), &[], &[], case).unwrap();
        assert_eq!(drawn.joining, joining);
    }
}

#[test]
fn hand_picked_replacements_fail_the_check_whatever_they_claim() {
    let (few, many, seed) = (lopsided(), crowded(4), seed(0));

    for (seats, friends) in [
        (seats(&few, &[0], &[1, 2], &seed), vec![3, 4]),
        (seats(&many, &[], &[], &seed), vec![0, 3, 6, 9, 13, 17]),
    ] {
        let honest = seats.fill(&()).unwrap();
        let mut forgeries = vec![honest.clone(); 2];
        forgeries[0].missed.push(MissedQuota { quota: 7, held: 0 });
        forgeries[1].found_by = FoundBy::Search;
        for found_by in [FoundBy::AllWays, FoundBy::Walk, FoundBy::Search] {
            let people = [friends.clone(), vec![3, 3], vec![99], vec![]];
            forgeries.extend(people.map(|joining| Replacement {
                joining,
                missed: Vec::new(),
                found_by,
            }));
        }

        for forged in forgeries {
            assert_eq!(
                seats.check(&forged, &()),
                Err(Unfit::NotAsDrawn),
                "{forged:?}"
            );
        }
    }
}

#[test]
fn what_the_walk_misses_the_search_finds_and_may_not_pass_as_a_lot() {
    // Only the first two keep the quotas. Pairs of the others miss just the last one, and any
    // step from such a pair towards the first two misses ten more.
    let people = (0..1_002).map(|person: u32| {
        let is_flipped = |feature| person >= 2 && feature >= 5;
        let values = (0..10).map(|feature| (person + u32::from(is_flipped(feature))) % 2);
        Person {
            values: values.chain([u32::from(person < 2)]).collect(),
            household: None,
        }
    });
    let quotas = (0..10).flat_map(|feature| [0, 1].map(|value| quota(feature, value, 1, 1)));
    let quotas = quotas.chain([quota(10, 1, 2, 2)]).collect();
    let (pool, seed) = (Pool::new(2, people.collect(), quotas).unwrap(), seed(0));
    let seats = seats(&pool, &[], &[], &seed);

    let mut found = seats.fill(&()).unwrap();
    assert_eq!(
        (found.found_by, &found.joining[..]),
        (FoundBy::Search, &[0, 1][..])
    );
    assert_eq!(seats.check(&found, &()), Ok(()));

    found.found_by = FoundBy::Walk;
    assert_eq!(seats.check(&found, &()), Err(Unfit::NotAsDrawn));
}

#[test]
fn a_request_that_makes_no_sense_is_refused() {
    let pool = lopsided();
    let refusal = |staying, gone| replace(&pool, staying, gone, 0).unwrap_err();

    assert_eq!(refusal(&[0, 1, 2], &[]), Unfit::NoVacancy);
    assert_eq!(refusal(&[0, 1], &[1]), Unfit::NamedTwice { person: 1 });
    assert_eq!(refusal(&[0], &[13]), Unfit::UnknownPerson { person: 13 });
}

#[test]
#[ignore = "needs ../shared"]
fn a_tenth_of_a_real_panel_is_replaced_by_lot_and_everybody_has_an_alternate() {
    use crate::lottery::exact::tests::{adult, effort};
    use crate::lottery::exact::{Outcome, Rules, Wish, find_panel};

    for (seats, people) in [(24, 70), (30, 239), (110, 1_727)] {
        let pool = adult(seats, people);
        let rules = Rules::of(&pool);
        let Outcome::Found { panel, .. } = find_panel(&rules, &Wish::default(), &mut effort())
        else {
            panic!("no panel");
        };

        let named = super::super::alternates(&pool, &panel, panel.len(), &seed(0), &()).unwrap();
        assert_eq!(named.len(), panel.len());

        for vacancies in [1, panel.len() / 10, panel.len() / 4] {
            let (gone, staying) = panel.split_at(vacancies);
            let drawn = replace(&pool, staying, gone, 0).unwrap();

            let panel = [staying, &drawn.joining].concat();
            assert!(rules.relaxed(&drawn.missed).admits(&panel));
            assert_ne!(drawn.found_by, FoundBy::Search, "{seats} {vacancies}");
        }
    }
}
