//! Every answer against the list of all panels.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::mem::discriminant;

use super::super::causes::simple_causes;
use super::super::clash::smallest_clash;
use super::super::*;
use super::{Tiny, effort, subsets};
use crate::convert::Convert;

#[test]
fn the_cheapest_panel_is_found_whenever_there_is_one() {
    let mut found = 0;
    for case in 0..6_000 {
        let mut tiny = Tiny::new(case);
        let people = tiny.rules.people.len();
        let spread = [1, 3, 100, 1 << 31][tiny.stream.index_below(4)];
        let cost = |_| i32::try_from(tiny.stream.below(spread).to_i64() - spread.to_i64() / 2);
        let costs = Vec::from_iter((0..people).flat_map(cost));
        let mut some = || Vec::from_iter((0..people).filter(|_| tiny.stream.below(16) == 0));
        let wish = Wish {
            seated: &some(),
            barred: &some(),
            costs: &costs,
            good_enough: None,
            variety: case,
        };

        let mut panels = tiny.panels();
        panels.retain(|panel| wish.seated.iter().all(|person| panel.contains(person)));
        panels.retain(|panel| !wish.barred.iter().any(|person| panel.contains(person)));
        let cost = |panel: &Vec<usize>| panel.iter().map(|&at| i64::from(costs[at])).sum::<i64>();

        match find_panel(&tiny.rules, &wish, &mut effort()) {
            Outcome::Found { panel, cheapest } => {
                assert!(cheapest && panels.contains(&&panel), "case {case}");
                assert_eq!(Some(cost(&panel)), panels.into_iter().map(cost).min());
                found += 1;
            }
            Outcome::Impossible => assert!(panels.is_empty(), "case {case}"),
            Outcome::GaveUp => panic!("gave up on case {case}"),
        }
    }
    assert!((1_000..5_000).contains(&found), "{found}");
}

#[test]
fn those_who_never_sit_and_those_who_always_do_are_named_exactly() {
    let mut barred_by_households = 0;
    for case in 0..2_000 {
        let tiny = Tiny::new(case);
        let panels = tiny.panels();
        let mut known = Vec::from_iter(panels.iter().take(case.to_usize() % 3).copied().cloned());
        known.push(tiny.subsets[0].clone());

        let Some(standings) = standings(&tiny.rules, &known, &mut effort()) else {
            assert!(panels.is_empty(), "case {case}");
            continue;
        };

        let on = |count: usize| {
            let sits = |person: &usize| panels.iter().filter(|it| it.contains(person)).count();
            Vec::from_iter((0..tiny.rules.people.len()).filter(|person| sits(person) == count))
        };
        let mut never = Vec::from_iter(standings.never.iter().flat_map(|it| it.people.clone()));
        never.sort_unstable();
        assert_eq!(never, on(0), "case {case}");
        assert_eq!(standings.always, on(panels.len()), "case {case}");
        assert!(standings.undecided.is_empty());

        for Barred { people, clash } in &standings.never {
            assert_is_smallest(&tiny, clash, &people[..1]);
            for &person in people {
                assert!(clashes(&tiny, &clash.quotas, clash.households, &[person]));
            }
            barred_by_households += usize::from(clash.households);
        }
    }
    assert!(barred_by_households > 20, "{barred_by_households}");
}

#[test]
fn no_fewer_quotas_clash_than_those_named() {
    let mut largest = 0;
    for case in 0..3_000 {
        let tiny = Tiny::new(case);
        let clash = smallest_clash(&tiny.rules, &mut effort());

        assert_eq!(clash.is_some(), tiny.panels().is_empty(), "case {case}");
        if let Some(clash) = clash {
            assert_is_smallest(&tiny, &clash, &[]);
            largest = largest.max(clash.quotas.len());
        }
    }
    assert!(largest >= 4);
}

#[track_caller]
fn assert_is_smallest(tiny: &Tiny, clash: &Clash, seated: &[usize]) {
    assert_eq!(clash.size, ClashSize::Smallest);
    assert!(clashes(tiny, &clash.quotas, true, seated));
    assert_ne!(
        clashes(tiny, &clash.quotas, false, seated),
        clash.households
    );

    if let Some(fewer) = clash.quotas.len().checked_sub(1) {
        for quotas in subsets(tiny.rules.quotas.len(), fewer) {
            assert!(!clashes(tiny, &quotas, true, seated), "{:?}", tiny.rules);
        }
    }
}

fn clashes(tiny: &Tiny, quotas: &[usize], households: bool, seated: &[usize]) -> bool {
    !tiny.subsets.iter().any(|panel| {
        seated.iter().all(|person| panel.contains(person)) && tiny.meets(panel, quotas, households)
    })
}

#[test]
fn a_simple_cause_is_named_only_when_no_panel_exists_and_always_when_one_quota_is_at_fault() {
    let mut kinds = HashSet::new();
    for case in 0..6_000 {
        let tiny = Tiny::new(case);
        let causes = simple_causes(&tiny.rules, &tiny.features);
        let mut quotas = 0..tiny.rules.quotas.len();

        assert!(causes.is_empty() || tiny.panels().is_empty(), "case {case}");
        if quotas.any(|quota| clashes(&tiny, &[quota], true, &[])) {
            assert!(!causes.is_empty(), "case {case}");
        }
        kinds.extend(causes.iter().map(discriminant));
    }

    // No tiny pool has fewer people than seats.
    assert_eq!(kinds.len(), 8);
}

