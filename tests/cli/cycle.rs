//! Whole cycles through the daemon, and what it refuses on the way.

use std::collections::BTreeSet;

use crate::common::{Council, allot, column, register, run, settings, shared};

fn run_real_register(name: &str, register: &str, sizes: &[usize]) {
    let Some((settings, register)) =
        shared(&format!("assemblies/{name}.toml")).zip(shared(register))
    else {
        return;
    };
    let mut council = Council::start();
    council.ok(&format!("create '{settings}'"));
    council.ok(&format!("enroll {name} '{register}'"));
    council.ok(&format!("commit {name}"));
    let draw = |council: &Council, term: usize| {
        council.ok(&format!("draw {name} --term {term} --format csv"))
    };
    let mut panels = Vec::new();
    for term in 1..=sizes.len() {
        panels.push(draw(&council, term));
        if term % 3 == 1 {
            council.restart();
            assert_eq!(
                (1..=term)
                    .map(|term| draw(&council, term))
                    .collect::<Vec<_>>(),
                panels
            );
        }
    }
    assert!(panels.iter().all(|panel| panel.starts_with("term,id,")));
    assert_eq!(
        panels
            .iter()
            .map(|panel| column(panel, "id").len())
            .collect::<Vec<_>>(),
        sizes
    );
    assert_eq!(
        panels
            .iter()
            .flat_map(|panel| column(panel, "id"))
            .collect::<BTreeSet<_>>()
            .len(),
        sizes.iter().sum::<usize>()
    );
    council
        .run(&format!("draw {name} --term {}", sizes.len() + 1))
        .refused(&["the cycle is complete", "allot renew"]);
    assert!(
        council
            .verified(name)
            .contains(&format!("1 plan, {} panels", sizes.len()))
    );
}

#[test]
fn adult_runs_through_kills_with_its_panels_unchanged() {
    run_real_register("adult", "data/census/adult.csv", &[24; 10]);
}

#[test]
fn chile_runs_through_kills_with_its_panels_unchanged() {
    run_real_register(
        "chile",
        "data/surveys/chile_1988.csv",
        &[30, 24, 24, 50, 24, 36],
    );
}

#[test]
fn every_method_runs_through_the_daemon_and_the_verifier() {
    for method in ["lot", "federated", "nested", "chain", "even", "steady"] {
        let council = Council::start();
        council.found(
            &format!("panel_size = 7\nterms = 3\nmethod = \"{method}\""),
            200,
        );
        council.ok("commit town");
        (1..=3).for_each(|term| drop(council.ok(&format!("draw town --term {term}"))));
        council.verified("town");
        let repeated = council.json("verify auditor.bundle");
        let pseudonyms = column(
            &council.ok("panel town --term 2 --pseudonyms --format csv"),
            "pseudonym",
        );
        assert_eq!(
            repeated["panels"][1]["drawn"],
            serde_json::json!(pseudonyms)
        );
        let groups = council.ok("groups town");
        assert_eq!(
            (groups.contains("inside"), groups.contains(" chain ")),
            (method == "nested", method == "chain"),
            "{groups}"
        );
    }
}

#[test]
fn everybody_sits_once_when_there_are_as_many_seats_as_people() {
    let council = Council::start();
    council.found("panel_sizes = [1, 12, 7]", 20);
    council.ok("commit town");
    (1..=3).for_each(|term| drop(council.ok(&format!("draw town --term {term}"))));
    let mut ids = column(&council.ok("panel town --format csv"), "id");
    ids.sort();
    assert_eq!(ids, column(&council.read("town.csv"), "id"));
    council.verified("town");
}

#[test]
fn counted_rows_stand_for_numbered_people() {
    let council = Council::start();
    council.write(
        "town.toml",
        settings("panel_size = 3\nterms = 2\ncount_column = \"people\"\ncooling_off = 1"),
    );
    council.write(
        "town.csv",
        "id,people,district,age\na,8,North,20\nb,0,North,40\nc,4,South,60\n",
    );
    ["create town.toml", "enroll town town.csv", "commit town"]
        .iter()
        .for_each(|line| drop(council.ok(line)));
    let cycle = || {
        [1, 2]
            .map(|term| {
                column(
                    &council.ok(&format!("draw town --term {term} --format csv")),
                    "id",
                )
            })
            .concat()
    };
    let mut ids = cycle();
    council.ok("renew town");
    ids.extend(cycle());
    ids.sort();
    assert_eq!(
        ids,
        [
            "a#1", "a#2", "a#3", "a#4", "a#5", "a#6", "a#7", "a#8", "c#1", "c#2", "c#3", "c#4"
        ]
    );
    council.verified("town");
}

