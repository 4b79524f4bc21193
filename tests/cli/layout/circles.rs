//! Sibling modules must not import each other in a circle.
//!
//! A path written out in the code counts as an import, and so does what a module's own children
//! import. Using an item of the common parent is no import of a sibling. The folders of `src/`
//! themselves are held to the code map instead.

use std::collections::{BTreeMap, BTreeSet};

use super::assert_none;
use super::modules::{self, Module};
use super::paths::mentions;

/// For each module, the siblings that it imports, each with the place of its first import.
type Imports = BTreeMap<String, BTreeMap<String, String>>;

#[test]
fn sibling_modules_do_not_import_each_other_in_a_circle() {
    let imports = sibling_imports(&modules::product());
    assert!(!imports.is_empty());

    let mut breaches = Vec::new();
    for circle in circles(&imports) {
        let names = Vec::from_iter(circle.iter().copied()).join(", ");
        breaches.push(format!("siblings import each other in a circle: {names}"));
        for &module in &circle {
            for (sibling, place) in &imports[module] {
                if circle.contains(sibling.as_str()) {
                    breaches.push(format!("    {place}: imports {sibling}"));
                }
            }
        }
    }

    assert_none(&breaches);
}

fn sibling_imports(modules: &[Module]) -> Imports {
    let module_paths: BTreeSet<_> = modules.iter().map(|module| &module.path[..]).collect();

    let mut imports = Imports::new();
    for module in modules {
        for mention in mentions(module) {
            if !mention.begins_with("crate") {
                continue;
            }
            let target = &mention.segments[1..];

            // The siblings are the two modules at which the paths first differ.
            let mut pairs = module.path.iter().zip(target);
            let Some(depth @ 1..) = pairs.position(|(ours, theirs)| ours != theirs) else {
                continue;
            };
            let sibling = &target[..=depth];
            if module_paths.contains(sibling) {
                imports
                    .entry(module.path[..=depth].join("::"))
                    .or_default()
                    .entry(sibling.join("::"))
                    .or_insert_with(|| module.place(mention.line));
            }
        }
    }
    imports
}

/// The largest groups in which every module leads to every other.
fn circles(imports: &Imports) -> BTreeSet<BTreeSet<&str>> {
    let mut circles = BTreeSet::new();
    for module in imports.keys() {
        let mut circle = reached_from(module, imports);
        circle.retain(|other| reached_from(other, imports).contains(module.as_str()));
        if !circle.is_empty() {
            circles.insert(circle);
        }
    }
    circles
}

/// Every module to which one import or more lead.
fn reached_from<'a>(start: &'a str, imports: &'a Imports) -> BTreeSet<&'a str> {
    let mut reached = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(module) = pending.pop() {
        let Some(siblings) = imports.get(module) else {
            continue;
        };
        for sibling in siblings.keys() {
            if reached.insert(sibling.as_str()) {
                pending.push(sibling);
            }
        }
    }
    reached
}

#[test]
fn a_circle_holds_only_those_who_lead_back() {
    let mut imports = Imports::new();
    for (module, sibling) in [
        ("in", "a"),
        ("a", "b"),
        ("b", "c"),
        ("c", "a"),
        ("c", "out"),
    ] {
        let siblings = imports.entry(module.into()).or_default();
        siblings.insert(sibling.into(), String::new());
    }

    assert_eq!(circles(&imports), [["a", "b", "c"].into()].into());
}
