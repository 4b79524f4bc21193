//! `simulate` and `check` for an assembly with no last term.

use std::collections::BTreeSet;

use super::ENDLESS;
use crate::common::{Council, assert_contains, assert_lacks, column, register, settings};

const SIMULATE: &str = "simulate town.toml town.csv --seed 1";

fn with_files(lines: &str, people: u32) -> Council {
    let council = Council::stopped();
    council.write("town.toml", settings(lines));
    council.write("town.csv", register(1..=people));
    council
}

fn terms_in(csv: &str) -> usize {
    BTreeSet::from_iter(column(csv, "term")).len()
}

#[test]
fn a_rehearsal_goes_as_far_as_asked_and_a_longer_one_begins_the_same() {
    let council = with_files(ENDLESS, 100);

    let long = council.csv(&format!("{SIMULATE} --terms 210"));
    assert_eq!(terms_in(&long), 210);
    assert_eq!(column(&long, "id").len(), 210 * 6);

    let usual = council.csv(SIMULATE);
    assert_eq!(terms_in(&usual), 20);
    assert!(long.starts_with(&usual));
}

#[test]
fn terms_and_method_can_be_given_for_any_settings() {
    let council = with_files(ENDLESS, 100);
    let planned = council.ids(&format!("{SIMULATE} --terms 5 --method steady"));
    assert_eq!(BTreeSet::from_iter(planned).len(), 30);

    let council = with_files("panel_sizes = [3, 9, 4]", 100);
    assert_eq!(
        council
            .ids(&format!("{SIMULATE} --terms 2 --method rolling"))
            .len(),
        12
    );
    council
        .run(&format!("{SIMULATE} --terms 4"))
        .refused(&["lists only 3 terms"]);
}

#[test]
fn only_the_willing_are_seated() {
    let council = with_files(&format!("{ENDLESS}\nonce_in = 3"), 200);
    let mut file = String::new();
    for (number, line) in register(1..=200).lines().enumerate() {
        let answer = match number {
            0 => "willing",
            1..=50 => "yes",
            _ => "no",
        };
        file += &format!("{line},{answer}\n");
    }
    council.write("town.csv", file);

    let seated = council.ids(&format!("{SIMULATE} --terms 12 --willing willing"));
    assert_eq!(seated.len(), 72);
    assert!(seated.iter().all(|id| id.as_str() <= "resident-0050"));
}

#[test]
fn the_comparison_has_rivals_only_while_one_plan_could_hold_the_terms() {
    let council = with_files(ENDLESS, 100);

    let short = council.ok(&format!("{SIMULATE} --terms 4 --draws 2"));
    assert_contains(&short, "rolling *");
    assert_contains(&short, "\nsteady");

    let long = council.ok(&format!("{SIMULATE} --terms 30 --draws 1"));
    assert_contains(&long, "rolling *");
    assert_lacks(&long, "\nsteady");
}

#[test]
fn a_check_states_the_period_and_refuses_one_that_the_town_cannot_keep() {
    let check = |lines: &str, people| with_files(lines, people).run("check town.toml town.csv");

    assert_contains(
        &check(ENDLESS, 300).ok(),
        "nobody sits twice within 10 terms",
    );
    assert_contains(&check(ENDLESS, 50).ok(), "nobody sits twice within 4 terms");
    check(&format!("{ENDLESS}\nonce_in = 10"), 50).refused(&["takes 60 people", "once_in"]);
}
