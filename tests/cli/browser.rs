//! The dashboard and the minutes in headless Chromium, driven by `tests/browser/check.js`.
//!
//! Needs `chromium` and `node` on the path, and `npm ci --prefix tests/browser`.

use std::env;
use std::path::PathBuf;

use crate::common::{Council, assert_starts_with, project_path, register, run, settings};

const HOSTILE_LABEL: &str = "<script>alert(1)</script>";

#[test]
#[ignore = "needs Chromium, node and `npm ci --prefix tests/browser`"]
fn the_dashboard_is_accessible_keeps_text_as_text_and_its_commands_verify() {
    let chromium = find_chromium();
    let council = Council::start();
    create_eventful_town(&council);
    create_unfinished_assemblies(&council);
    council.ok("report town --format html --output minutes.html");

    let mut check = council.program("node");
    check
        .arg(project_path("tests/browser/check.js"))
        .env("CHROMIUM", chromium)
        .env("MINUTES", council.path("minutes.html"))
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN", council.read("data/admin.token").trim())
        .env("ASSEMBLY", "town")
        .env("HOSTILE_LABEL", HOSTILE_LABEL);
    let commands = run(&mut check).ok();

    assert_eq!(commands.lines().count(), 2, "{commands}");
    for command in commands.lines() {
        assert_starts_with(command, "allot verify town.bundle --key ");
        council.ok(command.trim_start_matches("allot "));
    }
}

fn find_chromium() -> PathBuf {
    let path = env::var_os("PATH").unwrap_or_default();
    for name in ["chromium", "chromium-browser"] {
        for folder in env::split_paths(&path) {
            let program = folder.join(format!("{name}{}", env::consts::EXE_SUFFIX));
            if program.is_file() {
                return program;
            }
        }
    }
    panic!("this test needs Chromium on the path");
}

/// An abandoned cycle, then overlapping terms with a small group, awkward labels and a wave of
/// invitations.
fn create_eventful_town(council: &Council) {
    let people = register(1..=700)
        .replace("Westmoor", HOSTILE_LABEL)
        .replace("Eastbank", &"Llanfair".repeat(40))
        .replacen("Southfield", "الجزيرة", 25);
    let lines = "panel_size = 8\nterms = 5\nserves = 2";
    council.write("town.csv", people);
    council.write("town.toml", settings(lines));
    council.ok("create town.toml");
    council.ok("enroll town town.csv");

    council.ok("commit town");
    council.ok("draw town --term 1");
    council.ok(&format!("abandon town --reason '{HOSTILE_LABEL}'"));

    council.ok("renew town");
    for term in 1..=3 {
        council.ok(&format!("draw town --term {term}"));
    }

    let invited = council.ids("invite town --term 3 --letters-per-seat 3");
    let mut replies = String::from("id,reply\n");
    for id in invited.iter().step_by(4) {
        replies += &format!("{id},accepted\n");
    }
    council.write("replies.csv", replies);
    council.ok("replies town --term 3 replies.csv");
    council.ok("close-wave town --term 3");
}

/// An empty draft with the longest name, and a scheduled assembly that waits for its dice.
fn create_unfinished_assemblies(council: &Council) {
    let create = |name: &str, lines: &str| {
        let renamed = settings(lines).replace("\"town\"", &format!("\"{name}\""));
        council.write("other.toml", renamed);
        council.ok("create other.toml");
    };

    create(&"w".repeat(64), "panel_size = 8\nterms = 3");

    let scheduled = "panel_size = 4\nterms = 20\nentropy = 'ceremony'\n\
                     [schedule]\nfirst = '2127-03-01T09:00'\n\
                     time_zone = 'Europe/Brussels'\nevery = '6 months'";
    create("waiting", scheduled);
    council.ok("enroll waiting town.csv");
    council.ok("commit waiting --ceremony 'The mayor throws twenty dice in the market square'");
}
