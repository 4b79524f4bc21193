//! Whole cycles through the daemon.

use std::collections::BTreeSet;

use serde_json::json;

use crate::common::{
    Council, METHODS, allot, assert_contains, assert_starts_with, column, run, settings,
    shared_path,
};

#[test]
#[ignore = "needs ../shared"]
fn adult_runs_through_kills_with_its_panels_unchanged() {
    let council = with_real_register("adult", "data/census/adult.csv");
    assert_runs_through_kills(council, "adult", &[24; 10]);
}

#[test]
#[ignore = "needs ../shared"]
fn chile_runs_through_kills_with_its_panels_unchanged() {
    let council = with_real_register("chile", "data/surveys/chile_1988.csv");
    assert_runs_through_kills(council, "chile", &[30, 24, 24, 50, 24, 36]);
}

#[test]
fn a_made_up_town_runs_through_kills_with_its_panels_unchanged() {
    let council = Council::start();
    council.found("panel_sizes = [9, 6, 6, 12, 8]", 400);
    assert_runs_through_kills(council, "town", &[9, 6, 6, 12, 8]);
}

fn with_real_register(name: &str, register: &str) -> Council {
    let settings = shared_path(&format!("assemblies/{name}.toml"));
    let register = shared_path(register);

    let council = Council::start();
    council.ok(&format!("create '{settings}'"));
    council.ok(&format!("enroll {name} '{register}'"));
    council
}

/// Runs a whole cycle with panels of these sizes, and kills the daemon after every third term.
fn assert_runs_through_kills(mut council: Council, name: &str, sizes: &[usize]) {
    let draw = |term: usize| format!("draw {name} --term {term}");
    council.ok(&format!("commit {name}"));

    let mut panels = Vec::new();
    for term in 1..=sizes.len() {
        panels.push(council.csv(&draw(term)));
        if term % 3 == 1 {
            council.restart();
            let repeated: Vec<_> = (1..=term).map(|term| council.csv(&draw(term))).collect();
            assert_eq!(repeated, panels);
        }
    }

    let mut everybody = BTreeSet::new();
    for (panel, &size) in panels.iter().zip(sizes) {
        assert_starts_with(panel, "term,id,");
        let members = column(panel, "id");
        assert_eq!(members.len(), size);
        everybody.extend(members);
    }
    assert_eq!(everybody.len(), sizes.iter().sum::<usize>());

    council
        .run(&draw(sizes.len() + 1))
        .refused(&["the cycle is complete", "allot renew"]);
    let verdict = council.verified(name);
    assert_contains(&verdict, &format!("1 plan, {} panels", sizes.len()));
}

fn commit_and_draw(council: &Council, terms: u32) {
    council.ok("commit town");
    for term in 1..=terms {
        council.ok(&format!("draw town --term {term}"));
    }
}

#[test]
fn every_method_runs_through_the_daemon_and_the_verifier() {
    for method in METHODS {
        let council = Council::start();
        let lines = format!("panel_size = 7\nterms = 3\nmethod = '{method}'");
        council.found(&lines, 200);

        commit_and_draw(&council, 3);

        council.verified("town");
        let repeated = council.json("verify auditor.bundle");
        let panel = council.csv("panel town --term 2 --pseudonyms");
        let pseudonyms = column(&panel, "pseudonym");
        assert_eq!(repeated["panels"][1]["drawn"], json!(pseudonyms));

        let groups = council.ok("groups town");
        assert_eq!(groups.contains("inside"), method == "nested", "{groups}");
        assert_eq!(groups.contains(" chain "), method == "chain", "{groups}");
    }
}

#[test]
fn everybody_sits_once_when_there_are_as_many_seats_as_people() {
    let council = Council::start();
    council.found("panel_sizes = [1, 12, 7]", 20);

    commit_and_draw(&council, 3);

    let mut members = council.ids("panel town");
    members.sort();
    assert_eq!(members, column(&council.read("town.csv"), "id"));
    council.verified("town");
}

#[test]
fn counted_rows_stand_for_numbered_people() {
    let council = Council::start();
    let lines = "panel_size = 3\nterms = 2\ncount_column = 'people'\ncooling_off = 1";
    let register = "id,people,district,age\na,8,North,20\nb,0,North,40\nc,4,South,60\n";
    council.write("town.toml", settings(lines));
    council.write("town.csv", register);
    council.ok("create town.toml");
    council.ok("enroll town town.csv");

    let mut members = Vec::new();
    for begin_cycle in ["commit town", "renew town"] {
        council.ok(begin_cycle);
        members.extend(council.ids("draw town --term 1"));
        members.extend(council.ids("draw town --term 2"));
    }

    members.sort();
    let everybody = "a#1 a#2 a#3 a#4 a#5 a#6 a#7 a#8 c#1 c#2 c#3 c#4";
    assert_eq!(members, Vec::from_iter(everybody.split(' ')));
    council.verified("town");
}

#[test]
fn concurrent_releases_give_one_panel() {
    let council = Council::start();
    council.found("panel_size = 10\nterms = 2", 300);
    council.ok("commit town");

    let panels: BTreeSet<_> = std::thread::scope(|scope| {
        let clerks: Vec<_> = (0..8)
            .map(|_| scope.spawn(|| council.csv("draw town --term 1")))
            .collect();
        clerks
            .into_iter()
            .map(|clerk| clerk.join().unwrap())
            .collect()
    });

    assert_eq!(panels.len(), 1);
    assert_eq!(council.csv("log town").matches(",released,").count(), 1);
}

#[test]
fn a_report_measures_released_terms_only() {
    let council = Council::start();
    council.found("panel_size = 14\nterms = 4", 700);
    council.ok("commit town");
    assert_eq!(council.json("report town")["bodies"], json!([]));

    let panel = council.csv("draw town --term 1");
    let report = council.json("report town");

    let bodies = report["bodies"].as_array().unwrap();
    for body in bodies {
        assert_eq!(body["term"], 1);
        assert_eq!(body["members"], 14);
    }

    let shares = bodies[0]["shares"].as_array().unwrap();
    let northgate = shares
        .iter()
        .find(|share| share["value"] == "Northgate")
        .unwrap();
    assert_eq!(northgate["due"], json!(6.0));
    assert_eq!(northgate["seats"], panel.matches("Northgate").count());

    assert_eq!(bodies[1]["promisedPrf"], json!(10.0));
    assert_eq!(report["chances"]["committed"], json!(0.08));
    assert_contains(&council.ok("report town"), "trusting the operator");
}

#[test]
fn the_demo_tells_its_story_in_one_screen() {
    let story = run(allot().arg("demo")).ok();

    for words in ["was killed", "plain lot", "Verified offline"] {
        assert_contains(&story, words);
    }
    assert!(story.lines().count() <= 24, "{story}");
    for line in story.lines() {
        assert!(line.chars().count() <= 100, "{line}");
    }
}
