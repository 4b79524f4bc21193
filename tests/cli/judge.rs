//! `simulate` and `report`, held to the independent judge in `../shared`.

use std::process::Command;

use serde_json::Value;

use crate::common::{Council, column, python_has, run, shared};

const ADULT: [&str; 2] = ["assemblies/adult.toml", "data/census/adult.csv"];
const CHILE: [&str; 2] = ["assemblies/chile.toml", "data/surveys/chile_1988.csv"];
/// How the judge writes an unbounded reach.
const UNBOUNDED: f64 = 1e9;

/// A folder with `settings.toml` and `register.csv`, if the judge can run.
fn courtroom([settings, register]: [&str; 2]) -> Option<Council> {
    let (settings, register, council) = (shared(settings)?, shared(register)?, Council::stopped());
    council.write("settings.toml", std::fs::read(settings).unwrap());
    council.write("register.csv", std::fs::read(register).unwrap());
    python_has("numpy, tomllib").then_some(council)
}

fn judge(council: &Council, draws: &str) -> Value {
    council.write("draws.csv", draws);
    let mut judge = Command::new("python3");
    judge
        .args([
            &shared("judge.py").unwrap(),
            "settings.toml",
            "register.csv",
            "draws.csv",
        ])
        .current_dir(council.path(""));
    serde_json::from_str(&run(&mut judge).ok()).unwrap()
}

/// Each bound is a path into the judge's answer, and the most that may stand there.
#[track_caller]
fn check(council: &Council, flags: &str, bounds: &[(&str, f64)]) {
    let verdict = judge(
        council,
        &council.ok(&format!(
            "simulate settings.toml register.csv --seed 1 --format csv {flags}"
        )),
    );
    for &(path, most) in bounds {
        let found = verdict.pointer(path).unwrap().as_f64().unwrap();
        assert!(found <= most, "{path} is {found}, above {most}");
    }
}

#[test]
fn steady_is_about_a_seat_from_perfect() {
    for (files, [panel, prefix, union]) in [(ADULT, [0.95, 1.25, 1.7]), (CHILE, [0.9, 1.15, 1.5])] {
        let Some(council) = courtroom(files) else {
            return;
        };
        let off = [
            ("/seats_off/panel/mean", panel),
            ("/seats_off/prefix/mean", prefix),
            ("/seats_off/union/mean", union),
        ];
        let reach = [
            ("/reach/prefix/all", 10.0),
            ("/reach/union/all", 3.0),
            ("/reach/panel/all", UNBOUNDED - 1.0),
        ];
        check(&council, "--draws 20", &[off, reach].concat());
    }
}

#[test]
fn even_and_chain_keep_their_bounds() {
    let Some(council) = courtroom(ADULT) else {
        return;
    };
    check(
        &council,
        "--draws 20 --method even",
        &[
            ("/seats_off/panel/mean", 1.15),
            ("/reach/panel/all", 3.0),
            ("/reach/union/all", 3.0),
        ],
    );
    check(
        &council,
        "--draws 5 --method chain",
        &[("/reach/prefix/first", 18.0)],
    );
}

#[test]
fn panels_stay_close_when_one_in_twenty_accepts_unevenly() {
    let Some(council) = courtroom(ADULT) else {
        return;
    };
    let register = council.read("register.csv");
    let schooling = column(&register, "education_num");
    let accepts = |row: usize| {
        row * 2_654_435_761 % 1_000
            < if schooling[row].parse::<u32>().unwrap() >= 13 {
                116
            } else {
                29
            }
    };
    let answers = ["willing"]
        .into_iter()
        .chain((0..schooling.len()).map(|row| if accepts(row) { "yes" } else { "no" }));
    council.write(
        "register.csv",
        register
            .lines()
            .zip(answers)
            .map(|(line, answer)| format!("{line},{answer}\n"))
            .collect::<String>(),
    );
    check(
        &council,
        "--draws 5 --willing willing",
        &[("/seats_off/panel/mean", 1.3)],
    );
    assert!(
        column(&council.read("draws.csv"), "id")
            .iter()
            .all(|id| accepts(id.parse::<usize>().unwrap() - 1))
    );
    assert!(
        council
            .ok("simulate settings.toml register.csv --draws 1 --method steady --willing willing")
            .contains(" letters, in ")
    );
}

