//! An assembly with no last term, as its clerk runs it.

#[cfg(target_os = "linux")]
mod cost;
mod fixture;
mod rehearsing;

use std::collections::BTreeSet;
use std::fs;

use crate::common::{Council, assert_contains, project_path, register, run, settings};
use crate::fixtures::with_fixture;

const ENDLESS: &str = "method = 'rolling'\npanel_size = 6";

fn draw(council: &Council, term: u32) -> Vec<String> {
    council.ids(&format!("draw town --term {term}"))
}

/// Fourteen terms of a changing town, with a wave, a substitute, an erasure and a new panel size.
fn live_a_while(council: &mut Council) -> Vec<Vec<String>> {
    council.found(ENDLESS, 300);
    assert_contains(&council.ok("commit town"), "reservoir is sealed");
    let mut panels = vec![draw(council, 1)];

    for id in &council.ids("invite town --term 1 --letters-per-seat 2")[3..] {
        council.ok(&format!("reply town --term 1 {id} accepted"));
    }
    council.ok("close-wave town --term 1 --yes");
    panels.push(draw(council, 2));
    council.ok(&format!("substitute town {} --reason moved", panels[1][0]));

    for term in 3..=14 {
        if term % 4 == 0 {
            council.write("town.csv", register(5 * term..=300 + 5 * term));
            council.ok("enroll town town.csv --replace");
            council.restart();
        }
        if term == 9 {
            council.write("town.toml", settings("method = 'rolling'\npanel_size = 9"));
            council.ok("configure town.toml");
            council.ok("erase town resident-0001");
        }
        panels.push(draw(council, term));
    }
    panels
}

