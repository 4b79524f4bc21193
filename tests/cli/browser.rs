//! The dashboard and the minutes in headless Chromium, driven by `tests/browser/check.js`.
//!
//! Needs `chromium` and `node` on the path, and `npm ci --prefix tests/browser`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Council, column, needs, register, run, settings};

const HOSTILE_LABEL: &str = "<script>alert(1)</script>";

#[test]
fn the_dashboard_is_accessible_keeps_text_as_text_and_its_commands_verify() {
    let tools = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/browser");
    let chromium = on_path(&["chromium", "chromium-browser"]);
    if !(needs(chromium.is_some(), "chromium")
        && needs(on_path(&["node"]).is_some(), "node")
        && needs(
            tools.join("node_modules").exists(),
            "tests/browser/node_modules (npm ci --prefix tests/browser)",
        ))
    {
        return;
    }
    let council = Council::start();
    eventful_town(&council);
    unfinished_assemblies(&council);
    council.ok("report town --format html --output minutes.html");

    let mut check = Command::new("node");
    check
        .arg(tools.join("check.js"))
        .current_dir(council.path("."));
    check
        .env("CHROMIUM", chromium.unwrap())
        .env("MINUTES", council.path("minutes.html"));
    check
        .env("ALLOT_SERVER", &council.url)
        .env("ALLOT_TOKEN", council.read("data/admin.token").trim());
    check
        .env("ASSEMBLY", "town")
        .env("HOSTILE_LABEL", HOSTILE_LABEL);
    let commands = run(&mut check).ok();

    assert_eq!(commands.lines().count(), 2, "{commands}");
    for command in commands.lines() {
        assert!(
            command.starts_with("allot verify town.bundle --key "),
            "{command}"
        );
        council.ok(command.trim_start_matches("allot "));
    }
}

fn on_path(names: &[&str]) -> Option<PathBuf> {
    let path = std::env::var_os("PATH")?;
    let files = names
        .iter()
        .map(|name| format!("{name}{}", std::env::consts::EXE_SUFFIX));
    files
        .flat_map(|file| std::env::split_paths(&path).map(move |folder| folder.join(&file)))
        .find(|it| it.is_file())
}

/// An abandoned cycle, then overlapping terms with a small group, awkward labels and a wave of invitations.
fn eventful_town(council: &Council) {
    let people = register(1..=700)
        .replace("Westmoor", HOSTILE_LABEL)
        .replace("Eastbank", &"Llanfair".repeat(40));
    council.write("town.csv", people.replacen("Southfield", "الجزيرة", 25));
    council.write(
        "town.toml",
        settings("panel_size = 8\nterms = 5\nserves = 2"),
    );
    for line in [
        "create town.toml",
        "enroll town town.csv",
        "commit town",
        "draw town --term 1",
    ] {
        council.ok(line);
    }
    council.ok(&format!("abandon town --reason '{HOSTILE_LABEL}'"));
    council.ok("renew town");
    for term in 1..=3 {
        council.ok(&format!("draw town --term {term}"));
    }
    let invited = column(
        &council.ok("invite town --term 3 --letters-per-seat 3 --format csv"),
        "id",
    );
    let accepted: String = invited
        .iter()
        .step_by(4)
        .map(|id| format!("{id},accepted\n"))
        .collect();
    council.write("replies.csv", format!("id,reply\n{accepted}"));
    council.ok("replies town --term 3 replies.csv");
    council.ok("close-wave town --term 3");
}

/// An empty draft with the longest name, and a scheduled assembly that waits for its dice.
fn unfinished_assemblies(council: &Council) {
    let create = |name: &str, lines: &str| {
        council.write(
            "other.toml",
            settings(lines).replace("\"town\"", &format!("\"{name}\"")),
        );
        council.ok("create other.toml");
    };
    create(&"w".repeat(64), "panel_size = 8\nterms = 3");
    let schedule = "[schedule]\nfirst = \"2127-03-01T09:00\"\ntime_zone = \"Europe/Brussels\"\nevery = \"6 months\"";
    create(
        "waiting",
        &format!("panel_size = 4\nterms = 20\nentropy = \"ceremony\"\n{schedule}"),
    );
    council.ok("enroll waiting town.csv");
    council.ok("commit waiting --ceremony 'The mayor throws twenty dice in the market square'");
}