#[test]
fn row_order_and_thread_count_change_no_panel() {
    let Some(council) = courtroom(CHILE) else {
        return;
    };
    let register = council.read("register.csv");
    let (header, rows) = register.split_once('\n').unwrap();
    council.write(
        "reversed.csv",
        rows.lines()
            .rev()
            .fold(format!("{header}\n"), |file, row| file + row + "\n"),
    );
    let simulate = |file: &str, threads: &str, seed: u32| {
        run(council
            .command(&format!(
                "simulate settings.toml {file} --seed {seed} --draws 3 --format csv"
            ))
            .env("RAYON_NUM_THREADS", threads))
        .ok()
    };
    assert_eq!(
        simulate("register.csv", "1", 7),
        simulate("reversed.csv", "3", 7)
    );
    assert_ne!(
        simulate("register.csv", "1", 7),
        simulate("register.csv", "1", 8)
    );
}

fn assert_report_agrees(mut council: Council, name: &str, terms: u32) {
    council.restart();
    for line in [
        "create settings.toml".to_owned(),
        format!("enroll {name} register.csv"),
        format!("commit {name}"),
    ] {
        council.ok(&line);
    }
    let rows = |term: u32| {
        column(
            &council.ok(&format!("draw {name} --term {term} --format csv")),
            "id",
        )
        .into_iter()
        .map(move |id| format!("1,{term},{id}\n"))
    };
    let verdict = judge(
        &council,
        &("draw,term,id\n".to_owned() + &(1..=terms).flat_map(rows).collect::<String>()),
    );
    let report = council.json(&format!("report {name}"));
    for (kind, theirs) in [("BODY_KIND_PANEL", "panel"), ("BODY_KIND_PREFIX", "prefix")] {
        let bodies = report["bodies"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|body| body["kind"] == kind);
        let ours = |measure: &str| {
            bodies
                .clone()
                .map(|body| body[measure].as_f64().unwrap_or(UNBOUNDED))
                .collect::<Vec<_>>()
        };
        let worst = |measure: &str| ours(measure).into_iter().fold(0.0, f64::max);
        let mean = ours("seatsOff").iter().sum::<f64>() / f64::from(terms);
        let pairs = [
            (mean, "seats_off", "mean"),
            (worst("seatsOff"), "seats_off", "max"),
            (worst("reach"), "reach", "all"),
            (worst("firstReach"), "reach", "first"),
        ];
        for (ours, measure, figure) in pairs {
            let theirs = verdict[measure][theirs][figure].as_f64().unwrap();
            // The judge rounds to three places, and our distances are quantised.
            let slack = if measure == "reach" {
                0.01 * theirs
            } else {
                0.0
            } + 0.001;
            assert!(
                (ours - theirs).abs() <= slack,
                "{kind} {measure} {figure}: ours {ours}, the judge's {theirs}"
            );
        }
    }
}

#[test]
fn the_report_agrees_with_the_judge_on_categories_and_bands() {
    courtroom(CHILE)
        .into_iter()
        .for_each(|council| assert_report_agrees(council, "chile", 6));
}

#[test]
fn the_report_agrees_with_the_judge_on_places_numbers_weights_and_counts() {
    let Some(council) = courtroom(["assemblies/france.toml", "data/geo/france_communes.csv"])
    else {
        return;
    };
    let settings = council
        .read("settings.toml")
        .replace("= 150", "= 20")
        .replace("terms = 10", "terms = 3");
    let more = "\n[[feature]]\ncolumn = 'region_code'\nkind = 'category'\nweight = 0.3\n[[feature]]\ncolumn = 'population'\nkind = 'number'\nweight = 2\n";
    council.write("settings.toml", settings + more);
    council.write(
        "register.csv",
        council
            .read("register.csv")
            .lines()
            .step_by(40)
            .map(|line| format!("{line}\n"))
            .collect::<String>(),
    );
    assert_report_agrees(council, "france", 3);
}
