//! The bounds on reach that the proofs give, on populations too large to try every coalition.
//!
//! A body has reach λ if every ball around a site has the seats that it is owed within λ radii of
//! its centre. First reach asks that only for a ball's first seat.

use super::{hostile, panels, plan, seed, some_sizes};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::{BodyKind, Method, Stream};

const CASES: u64 = 120;

#[derive(Clone, Copy)]
enum Bound {
    Reach(u64),
    FirstReach(u64),
}

/// The hostile cases in which some body of this kind exceeds the bound.
fn cases_beyond(bound: Bound, method: Method, kind: BodyKind) -> Vec<u64> {
    let mut beyond = Vec::new();
    for case in 0..CASES {
        let mut stream = Stream::new(seed(case));
        let population = hostile(60, &mut stream);
        let sizes = some_sizes(&population, method, &mut stream);
        let panels = panels(&plan(&population, method, &sizes, case));

        let bodies = match kind {
            BodyKind::Panel => panels,
            BodyKind::Prefix => (1..=sizes.len())
                .map(|terms| panels[..terms].concat())
                .collect(),
            BodyKind::Union => vec![panels.concat()],
        };
        if !bodies.iter().all(|body| holds(bound, &population, body)) {
            beyond.push(case);
        }
    }
    beyond
}

fn holds(bound: Bound, population: &Population, body: &[Site]) -> bool {
    let (radii, most_seats) = match bound {
        Bound::Reach(radii) => (radii, u64::MAX),
        Bound::FirstReach(radii) => (radii, 1),
    };

    for centre in 0..population.sites().to_u32() {
        let distance_to = |site: Site| u64::from(population.distance(centre, site));
        let mut sites: Vec<Site> = (0..population.sites().to_u32()).collect();
        sites.sort_by_key(|&site| distance_to(site));

        let mut people = 0;
        for site in sites {
            people += population.people()[site.to_usize()];
            let owed = people * body.len().to_u64() / population.total();

            let reach = radii * distance_to(site);
            let held = body.iter().filter(|&&seat| distance_to(seat) <= reach);
            if held.count().to_u64() < owed.min(most_seats) {
                return false;
            }
        }
    }
    true
}

#[track_caller]
fn check(bound: Bound, method: Method, kind: BodyKind) {
    let beyond = cases_beyond(bound, method, kind);
    assert!(beyond.is_empty(), "{method:?}, {kind:?}: cases {beyond:?}");
}

#[test]
fn a_body_with_one_member_from_each_group_has_reach_three() {
    check(Bound::Reach(3), Method::Even, BodyKind::Panel);
    for method in [Method::Federated, Method::Even, Method::Steady] {
        check(Bound::Reach(3), method, BodyKind::Union);
    }
}

#[test]
fn the_unions_of_nested_and_chain_have_first_reach_three() {
    for method in [Method::Nested, Method::Chain] {
        check(Bound::FirstReach(3), method, BodyKind::Union);
    }
}

#[test]
fn every_prefix_of_steady_has_reach_ten() {
    check(Bound::Reach(10), Method::Steady, BodyKind::Prefix);
}

#[test]
fn every_prefix_of_chain_has_first_reach_sixteen() {
    check(Bound::FirstReach(16), Method::Chain, BodyKind::Prefix);
}

#[test]
fn the_cases_are_hard_enough_to_catch_a_plain_lottery() {
    for (bound, kind) in [
        (Bound::Reach(3), BodyKind::Panel),
        (Bound::FirstReach(3), BodyKind::Union),
        (Bound::Reach(10), BodyKind::Prefix),
        (Bound::FirstReach(16), BodyKind::Prefix),
    ] {
        let caught = cases_beyond(bound, Method::Lot, kind).len();
        assert!(caught > 10, "{kind:?}: only {caught} cases");
    }
}
