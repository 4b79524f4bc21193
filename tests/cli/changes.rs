//! Changing the settings of an assembly that has begun.

use std::fmt::Write;
use std::fs;

use crate::common::{Council, assert_contains, assert_lacks, project_path, register, run};

const AGES: &str = r#"
name = "town"
id_column = "id"
panel_size = 8
method = "rolling"

[eligibility]
min_age = 16

[[feature]]
column = "born"
kind = "age"
bands = [25, 45, 65]
"#;

/// Residents 1 to 200, with years of birth and no other column that the first settings read. Every
/// tenth is a baby.
fn extract_with_births() -> String {
    let mut file = String::from("id,name,born\n");
    for number in 1..=200 {
        let year = if number % 10 == 0 {
            2199
        } else {
            1900 + number % 90
        };
        writeln!(file, "resident-{number:04},Surname{number:04},{year}").unwrap();
    }
    file
}

fn after_a_rolling_term() -> Council {
    let council = Council::start();
    council.found("panel_size = 6\nmethod = 'rolling'", 210);
    council.ok("commit town");
    council.ok("draw town --term 1");

    council.write("ages.toml", AGES);
    council.write("births.csv", extract_with_births());
    council
}

#[test]
fn a_dry_run_shows_what_would_change_and_changes_nothing() {
    let council = after_a_rolling_term();
    let checkpoint = council.ok("checkpoint town");

    let shown = council.ok("configure ages.toml --register births.csv --dry-run");

    for says in [
        "Dry run",
        "panel_size goes from 6 to 8",
        "\"district\" is removed",
        "\"born\" is added, as an age with bands [25, 45, 65]",
        "180 people, against 210 before; 0 newly, and 30 no longer",
        "10 left",
    ] {
        assert_contains(&shown, says);
    }
    assert_eq!(council.ok("checkpoint town"), checkpoint);
    assert_lacks(&council.csv("register town"), "born");
}

#[test]
fn a_new_extract_comes_in_with_the_settings_that_need_it_and_survives_a_restore() {
    let council = after_a_rolling_term();
    let first_panel = council.ids("draw town --term 1");
    council
        .run("configure ages.toml")
        .refused(&["\"born\"", "--register"]);

    council.ok("configure ages.toml --register births.csv");
    let second_panel = council.ids("draw town --term 2");
    assert_eq!(second_panel.len(), 8);
    assert_contains(&council.ok("summary town"), "65 and over");
    council.ok("backup --output town.backup");

    let mut spare = Council::stopped();
    fs::copy(council.path("town.backup"), spare.path("town.backup")).unwrap();
    spare.write("latest", council.ok("checkpoint town"));
    spare.ok("restore town.backup --data data --checkpoint latest");
    spare.restart();

    assert_eq!(spare.ids("draw town --term 1"), first_panel);
    assert_eq!(spare.ids("draw town --term 2"), second_panel);
    assert_contains(&spare.ok("report town --shares"), "65 and over");
    spare.ok(&format!(
        "substitute town {} --reason resigned",
        first_panel[0]
    ));
    spare.ok("draw town --term 3");
    spare.verified("town");

    for (term, says) in [(1, "Northgate"), (2, "on record is 1901.")] {
        spare.ok(&format!(
            "receipt town resident-0001 --term {term} --output {term}.receipt"
        ));
        assert_contains(&spare.ok(&format!("verify {term}.receipt")), says);
    }
}

#[test]
fn whoever_has_an_empty_cell_in_a_new_column_can_still_be_changed() {
    let council = after_a_rolling_term();
    let lines: Vec<String> = register(1..=210).lines().map(str::to_owned).collect();
    let mut extract = format!("{},school\n{},\n", lines[0], lines[1]);
    for line in &lines[2..] {
        writeln!(extract, "{line},trade").unwrap();
    }
    council.write("schools.csv", extract);
    council.ok("enroll town schools.csv --replace");

    let school = "[[feature]]\ncolumn = 'school'\nkind = 'category'";
    council.write("more.toml", council.read("town.toml") + school);
    let configured = council.run("configure more.toml").exited_with(0);

    assert_contains(&configured.err, "school");
    council.ok("update town resident-0001 name=Married");
}

#[test]
fn check_and_simulate_count_ages_on_each_terms_day() {
    let council = Council::stopped();
    let schedule = "[schedule]\nfirst = '2030-03-01T09:00'\ntime_zone = 'UTC'\nevery = '1 year'";
    council.write("ages.toml", format!("{AGES}{schedule}"));
    let rows = (0..600).map(|number| format!("{number},{}-06-01\n", 1960 + number % 60));
    council.write("town.csv", format!("id,born\n{}", String::from_iter(rows)));

    // Those born from 2005 to 2013 are from 16 to 24 on that day.
    assert_contains(
        &council.csv("check ages.toml town.csv"),
        "born,under 25,90,",
    );
    council.ok("simulate ages.toml town.csv --terms 20 --draws 2");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_independent_verifier_follows_a_change() {
    let council = Council::after_first_draw("");
    council.ok("draw town --term 2");
    council.ok("draw town --term 3");
    council.write(
        "other.toml",
        council.read("town.toml").replace("[30, 50, 70]", "[40]"),
    );
    council.ok("renew town --settings other.toml");
    council.verified("town");

    let mut python = council.program("python3");
    python.arg(project_path("examples/verify_public.py"));
    run(python.arg("public.bundle")).ok();
}