#[test]
fn a_life_of_many_terms_survives_restarts_and_a_restore_and_verifies() {
    let mut council = Council::start();
    let panels = live_a_while(&mut council);

    let sizes: Vec<_> = panels.iter().map(Vec::len).collect();
    assert_eq!(sizes, [6, 6, 6, 6, 6, 6, 6, 6, 9, 9, 9, 9, 9, 9]);
    for ten in panels.windows(10) {
        let members = ten.concat();
        assert_eq!(BTreeSet::from_iter(&members).len(), members.len());
    }

    council.ok("backup --output backup");
    council.ok("checkpoint town --output checkpoint");
    council.kill();
    fs::remove_dir_all(council.path("data")).unwrap();
    council.ok("restore backup --data data --checkpoint checkpoint");
    council.ok("token recover --data data");
    council.restart();

    assert_eq!(draw(&council, 14), panels[13]);
    assert_eq!(draw(&council, 15).len(), 9);
    council
        .run("draw town --term 17")
        .refused(&["term 16 is next"]);
    council
        .run("renew town")
        .refused(&["no last term", "allot configure"]);

    council.ok("report town");
    council.ok("receipt town resident-0200 --term 15 --output receipt");
    council.ok("verify receipt");
    let verdict = council.verified("town");
    assert_contains(&verdict, "15 panels");
    assert_contains(&verdict, "4 revealed secrets match");
    council.ok("verify auditor.bundle --since checkpoint");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_independent_verifier_follows_a_life_and_its_end() {
    let mut council = Council::start();
    live_a_while(&mut council);
    let verify = |terms: &str| {
        council.ok("export town --output public.bundle");
        let mut python = council.program("python3");
        python.arg(project_path("examples/verify_public.py"));
        assert_contains(&run(python.arg("public.bundle")).ok(), terms);
    };
    verify("Cycles: 1. Released terms: 14.");

    council.write("steady.toml", settings("panel_size = 6\nterms = 1"));
    council.ok("renew town --settings steady.toml");
    draw(&council, 1);
    council.ok("renew town --settings town.toml");
    draw(&council, 1);
    council.ok("abandon town --reason 'The council has voted so'");
    verify("Cycles: 3. Released terms: 16.");
}

#[test]
fn an_assembly_of_the_first_release_switches_to_rolling_and_back() {
    let mut council = with_fixture(1);
    council.ok("token recover --data data");
    council.restart();
    let decide = |line: &str| {
        council.ok(&format!("{line} --ceremony Dice"));
        council.ok("randomness town --outcome 654321");
    };
    decide("announce town --term 3");
    let last_planned = council.ids("panel town --term 3");

    council.write("rolling.toml", fixture::old_settings("method = 'rolling'"));
    decide("renew town --settings rolling.toml");
    for term in 1..=4 {
        decide(&format!("announce town --term {term}"));
    }
    let rolled = council.ids("panel town");
    assert_eq!(rolled.len(), 16);
    assert!(last_planned.iter().all(|id| !rolled.contains(id)));

    council.write("steady.toml", fixture::old_settings("terms = 2"));
    decide("renew town --settings steady.toml");
    decide("announce town --term 1");

    assert_eq!(council.json("status town")["cycle"], 8);
    assert_contains(&council.verified("town"), "23 panels");
    council.ok("verify auditor.bundle --key key --since checkpoint");
}

#[test]
fn renewing_with_other_rolling_settings_goes_on_with_the_next_term() {
    let council = Council::start();
    council.found(ENDLESS, 100);
    council.ok("commit town");
    draw(&council, 1);

    council.write(
        "larger.toml",
        settings("method = 'rolling'\npanel_size = 8"),
    );
    assert_contains(
        &council.ok("renew town --settings larger.toml"),
        "release term 2",
    );
    assert_eq!(draw(&council, 2).len(), 8);
}

#[test]
fn only_a_renewal_ends_a_rolling_cycle_by_new_settings() {
    let council = Council::start();
    council.found(ENDLESS, 100);
    council.ok("commit town");
    draw(&council, 1);
    draw(&council, 2);
    let checkpoint = council.ok("checkpoint town");

    council.write("steady.toml", settings("panel_size = 6\nterms = 9"));
    council.write("two.toml", settings(&format!("{ENDLESS}\nterms = 2")));
    for file in ["steady.toml", "two.toml"] {
        council
            .run(&format!("configure {file}"))
            .refused(&["would end the cycle", "renew --settings"]);
    }
    assert_eq!(council.ok("checkpoint town"), checkpoint);

    assert_contains(&council.ok("renew town --settings two.toml"), "Cycle 2");
}

#[test]
fn the_report_counts_those_who_could_be_drawn_for_the_latest_term() {
    let council = Council::start();
    council.found(&format!("{ENDLESS}\nserves = 2"), 100);
    council.ok("commit town");
    draw(&council, 1);
    council.write("town.csv", register(1..=120));
    council.ok("enroll town town.csv");
    draw(&council, 2);

    let report = council.ok("report town");
    assert_contains(&report, "114 eligible for the latest term, not counting 6");
}

#[test]
fn the_rest_in_force_is_stated_and_one_that_cannot_be_kept_is_warned_of() {
    let council = Council::start();
    council.found(&format!("{ENDLESS}\nonce_in = 10"), 30);
    assert_contains(
        &council.run("commit town").exited_with(0).err,
        "takes 60 people",
    );
    draw(&council, 1);
    draw(&council, 2);

    council.write("town.toml", settings(ENDLESS));
    council.ok("configure town.toml");
    assert_contains(
        &council.ok("status town"),
        "nobody sits twice within 2 terms",
    );

    council.write("town.toml", settings(&format!("{ENDLESS}\nonce_in = 6")));
    assert_contains(
        &council.run("configure town.toml").exited_with(0).err,
        "takes 36 people",
    );
}

#[test]
fn a_shortage_of_households_is_named_as_such() {
    let council = Council::start();
    council.found(&format!("{ENDLESS}\nhousehold_columns = ['district']"), 100);
    council.ok("commit town");

    council
        .run("draw town --term 1")
        .refused(&["household_columns"]);
}