#[test]
fn the_relaxation_is_the_smallest_within_the_flex_limits_rank_by_rank() {
    let mut relaxed = 0;
    let mut beyond_flex = 0;
    for case in 0..4_000 {
        let mut tiny = Tiny::new(case);
        let flex = random_flex(&mut tiny);
        let sizes = tiny.subsets.iter().filter_map(|it| size(&tiny, &flex, it));

        match smallest_relaxation(&tiny.rules, &flex, case, &mut effort()) {
            Relaxation::Found {
                breaches,
                panel,
                smallest,
            } => {
                assert!(smallest && tiny.rules.relaxed(&breaches).admits(&panel));
                assert_eq!(size(&tiny, &flex, &panel), sizes.min(), "case {case}");
                relaxed += usize::from(!breaches.is_empty());
            }
            Relaxation::NoneWithinFlex => {
                assert_eq!(sizes.min(), None, "case {case}");
                beyond_flex += 1;
            }
            Relaxation::GaveUp => panic!("gave up on case {case}"),
        }
    }
    assert!(relaxed > 300 && beyond_flex > 300);
}

fn random_flex(tiny: &mut Tiny) -> Vec<Flex> {
    let flex = |&limit: &Limit| {
        let reach = [0, 1, 1, u32::MAX, u32::MAX][tiny.stream.index_below(5)];
        Flex {
            lowest_min: limit.min.saturating_sub(reach),
            highest_max: limit.max.saturating_add(reach),
            rank: tiny.stream.below(3).to_u32(),
        }
    };
    tiny.rules.quotas.iter().map(flex).collect()
}

/// By how much each rank gives way to a panel, from the highest down.
fn size(tiny: &Tiny, flex: &[Flex], panel: &[usize]) -> Option<BTreeMap<Reverse<u32>, u32>> {
    let mut size = BTreeMap::new();
    for (quota, (limit, flex)) in tiny.rules.quotas.iter().zip(flex).enumerate() {
        let held = tiny.held(panel, quota);
        if held < flex.lowest_min || held > flex.highest_max {
            return None;
        }
        *size.entry(Reverse(flex.rank)).or_default() +=
            limit.min.saturating_sub(held) + held.saturating_sub(limit.max);
    }
    tiny.meets(panel, &[], true).then_some(size)
}

#[test]
fn a_search_that_runs_out_of_steps_claims_nothing_false() {
    let mut gave_up = 0;
    let mut unproved_sizes = 0;
    for case in 0..3_000 {
        let mut tiny = Tiny::new(case);
        let steps = 1 << (11 + tiny.stream.below(9));
        let effort = || Effort::new(steps, &());
        let panels = tiny.panels();

        match find_panel(&tiny.rules, &Wish::default(), &mut effort()) {
            Outcome::Found { panel, .. } => assert!(panels.contains(&&panel)),
            Outcome::Impossible => assert!(panels.is_empty()),
            Outcome::GaveUp => gave_up += 1,
        }

        if let Some(clash) = smallest_clash(&tiny.rules, &mut effort()) {
            assert_is_no_overclaim(&tiny, &clash);
            unproved_sizes += usize::from(clash.size != ClashSize::Smallest);
        }

        if let Some(standings) = standings(&tiny.rules, &[], &mut effort()) {
            let never = Vec::from_iter(standings.never.iter().flat_map(|it| &it.people));
            for person in 0..tiny.rules.people.len() {
                let sits = panels.iter().filter(|it| it.contains(&person)).count();
                if !standings.undecided.contains(&person) {
                    assert_eq!(never.contains(&&person), sits == 0);
                    assert_eq!(standings.always.contains(&person), sits == panels.len());
                }
            }
        }

        let flex = vec![Flex::FREE; tiny.rules.quotas.len()];
        let least = tiny
            .subsets
            .iter()
            .flat_map(|it| size(&tiny, &flex, it))
            .min();
        match smallest_relaxation(&tiny.rules, &flex, 0, &mut effort()) {
            Relaxation::Found {
                panel, smallest, ..
            } => assert!(!smallest || size(&tiny, &flex, &panel) == least),
            Relaxation::NoneWithinFlex => assert_eq!(least, None),
            Relaxation::GaveUp => {}
        }
    }
    assert!(gave_up > 100 && unproved_sizes > 100);
}

fn assert_is_no_overclaim(tiny: &Tiny, clash: &Clash) {
    assert!(clashes(tiny, &clash.quotas, clash.households, &[]));

    match clash.size {
        ClashSize::Smallest => assert_is_smallest(tiny, clash, &[]),
        ClashSize::Unreduced => {}
        ClashSize::Irreducible => {
            for dropped in 0..clash.quotas.len() {
                let mut rest = clash.quotas.clone();
                rest.remove(dropped);
                assert!(!clashes(tiny, &rest, true, &[]));
            }
        }
    }
}
