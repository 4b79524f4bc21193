//! The account in reports, the warning when a cycle ends early, and members who still sit.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde_json::Value;

use crate::common::{Council, METHODS, assert_contains, assert_lacks, column, register, settings};
use crate::fixtures::with_fixture;

/// Seats due and held, by feature and value.
type Sums = BTreeMap<(String, String), (f64, f64)>;

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn add(sums: &mut Sums, row: &Value, held: &str) {
    let name = (row["feature"].to_string(), row["value"].to_string());
    let sum = sums.entry(name).or_default();
    sum.0 += row["due"].as_f64().unwrap();
    sum.1 += row[held].as_f64().unwrap();
}

fn seats_off(sums: &Sums) -> f64 {
    let gaps = sums.values().map(|(due, held)| (due - held).abs());
    gaps.fold(0.0, f64::max)
}

/// Each cycle's account must be the sum of the panels that the reports list up to then.
#[track_caller]
fn assert_accounts_add_up_the_panels(council: &Council, cycles: usize) {
    let mut expected = Sums::new();
    let mut history = Vec::new();

    for cycle in 1..=cycles {
        let report = council.json(&format!("report town --cycle {cycle}"));

        // A seated panel is listed after the drawn one, and takes its place.
        let bodies = items(&report["bodies"]).iter();
        let panels = bodies.filter(|body| body["kind"] == "BODY_KIND_PANEL");
        let by_term = BTreeMap::from_iter(panels.map(|body| (body["term"].as_u64(), body)));
        for panel in by_term.values() {
            for share in items(&panel["shares"]) {
                add(&mut expected, share, "seats");
            }
            history.push(seats_off(&expected));
        }

        let mut found = Sums::new();
        for balance in items(&report["account"]["balances"]) {
            add(&mut found, balance, "held");
        }
        assert!(found.keys().eq(expected.keys()), "cycle {cycle}");
        for (found, expected) in found.values().zip(expected.values()) {
            assert!((found.0 - expected.0).abs() + (found.1 - expected.1).abs() < 1e-5);
        }

        let points = items(&report["account"]["history"]);
        assert_eq!(points.len(), history.len());
        for (point, expected) in points.iter().zip(&history) {
            assert!((point["seatsOff"].as_f64().unwrap() - expected).abs() < 1e-5);
        }
    }
}

#[test]
fn an_assembly_from_before_there_was_an_account_has_one() {
    let mut council = with_fixture(1);
    council.ok("token recover --data data");
    council.restart();
    assert_accounts_add_up_the_panels(&council, METHODS.len());

    council.ok("announce town --term 3 --ceremony Dice");
    council.ok("randomness town --outcome 654321");
    let seated = council.ids("panel town --term 2 --seated");
    let leaver = seated.iter().rfind(|id| !id.is_empty()).unwrap();
    council.ok(&format!("substitute town {leaver} --reason moved"));
    assert_accounts_add_up_the_panels(&council, METHODS.len());
}

#[test]
fn the_account_leads_the_report_and_follows_a_change_to_an_earlier_term() {
    let council = Council::after_first_draw("method = 'lot'");
    council.write("more.csv", register(301..=340));
    council.ok("enroll town more.csv");
    council.ok("draw town --term 2");
    assert_accounts_add_up_the_panels(&council, 1);

    let invited = council.ids("invite town --term 1 --letters-per-seat 1");
    council.write(
        "replies.csv",
        format!("id,reply\n{},accepted\n", invited[0]),
    );
    council.ok("replies town --term 1 replies.csv");
    council.ok("close-wave town --term 1");
    assert_accounts_add_up_the_panels(&council, 1);

    let text = council.ok("report town");
    let lead = text.lines().nth(2).unwrap();
    assert_contains(lead, "seats off, after 2 terms and 7 seats");

    let held = column(&council.csv("report town --account"), "held");
    let held: u32 = held.iter().map(|seats| seats.parse::<u32>().unwrap()).sum();
    assert_eq!(held, 2 * 7);
}

/// The small group is due one seat in ten terms, which `steady` keeps for the middle of the cycle.
fn town_with_a_small_group(method: &str) -> Council {
    let mut people = String::from("id,district,age\n");
    for number in 0..1_200 {
        let district = match number {
            0..5 => "Island",
            _ => ["North", "South"][number % 2],
        };
        writeln!(people, "{number},{district},40").unwrap();
    }

    let council = Council::start();
    council.found(
        &format!("panel_size = 24\nterms = 10\nmethod = '{method}'"),
        1,
    );
    council.write("town.csv", people);
    council.ok("enroll town town.csv --replace --yes");
    council.ok("commit town");
    council.ok("draw town --term 1");
    council.ok("draw town --term 2");
    council
}

