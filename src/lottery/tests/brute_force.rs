//! Tiny pools, of which every panel can be listed.

use std::collections::BTreeSet;
use std::ops::Range;

use super::oracle::Oracle;
use super::{options, quota};
use crate::convert::Convert;
use crate::lottery::{Failure, Fairness, Lottery, Person, Pool, Quota, make};
use crate::sortition::Stream;

/// A count may miss the optimum by so many tickets.
const TOLERANCE: f64 = 2.0;

#[test]
fn tiny_pools_get_the_best_chances_that_their_panels_allow() {
    let seen = compare(0..2_000, 60);

    assert!(
        seen.without_panel > 100 && seen.with_excluded > 100,
        "{seen:?}"
    );
    assert!(seen.too_hopeful > 20, "{seen:?}");
}

#[test]
#[ignore = "takes minutes"]
fn on_demand_many_tiny_pools_get_the_best_chances_on_a_thousand_tickets() {
    println!("{:?}", compare(2_000..8_000, 1_000));
}

#[derive(Debug, Default)]
struct Seen {
    without_panel: u32,
    with_excluded: u32,
    too_hopeful: u32,
}

fn compare(cases: Range<u64>, tickets: u32) -> Seen {
    let mut seen = Seen::default();

    for case in cases {
        let (pool, panels) = tiny(case);
        let fairness = [Fairness::Narrow, Fairness::Leximin][(case % 2).to_usize()];
        let made = make(&pool, &options(fairness, tickets), &());
        if panels.is_empty() {
            assert_eq!(made.err(), Some(Failure::NoPanel), "case {case}");
            seen.without_panel += 1;
            continue;
        }

        let lottery = made.unwrap_or_else(|failure| panic!("case {case}: {failure:?}"));
        assert!(
            lottery.tickets.iter().all(|ticket| panels.contains(ticket)),
            "case {case}"
        );
        assert!(lottery.checked.widest_gap_in_class <= 1, "case {case}");

        seen.with_excluded += u32::from(!lottery.checked.excluded.is_empty());
        seen.too_hopeful += u32::from(compare_chances(case, &lottery, &panels, fairness));
    }
    seen
}

/// Whether the relaxation was too hopeful.
fn compare_chances(
    case: u64,
    lottery: &Lottery,
    panels: &[Vec<usize>],
    fairness: Fairness,
) -> bool {
    let checked = &lottery.checked;
    let tickets = checked.tickets.to_f64();
    let oracle = || Oracle::new(checked.counts.len(), panels);

    let sitting = oracle().sitting;
    let never =
        Vec::from_iter((0..checked.counts.len()).filter(|person| !sitting.contains(person)));
    assert_eq!(checked.excluded, never, "case {case}");
    assert!(lottery.undecided.is_empty(), "case {case}");

    let lowest = oracle().best_lowest();
    let highest = oracle().best_highest(lowest);
    let case = format!(
        "{case}: {:?}, where the best is {lowest} to {highest}",
        checked.counts
    );
    assert!(
        checked.lowest.to_f64() > lowest * tickets - TOLERANCE,
        "case {case}"
    );

    // The certificate must never claim more than is true.
    let lowest_is_met = checked.best_lowest.to_f64() < lowest + 1e-6;
    assert!(checked.best_lowest.to_f64() > lowest - 1e-6, "case {case}");
    assert!(
        !lowest_is_met || checked.best_highest.to_f64() < highest + 1e-5,
        "case {case}"
    );

    match fairness {
        Fairness::Narrow => assert!(
            checked.highest.to_f64() < highest * tickets + TOLERANCE,
            "case {case}"
        ),
        Fairness::Leximin => {
            for (count, chance) in checked.counts.iter().zip(oracle().leximin()) {
                assert!(
                    (count.to_f64() - chance * tickets).abs() < TOLERANCE,
                    "case {case}"
                );
            }
        }
    }

    !lowest_is_met || checked.best_highest.to_f64() < highest - 1e-3
}

/// A pool and all its panels. The quotas lie round the mean of two sets of people, so that
/// fractional panels often meet what whole ones cannot.
fn tiny(case: u64) -> (Pool, Vec<Vec<usize>>) {
    let mut stream = Stream::derived(&[14; 32], "tiny lottery", case);
    let size = 4 + stream.index_below(8);
    let seats = 1 + stream.index_below(5.min(size - 1));
    let values = Vec::from_iter((0..2 + stream.below(3)).map(|_| 2 + stream.below(2).to_u32()));
    let households = [None, Some(size), Some(2 * size)][stream.index_below(3)];

    let mut person = |_| Person {
        values: values
            .iter()
            .map(|&values| stream.below(values.into()).to_u32())
            .collect(),
        household: households.map(|households| stream.index_below(households).to_u32()),
    };
    let people = Vec::from_iter((0..size).map(&mut person));

    let masks = (0..1_u32 << size).filter(|mask| mask.count_ones().to_usize() == seats);
    let subsets = Vec::from_iter(
        masks.map(|mask| Vec::from_iter((0..size).filter(|at| mask >> at & 1 == 1))),
    );
    let held = |subset: &[usize], quota: &Quota| {
        let meets = |person: usize| {
            quota
                .conditions
                .iter()
                .all(|one| people[person].values[one.feature] == one.value)
        };
        subset
            .iter()
            .filter(|&&person| meets(person))
            .count()
            .to_u32()
    };

    let mut quotas = vec![quota(&[(0, 0), (1, 1)], 0, 0)];
    for (feature, &values) in values.iter().enumerate() {
        quotas.extend((0..values).map(|value| quota(&[(feature, value)], 0, 0)));
    }
    let [first, second] = [(); 2].map(|()| &subsets[stream.index_below(subsets.len())]);
    for quota in &mut quotas {
        let both = held(first, quota) + held(second, quota);
        let play = u32::from(stream.below(3) == 0);
        quota.min = (both / 2).saturating_sub(play);
        quota.max = both.div_ceil(2) + play;
    }

    let is_panel = |subset: &&Vec<usize>| {
        let homes = Vec::from_iter(subset.iter().filter_map(|&person| people[person].household));
        let in_range = |quota: &Quota| (quota.min..=quota.max).contains(&held(subset, quota));
        BTreeSet::from_iter(&homes).len() == homes.len() && quotas.iter().all(in_range)
    };
    let panels = subsets.iter().filter(is_panel).cloned().collect();
    (Pool::new(seats.to_u32(), people, quotas).unwrap(), panels)
}
