//! Between the terms: a changing register, erasure and renewal.

use std::collections::BTreeSet;
use std::fs;

use crate::common::{Council, assert_contains, assert_lacks, files_below, register};

/// Whether any file of the daemon's holds this text.
fn is_on_disk(council: &Council, text: &str) -> bool {
    files_below(&council.path("data"))
        .iter()
        .any(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).contains(text))
}

#[test]
fn other_features_can_empty_a_draft_register_but_not_a_committed_one() {
    let council = Council::start();
    council.found("panel_size = 6\nterms = 1", 50);
    let other_bands = council.read("town.toml").replace("[30, 50, 70]", "[40]");
    council.write("other.toml", other_bands);

    council.ok("configure other.toml --empty-register");
    assert!(council.ids("register town").is_empty());
    assert!(!is_on_disk(&council, "Surname"));

    council.ok("enroll town town.csv");
    assert_contains(&council.ok("summary town"), "under 40");

    council.ok("commit town");
    council.ok("draw town --term 1");
    council.verified("town");
    council
        .run("configure town.toml --empty-register")
        .refused(&["after the first commitment"]);
}

#[test]
fn a_new_extract_shows_its_changes_and_asks_before_a_large_removal() {
    let council = Council::after_first_draw("");
    let first_panel = council.csv("draw town --term 1");
    let checkpoint = council.ok("checkpoint town");
    let next_extract = register(3..=301).replace("Surname0007", "Renamed");
    let another_town = register(1001..=1040).replace("Northgate", "Newtown");
    council.write("next.csv", &next_extract);
    council.write("wrong.csv", another_town);

    // A dry run, the same register again and a refusal all leave the log as it is.
    let changes = council.csv("enroll town next.csv --replace --dry-run");
    let expected = [
        "change,id",
        "joined,resident-0301",
        "changed,resident-0007",
        "left,resident-0001",
        "left,resident-0002",
    ];
    assert_eq!(Vec::from_iter(changes.lines()), expected);
    assert_contains(&council.ok("enroll town town.csv"), "300 unchanged");
    council
        .run("enroll town wrong.csv --replace")
        .refused(&["300 rows would leave", "--yes"]);
    assert_eq!(council.ok("checkpoint town"), checkpoint);

    council.ok("enroll town next.csv --replace");
    assert_eq!(council.csv("register town").replace('\r', ""), next_extract);
    assert_contains(&council.ok("person town resident-0001"), "has left");

    council.ok("enroll town wrong.csv --replace --yes");
    assert_contains(&council.ok("report town"), "Renew before the next term");
    for member in council.ids("draw town --term 2") {
        assert!(member.as_str() > "resident-1000", "{member} has left");
    }
    let status = council.ok("status town");
    assert_contains(&status, "drawn from 40 eligible people, against 300");

    assert_eq!(council.csv("draw town --term 1"), first_panel);
    council.verified("town");
}

#[test]
fn a_term_is_not_announced_while_too_few_are_left() {
    let council = Council::after_first_draw("");
    council.write("few.csv", register(1001..=1005));
    council.ok("enroll town few.csv --replace --yes");

    council.run("draw town --term 2").refused(&[]);
    assert_eq!(council.json("status town")["stage"], "STAGE_RUNNING");

    council.ok("enroll town town.csv");
    assert_eq!(council.ids("draw town --term 2").len(), 6);
}

#[test]
fn an_erased_member_leaves_no_byte_behind_and_every_draw_still_verifies() {
    let mut council = Council::after_first_draw("household_columns = ['address']");
    let mut panel = council.ids("panel town");
    // Resident 300 stays, to show that the search of the disk finds what is there.
    let index = panel.iter().position(|id| !id.ends_with("0300")).unwrap();
    let id = panel[index].clone();
    let surname = id.replace("resident-", "Surname");
    let traces = [id.as_str(), &surname, "Remarried"];
    council.ok(&format!("update town {id} name=Remarried"));
    for trace in traces {
        assert!(is_on_disk(&council, trace), "{trace}");
    }

    council.ok(&format!("erase town {id}"));
    council.ok("backup --output data/backup");

    // All of this holds at once, and after a restart.
    panel[index] = "(erased)".into();
    for _ in 0..2 {
        for trace in traces {
            assert!(!is_on_disk(&council, trace), "{trace}");
        }
        assert!(is_on_disk(&council, "Surname0300"));
        assert_eq!(council.ids("panel town"), panel);
        council
            .run(&format!("person town {id}"))
            .refused(&["nobody has the id"]);
        council.verified("town");
        council.restart();
    }

    let seat = index + 1;
    let substitute = format!("substitute town --term 1 --seat {seat} --reason moved");
    assert_eq!(council.ids(&substitute).len(), 1);
    council.ok("draw town --term 2");
    council.verified("town");

    let log = council.read("daemon.log");
    assert_lacks(&log, "resident-");
    assert_lacks(&log, "Surname");
}

#[test]
fn renewing_passes_over_those_who_served_and_a_refused_renewal_changes_nothing() {
    let council = Council::start();
    council.found("panel_size = 10\nterms = 1", 20);
    council.ok("commit town");
    let first = council.ids("draw town --term 1");
    council.run("commit town").refused(&["allot renew"]);

    council.ok("renew town --cooling-off 1");
    let second = council.ids("draw town --term 1");
    let served: BTreeSet<_> = first.iter().chain(&second).collect();
    assert_eq!(served.len(), 20);

    let checkpoint = council.ok("checkpoint town");
    council
        .run("renew town --cooling-off 2")
        .refused(&["only 0 eligible"]);
    assert_eq!(council.ok("checkpoint town"), checkpoint);

    council.ok("renew town");
    assert_eq!(first.len(), 10);
    assert_eq!(council.ids("draw town --term 1 --cycle 1"), first);
    assert_contains(&council.verified("town"), "3 plans, 2 panels");
}
