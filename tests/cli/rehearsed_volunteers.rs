//! `simulate` with terms from volunteers, and their figures by the independent judge.

use std::fs;

use serde_json::Value;

use crate::common::{Council, assert_contains, assert_lacks, column, run, shared_path};

const SIMULATE: &str = "simulate settings.toml register.csv --seed 1";

const SETTINGS: &str = "
name = 'town'
id_column = 'id'
panel_size = 6

[volunteers]
letters = 200
tickets = 50

[[feature]]
column = 'area'
kind = 'category'

[[feature]]
column = 'school'
kind = 'category'
declared = true
shares = { basic = 2, degree = 1 }
";

/// A third live in the north, half have a degree, and a fifth are willing.
fn town(settings: &str) -> Council {
    let mut register = String::from("id,area,school,willing\n");
    for id in 0..600 {
        let area = if id % 3 == 0 { "north" } else { "south" };
        let school = if id % 2 == 0 { "degree" } else { "basic" };
        let willing = if id % 5 == 0 { "yes" } else { "no" };
        register += &format!("{id},{area},{school},{willing}\n");
    }

    let council = Council::stopped();
    council.write("settings.toml", settings);
    council.write("register.csv", register);
    council
}

#[test]
fn only_the_willing_sit_and_they_mirror_the_register_and_the_stated_shares() {
    let council = town(SETTINGS);
    let simulate = format!("{SIMULATE} --terms 4 --willing willing");

    let draws = council.csv(&simulate);

    let ids = Vec::from_iter(
        column(&draws, "id")
            .iter()
            .map(|id| id.parse::<u32>().unwrap()),
    );
    assert_eq!(ids.len(), 24);
    for panel in ids.chunks(6) {
        let multiples_of = |divisor| panel.iter().filter(|&id| id % divisor == 0).count();
        assert_eq!([5, 3, 2].map(multiples_of), [6, 2, 2]);
    }
    assert_eq!(council.csv(&simulate), draws);

    let replaced = council.csv(&format!("{simulate} --drop-outs 30"));
    assert_eq!(column(&replaced, "id").len(), 24);
    assert_ne!(replaced, draws);
}

#[test]
fn a_council_is_told_what_was_assumed_and_how_many_letters_it_needs() {
    let council = town(&SETTINGS.replace("'school'", "'education'"));

    let text = council.ok(&format!(
        "{SIMULATE} --terms 2 --draws 1 --volunteer-rate 20"
    ));

    assert_contains(&text, "20% of letters bring a volunteer");
    assert_contains(&text, "names no value of \"education\"");
    assert_contains(&text, "chance in the pool");
    assert_contains(&text, "Shares gave way in 0 of 2 terms");
    assert_contains(&text, "Send at least ");
}

#[test]
fn another_method_draws_the_same_features_from_the_register() {
    let council = town(SETTINGS);

    let text = council.ok(&format!("{SIMULATE} --terms 2 --draws 1 --method steady"));

    assert_contains(&text, "steady *");
    assert_lacks(&text, "volunteers");
    council
        .run(&format!("{SIMULATE} --method steady --drop-outs 10"))
        .refused(&["terms from volunteers"]);
}

#[test]
fn a_quota_that_nobody_can_meet_is_refused_after_everybody_had_a_letter() {
    let council = town(&format!(
        "{SETTINGS}[[quota]]\nwhere = {{ area = 'moon' }}\nmin = 1"
    ));

    council
        .run(&format!("{SIMULATE} --willing willing"))
        .refused(&["term 1 has no panel", "120 volunteers from 600 letters"]);
}

/// A column of `adult`, and those of its values that volunteer three times as readily.
type Keen = (&'static str, &'static [&'static str]);

const KEEN: [Keen; 4] = [
    ("education_num", &["13", "14", "15", "16"]),
    ("sex", &["Female"]),
    ("marital_status", &["Never-married"]),
    ("race", &["Black"]),
];

/// With 4,000 letters and no last term. One in twenty is willing.
fn adult(rules: &str, (feature, keen): Keen) -> Council {
    let settings = fs::read_to_string(shared_path("assemblies/adult.toml")).unwrap();
    let table = format!("[volunteers]\nletters = 4000\n{rules}");
    let register = fs::read_to_string(shared_path("data/census/adult.csv")).unwrap();

    let weight = |value: &String| if keen.contains(&value.as_str()) { 3 } else { 1 };
    let weights: Vec<u64> = column(&register, feature).iter().map(weight).collect();
    let people = u64::try_from(weights.len()).unwrap();
    let all: u64 = weights.iter().sum();

    let mut lines = register.lines();
    let mut file = format!("{},willing\n", lines.next().unwrap());
    for ((row, line), weight) in (0_u64..).zip(lines).zip(weights) {
        let is_willing = row * 2_654_435_761 % 10_000 < 500 * weight * people / all;
        file += &format!("{line},{}\n", if is_willing { "yes" } else { "no" });
    }

    let council = Council::stopped();
    council.write("settings.toml", settings.replace("terms = 10", &table));
    council.write("register.csv", file);
    council
}

/// Mean seats off: of a panel, of the assembly so far, and after the last term.
fn judged(council: &Council, flags: &str) -> [f64; 3] {
    council.write(
        "draws.csv",
        council.csv(&format!("{SIMULATE} --willing willing {flags}")),
    );

    let mut judge = council.program("python3");
    judge.arg(shared_path("judge.py"));
    judge.args(["settings.toml", "register.csv", "draws.csv"]);
    let figures: Value = serde_json::from_str(&run(&mut judge).ok()).unwrap();

    ["panel", "prefix", "union"].map(|body| figures["seats_off"][body]["mean"].as_f64().unwrap())
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn the_account_holds_when_graduates_are_three_times_as_keen() {
    let [panel, so_far, _] = judged(&adult("", KEEN[0]), "--terms 20");
    assert!(panel <= 0.9 && so_far <= 1.05, "{panel}, {so_far}");

    let [_, _, without] = judged(&adult("account = false", KEEN[0]), "--terms 20");
    assert!(without > 3.0 * 1.05, "{without}");
}

#[test]
#[ignore = "takes minutes, and needs ../shared and python3 with numpy"]
fn on_demand_the_account_holds_whoever_is_keen_and_however_long() {
    for keen in KEEN {
        let council = adult("", keen);

        let [panel, so_far, _] = judged(&council, "--terms 20");
        assert!(
            panel <= 0.9 && so_far <= 1.05,
            "{keen:?}: {panel}, {so_far}"
        );

        let [panel, so_far, last] = judged(&council, "--terms 100");
        assert!(panel <= 0.9, "{keen:?}: {panel}");

        // If none of the 37 spouses of soldiers is willing, no draw can give them the 1.82 seats that
        // they are due by then. No other group may be as far off.
        let register = council.read("register.csv");
        let can_sit = |row: &str| row.contains("Married-AF-spouse") && row.ends_with(",yes");
        if register.lines().any(can_sit) {
            assert!(so_far <= 1.05, "{keen:?}: {so_far}");
        } else {
            assert!(last < 1.82, "{keen:?}: {last}");
        }
    }
}
