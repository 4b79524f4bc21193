//! What is refused on the way through a cycle. Each refusal names its cause and its cure, and
//! changes nothing.

use std::fs;

use crate::common::{ClosedPort, Council, SERVE, register, settings};

/// A town that is not committed, and has 20 people for 30 seats.
fn draft() -> Council {
    let council = Council::start();
    council.found("panel_size = 10\nterms = 3", 20);
    council
}

#[track_caller]
fn assert_refused_without_change(council: &Council, line: &str, says: &[&str]) {
    let state = || ["checkpoint town", "list", "register town"].map(|query| council.ok(query));
    let before = state();

    council.run(line).refused(says);

    assert_eq!(state(), before, "{line}");
}

#[test]
fn a_draft_refuses_what_it_is_not_ready_for() {
    let council = draft();
    let refused = |line, says: &[&str]| assert_refused_without_change(&council, line, says);

    refused("commit town", &["30 seats", "only 20"]);
    refused(
        "draw town --term 1",
        &["not committed", "allot commit town"],
    );
    refused("create town.toml", &["already exists"]);
    refused(
        "status village",
        &["no assembly named \"village\"", "allot list"],
    );
    refused("renew town", &["not committed"]);
}

#[test]
fn faulty_settings_create_nothing() {
    let council = draft();
    for (lines, says) in [
        ("panel_sizes = [4, 0]", "panel_sizes"),
        ("panel_size = 4\nterms = 2\nmetod = \"lot\"", "method"),
    ] {
        council.write("bad.toml", settings(lines).replace("town", "other"));

        assert_refused_without_change(&council, "create bad.toml", &[says]);
    }
}

#[test]
fn a_faulty_register_enrolls_nobody() {
    let council = draft();
    let refused = |file: String, says: &[&str]| {
        council.write("bad.csv", file);
        assert_refused_without_change(&council, "enroll town bad.csv", says);
    };
    let newcomers = register(21..=40);

    refused(
        newcomers.replace("district", "distrct"),
        &["district", "distrct"],
    );
    refused(
        format!("{newcomers}resident-0021,Other,Street,Eastbank,50\n"),
        &["resident-0021"],
    );
    refused(
        format!("{newcomers}resident-0001,Other,Street,Eastbank,50\n"),
        &["resident-0001", "already enrolled", "--update"],
    );
}

#[test]
fn a_faulty_change_to_a_person_is_not_made() {
    let council = draft();
    let refused = |line, says: &[&str]| assert_refused_without_change(&council, line, says);

    refused("update town resident-0001 age=old", &["age", "old"]);
    refused(
        "update town resident-0001 height=2",
        &["no column \"height\""],
    );
    refused("withdraw town resident-0001 nobody", &["nobody"]);
}

#[test]
fn a_second_daemon_on_one_directory_is_refused() {
    assert_refused_without_change(&draft(), SERVE, &["another allot daemon"]);
}

#[test]
fn a_daemon_that_cannot_be_reached_is_named_as_the_cause() {
    let closed_port = ClosedPort::reserve();
    let line = format!("status town --server {}", closed_port.url());

    assert_refused_without_change(&draft(), &line, &["cannot reach the daemon", "allot serve"]);
}

#[test]
fn a_running_cycle_refuses_what_is_out_of_turn() {
    let council = draft();
    council.write("town.toml", settings("panel_size = 5\nterms = 3"));
    council.ok("configure town.toml");
    council.ok("commit town");
    council.write("town.toml", settings("panel_size = 6\nterms = 3"));
    let refused = |line, says: &[&str]| assert_refused_without_change(&council, line, says);

    refused("commit town", &["already committed"]);
    refused("renew town", &["already committed", "allot abandon"]);
    refused("draw town --term 2", &["term 1 of 3 is next", "--term 1"]);
    refused("draw town --term 0", &["term 1 of 3 is next"]);
    refused("panel town --term 1", &["has not been released"]);
    refused("configure town.toml", &["committed for the running cycle"]);
    council.run("draw town").exited_with(2);
}

#[test]
fn a_directory_of_a_newer_format_is_refused_untouched() {
    let council = Council::stopped();
    fs::create_dir(council.path("data")).unwrap();
    council.write("data/format", "allot data format 3\n");

    council.run(SERVE).refused(&["format 3", "newer allot"]);

    assert_eq!(fs::read_dir(council.path("data")).unwrap().count(), 1);
}
