//! Terms from volunteers that an earlier release stored must open, verify and go on for ever.

use std::fs;
use std::path::PathBuf;

use super::{DECLARED, EDUCATION, commit, replies};
use crate::common::{
    Council, assert_contains, column, copy_folder, project_path, register, run, settings,
};

const FILES: [&str; 8] = [
    "key",
    "checkpoint",
    "backup",
    "public.bundle",
    "auditor.bundle",
    "receipt",
    "seated",
    "open-letters.csv",
];

fn fixture() -> PathBuf {
    project_path("tests/fixtures/volunteers")
}

fn with_fixture() -> Council {
    let council = Council::stopped();
    copy_folder(&fixture(), &council.path(""));
    council
}

/// A command that announces a draw ends with an error, since it has no table yet.
fn decide(council: &Council, line: &str) {
    council.run(&format!("{line} --ceremony Dice"));
    council.ok("randomness town --outcome '1 2 3 4 5 6'");
}

#[test]
fn stored_terms_from_volunteers_verify_and_an_open_pool_keeps_its_codes() {
    let mut council = with_fixture();

    council.ok("verify public.bundle --key key --since checkpoint");
    assert_contains(
        &council.ok("verify auditor.bundle --key key"),
        "For 3 pools",
    );
    let receipt = council.ok("verify receipt --key key --bundle public.bundle");
    assert_contains(&receipt, "of the pool when it closed");

    council.ok("restore backup --data data --checkpoint checkpoint");
    council.ok("token recover --data data");
    council.restart();
    assert_eq!(council.csv("panel town --seated"), council.read("seated"));

    let codes = column(&council.read("open-letters.csv"), "code");
    council.write("replies.csv", replies(&codes, &EDUCATION));
    council.ok("volunteers town replies.csv");
    decide(&council, "close-pool town --term 4 --give-way");
    council.verified("town");
    council.ok("verify auditor.bundle --key key --since checkpoint");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_independent_verifier_works_out_the_same_tickets() {
    let council = with_fixture();

    let mut python = council.program("python3");
    python.arg(project_path("examples/verify_public.py"));
    assert_contains(&run(python.arg("public.bundle")).ok(), "Released terms: 3");
}

#[test]
#[ignore = "writes a fixture"]
fn on_demand_make_the_volunteers_fixture() {
    assert!(
        !fixture().exists(),
        "a released fixture is never made again"
    );
    let council = Council::start();
    let lines = "panel_size = 6\nentropy = 'ceremony'\nserves = 2\n\
        [volunteers]\nletters = 40\ntickets = 20\nfavour = true\nalternates = 3\n\
        [[quota]]\nwhere = { education = 'Degree' }\nmin = 1\n";
    commit(&council, &(settings(lines) + DECLARED), &register(1..=150));

    for term in 1..=3 {
        recruit(&council, term);
        decide(
            &council,
            &format!("close-pool town --term {term} --give-way"),
        );
        unsettle(&council, term);
    }
    decide(&council, "mail town --term 4");
    council.ok("mail town --term 4 --output open-letters.csv");

    council.ok("checkpoint town --key --output key");
    council.ok("checkpoint town --output checkpoint");
    council.ok("backup --output backup");
    council.verified("town");
    council.write("seated", council.csv("panel town --seated"));

    fs::create_dir(fixture()).unwrap();
    for file in FILES {
        fs::copy(council.path(file), fixture().join(file)).unwrap();
    }
}

/// Nobody with a trade volunteers for the second term, so its shares give way.
fn recruit(council: &Council, term: u32) {
    decide(council, &format!("mail town --term {term}"));
    decide(
        council,
        &format!("mail town --term {term} --mailing 2 --letters 5"),
    );
    let codes = column(&council.csv(&format!("mail town --term {term}")), "code");

    let kinds = if term == 2 {
        &["School", "Degree"][..]
    } else {
        &EDUCATION
    };
    council.write("replies.csv", replies(&codes, kinds));
    council.ok("volunteers town replies.csv");
    council.ok(&format!(
        "volunteer town --code {} --correct willing=no",
        codes[0]
    ));
    council.ok(&format!("forget town --code {}", codes[1]));
    council.ok(&format!(
        "volunteer town --code {} --receipt receipt",
        codes[2]
    ));
}

/// Somebody drops out of every panel, in one way or the other.
fn unsettle(council: &Council, term: u32) {
    if term == 2 {
        let seated = council.ids("panel town --term 2 --seated");
        council.ok(&format!("substitute town {} --reason died", seated[0]));
        return;
    }

    for id in &council.ids(&format!("invite town --term {term} --letters-per-seat 2"))[1..] {
        council.ok(&format!("reply town --term {term} {id} accepted"));
    }
    council.ok(&format!("close-wave town --term {term}"));
}