#[test]
fn concurrent_releases_give_one_panel() {
    let council = Council::start();
    council.found("panel_size = 10\nterms = 2", 300);
    council.ok("commit town");
    let panels: BTreeSet<_> = std::thread::scope(|scope| {
        let racers: Vec<_> = (0..8)
            .map(|_| scope.spawn(|| council.ok("draw town --term 1 --format csv")))
            .collect();
        racers
            .into_iter()
            .map(|racer| racer.join().unwrap())
            .collect()
    });
    assert_eq!(panels.len(), 1);
    assert_eq!(
        council
            .ok("log town --format csv")
            .matches(",released,")
            .count(),
        1
    );
}

#[test]
fn each_refusal_names_cause_and_cure_and_changes_nothing() {
    let council = Council::start();
    council.found("panel_size = 10\nterms = 3", 20);
    let refused = |line: &str, says: &[&str]| {
        let state = || {
            (
                council.ok("checkpoint town"),
                council.ok("list"),
                council.ok("register town"),
            )
        };
        let before = state();
        council.run(line).refused(says);
        assert_eq!(state(), before, "{line}");
    };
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
    for (lines, says) in [
        ("panel_sizes = [4, 0]", "panel_sizes"),
        ("panel_size = 4\nterms = 2\nmetod = \"lot\"", "method"),
    ] {
        council.write("bad.toml", settings(lines).replace("town", "other"));
        refused("create bad.toml", &[says]);
    }
    council.write("bad.csv", register(21..=40).replace("district", "distrct"));
    refused("enroll town bad.csv", &["district", "distrct"]);
    council.write(
        "bad.csv",
        register(21..=40) + "resident-0021,Other,Street,Eastbank,50\n",
    );
    refused("enroll town bad.csv", &["resident-0021"]);
    council.write(
        "bad.csv",
        register(21..=40) + "resident-0001,Other,Street,Eastbank,50\n",
    );
    refused(
        "enroll town bad.csv",
        &["resident-0001", "already enrolled", "--update"],
    );
    refused("update town resident-0001 age=old", &["age", "old"]);
    refused(
        "update town resident-0001 height=2",
        &["no column \"height\""],
    );
    refused("withdraw town resident-0001 nobody", &["nobody"]);
    refused(
        "serve --data data --listen 127.0.0.1:0",
        &["another allot daemon"],
    );
    refused(
        "status town --server http://127.0.0.1:1",
        &["cannot reach the daemon", "allot serve"],
    );

    council.write("town.toml", settings("panel_size = 5\nterms = 3"));
    council.ok("configure town.toml");
    council.ok("commit town");
    refused("commit town", &["already committed"]);
    refused("renew town", &["already committed", "allot abandon"]);
    refused("draw town --term 2", &["term 1 of 3 is next", "--term 1"]);
    refused("draw town --term 0", &["term 1 of 3 is next"]);
    refused("panel town --term 1", &["has not been released"]);
    council.write("town.toml", settings("panel_size = 6\nterms = 3"));
    refused("configure town.toml", &["committed for the running cycle"]);
    assert_eq!(council.run("draw town").code, Some(2));
}

#[test]
fn a_directory_of_a_newer_format_is_refused_untouched() {
    let council = Council::stopped();
    std::fs::create_dir(council.path("data")).unwrap();
    council.write("data/format", "allot data format 2\n");
    council
        .run("serve --data data --listen 127.0.0.1:0")
        .refused(&["format 2", "newer allot"]);
    assert_eq!(std::fs::read_dir(council.path("data")).unwrap().count(), 1);
}

#[test]
fn a_report_measures_released_terms_only() {
    let council = Council::start();
    council.found("panel_size = 14\nterms = 4", 700);
    council.ok("commit town");
    assert_eq!(council.json("report town")["bodies"], serde_json::json!([]));
    let panel = council.ok("draw town --term 1 --format csv");
    let report = council.json("report town");
    assert!(
        report["bodies"]
            .as_array()
            .unwrap()
            .iter()
            .all(|body| body["term"] == 1 && body["members"] == 14)
    );
    let share = report["bodies"][0]["shares"]
        .as_array()
        .unwrap()
        .iter()
        .find(|share| share["value"] == "Northgate")
        .unwrap();
    assert_eq!(
        (&share["due"], &share["seats"]),
        (&6.0.into(), &panel.matches("Northgate").count().into())
    );
    assert_eq!(
        (
            &report["bodies"][1]["promisedPrf"],
            &report["chances"]["committed"]
        ),
        (&10.0.into(), &0.08.into())
    );
    assert!(council.ok("report town").contains("trusting the operator"));
}

#[test]
fn the_demo_tells_its_story_in_one_screen() {
    let story = run(allot().arg("demo")).ok();
    assert!(
        story.contains("was killed")
            && story.contains("plain lot")
            && story.contains("Verified offline"),
        "{story}"
    );
    assert!(
        story.lines().count() <= 24 && story.lines().all(|line| line.chars().count() <= 100),
        "{story}"
    );
}
