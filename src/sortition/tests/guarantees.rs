//! Every promise, against brute force on hostile populations.

use std::collections::BTreeSet;

use super::coalitions::Coalitions;
use super::{hostile, panels, plan, seed, some_sizes};
use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::{Population, Site};
use crate::sortition::{BodyKind, Level, Method, Promise, Stream};

const CASES: u64 = 600;

/// The bodies of the hostile cases in which `method` falls short of what `promiser` promises.
fn broken_promises(method: Method, promiser: Method) -> Vec<String> {
    let mut broken = Vec::new();
    for case in 0..CASES {
        let mut stream = Stream::new(seed(case));
        let population = hostile(3 + case % 6, &mut stream);
        let sizes = some_sizes(&population, promiser, &mut stream);
        let panels = panels(&plan(&population, method, &sizes, case));

        let coalitions = Coalitions::new(&population);
        let terms = panels.len();
        let mut check = |kind: BodyKind, term: usize, body: &[Site]| {
            let promise = promiser.promise(kind, TermNumber(term.to_u32()), terms.to_u32());
            let found = coalitions.factors(body);
            if found.exceed(promise) {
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
    for method in Method::PLANNED {
        let broken = broken_promises(method, method);
        assert!(broken.is_empty(), "{method:?}: {broken:#?}");
    }
}

#[test]
fn the_cases_are_hard_enough_to_catch_a_method_that_promises_too_much() {
    assert!(broken_promises(Method::Lot, Method::Nested).len() > 100);
    assert!(broken_promises(Method::Chain, Method::Even).len() > 100);
    assert!(broken_promises(Method::Even, Method::Steady).len() > 10);
}

fn pfc(pfc: f64) -> Promise {
    Promise {
        prf: None,
        pfc: Some(pfc),
    }
}

fn prf_and_pfc(prf: f64, pfc: f64) -> Promise {
    Promise {
        prf: Some(prf),
        pfc: Some(pfc),
    }
}

#[test]
fn promises_are_those_documented() {
    let none = Promise::default();
    let captured = prf_and_pfc(2.0, 2.0);
    let documented = [
        (Method::Lot, [none, none, none]),
        (Method::Federated, [prf_and_pfc(12.0, 14.0), none, captured]),
        (Method::Nested, [pfc(378.0), pfc(18.0), pfc(2.0)]),
        (Method::Chain, [none, pfc(17.0), pfc(2.0)]),
        (Method::Even, [captured, none, captured]),
        (Method::Steady, [none, prf_and_pfc(10.0, 11.0), captured]),
    ];

    for (method, [panel, prefix, union]) in documented {
        assert_eq!(
            method.promise(BodyKind::Panel, TermNumber(3), 4),
            panel,
            "{method:?}"
        );
        assert_eq!(
            method.promise(BodyKind::Prefix, TermNumber(3), 4),
            prefix,
            "{method:?}"
        );
        assert_eq!(
            method.promise(BodyKind::Union, TermNumber(3), 4),
            union,
            "{method:?}"
        );

        // A body that has two names gets the same promise under both.
        let first_prefix = method.promise(BodyKind::Prefix, TermNumber(1), 4);
        assert_eq!(
            method.promise(BodyKind::Panel, TermNumber(1), 4),
            first_prefix
        );
        assert_eq!(method.promise(BodyKind::Prefix, TermNumber(4), 4), union);
        assert_eq!(method.promise(BodyKind::Panel, TermNumber(1), 1), union);
    }
}

#[test]
fn the_promise_of_nested_tightens_with_each_prefix_and_ends_at_two() {
    let promises =
        [1, 2, 3, 4].map(|term| Method::Nested.promise(BodyKind::Prefix, TermNumber(term), 4));
    assert_eq!(promises, [378.0, 90.0, 18.0, 2.0].map(pfc));

    let loosest = Method::Nested.promise(BodyKind::Panel, TermNumber(1), 200);
    assert!(loosest.pfc.unwrap().is_finite());
}

/// Whether a body has a seat within this many radii of the centre of each group of a level.
fn serves(population: &Population, level: &Level, body: &[Site], radii: u32) -> bool {
    level.groups.iter().all(|group| {
        let reach = radii * group.radius;
        body.iter()
            .any(|&seat| population.distance(group.centre, seat) <= reach)
    })
}

#[test]
fn on_larger_populations_every_level_is_served_in_time() {
    for case in 0..300 {
        let mut stream = Stream::new(seed(case));
        let population = hostile(40, &mut stream);

        for (method, radii) in [(Method::Nested, 1), (Method::Chain, 14)] {
            let sizes = some_sizes(&population, method, &mut stream);
            let plan = plan(&population, method, &sizes, case);
            let panels = panels(&plan);

            for (term, level) in plan.levels.iter().enumerate() {
                let prefix = panels[..=term].concat();
                let is_served = serves(&population, level, &prefix, radii);
                assert!(is_served, "{method:?}, case {case}");
            }

            // Under `nested`, every panel serves the first level on its own.
            if method == Method::Nested {
                for panel in &panels {
                    let is_served = serves(&population, &plan.levels[0], panel, 1);
                    assert!(is_served, "case {case}");
                }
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
        let sizes = some_sizes(&population, Method::Chain, &mut stream);
        let plan = plan(&population, Method::Chain, &sizes, case);

        let mut seen = BTreeSet::new();
        for chain in &plan.chains {
            let (first_level, _) = chain.links[0];
            let levels = chain.links.iter().map(|&(level, _)| level);
            assert!(levels.eq(first_level..plan.levels.len().to_u32()));

            for &link in &chain.links {
                assert!(seen.insert(link), "case {case}: two chains share a group");
            }
        }
        chains += plan.chains.len();
    }

    assert!(chains > 100);
}
