//! Every promise, against brute force on hostile populations.

use super::coalitions::Coalitions;
use super::{hostile, panels, plan, seed, some_sizes};
use crate::population::{Population, Site};
use crate::sortition::{BodyKind, Method, Promise, Stream};

const CASES: u64 = 600;

/// The hostile cases in which `method` falls short of what `promiser` promises.
fn broken(method: Method, promiser: Method) -> Vec<String> {
    let mut broken = Vec::new();
    for case in 0..CASES {
        let mut stream = Stream::new(seed(case));
        let population = hostile(3 + case % 6, &mut stream);
        let sizes = some_sizes(&population, promiser, &mut stream);
        let (coalitions, panels) = (
            Coalitions::new(&population),
            panels(&plan(&population, method, &sizes, case)),
        );
        let terms = panels.len();
        let mut check = |kind: BodyKind, term: usize, body: &[Site]| {
            let (promise, found) = (
                promiser.promise(kind, term as u32, terms as u32),
                coalitions.factors(body),
            );
            if promise.prf.is_some_and(|prf| found.prf > prf)
                || promise.pfc.is_some_and(|pfc| found.pfc > pfc)
            {
                broken.push(format!(
                    "case {case}, {kind:?} {term} of {sizes:?}: {found:?} against {promise:?}"
                ));
            }
        };
        for term in 1..=terms {
            check(BodyKind::Panel, term, &panels[term - 1]);
            check(BodyKind::Prefix, term, &panels[..term].concat());
        }
        check(BodyKind::Union, terms, &panels.concat());
    }
    broken
}

#[test]
fn every_method_keeps_its_promises() {
    for method in Method::ALL {
        assert_eq!(broken(method, method), [""; 0], "{method:?}");
    }
}

#[test]
fn the_cases_are_hard_enough_to_catch_a_method_that_promises_too_much() {
    assert!(broken(Method::Lot, Method::Nested).len() > 100);
    assert!(broken(Method::Chain, Method::Even).len() > 100);
    assert!(broken(Method::Even, Method::Steady).len() > 10);
}

#[test]
fn promises_are_those_documented() {
    let promise = |prf, pfc| Promise {
        prf,
        pfc: Some(pfc),
    };
    let (none, captured, fair) = (
        Promise::default(),
        promise(Some(2.0), 2.0),
        promise(None, 2.0),
    );
    for (method, expected) in [
        (Method::Lot, [none, none, none]),
        (
            Method::Federated,
            [promise(Some(12.0), 14.0), none, captured],
        ),
        (
            Method::Nested,
            [promise(None, 378.0), promise(None, 18.0), fair],
        ),
        (Method::Chain, [none, promise(None, 17.0), fair]),
        (Method::Even, [captured, none, captured]),
        (Method::Steady, [none, promise(Some(10.0), 11.0), captured]),
    ] {
        let found = [BodyKind::Panel, BodyKind::Prefix, BodyKind::Union]
            .map(|kind| method.promise(kind, 3, 4));
        assert_eq!(found, expected, "{method:?}");
        assert_eq!(
            method.promise(BodyKind::Panel, 1, 4),
            method.promise(BodyKind::Prefix, 1, 4)
        );
        assert_eq!(method.promise(BodyKind::Prefix, 4, 4), expected[2]);
        assert_eq!(method.promise(BodyKind::Panel, 1, 1), expected[2]);
    }
    assert!(
        Method::Nested
            .promise(BodyKind::Panel, 1, 200)
            .pfc
            .unwrap()
            .is_finite()
    );
}

/// Whether a body has a seat within some multiple of each group's radius from its centre.
fn serves(
    population: &Population,
    level: &crate::sortition::Level,
    body: &[Site],
    radii: u32,
) -> bool {
    let is_near = |centre, radius| {
        body.iter()
            .any(|&seat| population.distance(centre, seat) <= radii * radius)
    };
    level
        .groups
        .iter()
        .all(|group| is_near(group.centre, group.radius))
}

#[test]
fn on_larger_populations_every_level_is_served_in_time() {
    for case in 0..300 {
        let mut stream = Stream::new(seed(case));
        let population = hostile(40, &mut stream);
        for (method, radii) in [(Method::Nested, 1), (Method::Chain, 14)] {
            let plan = plan(
                &population,
                method,
                &some_sizes(&population, method, &mut stream),
                case,
            );
            let panels = panels(&plan);
            for (term, level) in plan.levels.iter().enumerate() {
                assert!(
                    serves(&population, level, &panels[..=term].concat(), radii),
                    "{method:?}, case {case}"
                );
                assert!(
                    method == Method::Chain
                        || serves(&population, &plan.levels[0], &panels[term], 1),
                    "case {case}"
                );
            }
        }
    }
}

#[test]
fn chains_run_through_every_later_level_and_share_no_group() {
    let mut chains = 0;
    for case in 0..100 {
        let mut stream = Stream::new(seed(case));
        let population = hostile(40, &mut stream);
        let plan = plan(
            &population,
            Method::Chain,
            &some_sizes(&population, Method::Chain, &mut stream),
            case,
        );
        let mut seen = std::collections::BTreeSet::new();
        for chain in &plan.chains {
            assert!(
                chain
                    .links
                    .iter()
                    .map(|link| link.0)
                    .eq(chain.links[0].0..plan.levels.len() as u32)
            );
            assert!(chain.links.iter().all(|&link| seen.insert(link)));
        }
        chains += plan.chains.len();
    }
    assert!(chains > 100);
}