#[test]
fn ending_a_steady_cycle_early_names_who_loses() {
    let council = town_with_a_small_group("steady");
    let loses = "after 2 of its 10 terms, leaves these groups short: district Island (owed 0.20";
    assert_contains(
        &council.json("report town")["earlyEndWarning"].to_string(),
        loses,
    );

    for line in ["abandon town --reason Moved", "renew town"] {
        let warning = council.run(line).exited_with(0).err;
        assert_contains(&warning, loses);
        assert_contains(&warning, "rolling");
    }
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs script"]
fn on_a_terminal_ending_early_asks_first() {
    use crate::common::{BINARY, run};

    let council = town_with_a_small_group("steady");
    let abandon = format!("'{BINARY}' abandon town --reason Moved");

    for (answer, code, stage) in [("n\n", 1, "STAGE_RUNNING"), ("y\n", 0, "STAGE_ABANDONED")] {
        council.write("answer", answer);
        let mut script = council.program("script");
        script
            .args(["--quiet", "--return", "--command", &abandon, "/dev/null"])
            .stdin(std::fs::File::open(council.path("answer")).unwrap())
            .env("SHELL", "/bin/sh")
            .env("ALLOT_SERVER", &council.url)
            .env("ALLOT_TOKEN_FILE", "data/admin.token")
            .env_remove("ALLOT_TOKEN");

        let shown = run(&mut script).exited_with(code).out;
        assert_eq!(shown.matches("district Island").count(), 1, "{shown}");
        assert_eq!(council.json("status town")["stage"], stage);
    }
}

#[test]
fn a_method_with_equal_chances_in_each_term_ends_early_without_a_warning() {
    let council = town_with_a_small_group("lot");

    let ran = council.run("abandon town --reason Moved").exited_with(0);
    assert_lacks(&ran.err, "warning");
}

#[test]
fn advice_to_renew_early_says_what_it_costs() {
    let council = town_with_a_small_group("steady");
    council.write("more.csv", register(1..=600));
    council.ok("enroll town more.csv");

    let report = council.ok("report town");
    assert_contains(&report, "only with `method = \"rolling\"`");
    assert_contains(&report, "short: district Island");
}

#[test]
fn members_who_still_sit_are_not_counted_as_drawable() {
    let council = Council::start();
    council.found("panel_size = 8\nterms = 2\nserves = 3", 16);
    council.ok("commit town");
    council.ok("draw town --term 1");
    council.ok("draw town --term 2");

    let says = [
        "8 seats up to term 1",
        "16 of the 16 eligible people still sit",
    ];
    council.run("renew town").refused(&says);

    // Eight more are just enough: by the second term, the first panel has left.
    council.write("more.csv", register(17..=24));
    council.ok("enroll town more.csv");
    council.ok("renew town");

    let report = council.json("report town");
    assert_eq!(report["people"], "8");
    assert_eq!(report["stillSitting"], "16");
    assert_eq!(report["chances"]["committed"], 1.0);

    council.ok("draw town --term 1");
    council.ok("draw town --term 2");
    council.verified("town");
}

#[test]
fn a_long_rolling_cycle_is_reported_by_its_account_and_its_last_panels() {
    let council = Council::start();
    council.found("panel_size = 4\nmethod = 'rolling'", 200);
    council.ok("commit town");
    for term in 1..=22 {
        council.ok(&format!("draw town --term {term}"));
        if term == 20 {
            assert_accounts_add_up_the_panels(&council, 1);
        }
    }

    let report = council.json("report town");
    let terms = items(&report["bodies"])
        .iter()
        .map(|body| body["term"].as_u64().unwrap());
    assert!(terms.eq(3..=22));
    assert_eq!(items(&report["account"]["history"]).len(), 22);

    assert_contains(
        &council.ok("report town"),
        "88 seats in 22 terms so far, with no last term",
    );
    assert_contains(&council.ok("report town --format html"), "22 panels drawn.");
    assert_contains(&council.ok("status town"), "Not shown: 5 earlier terms");
}

#[test]
fn renewing_with_rolling_after_an_early_end_keeps_what_is_owed_and_does_not_warn() {
    let council = town_with_a_small_group("steady");
    council.ok("abandon town --reason Moved");

    council.write("town.toml", settings("panel_size = 24\nmethod = 'rolling'"));
    let renewal = council
        .run("renew town --settings town.toml")
        .exited_with(0);
    assert_lacks(&renewal.err, "warning");

    let account = council.csv("report town --account");
    assert_contains(&account, "district,Island,5,0.2,0,0.2");
}
