//! `simulate` and `report`, held to the independent judge in `../shared`.

use std::fs;

use serde_json::Value;

use crate::common::{Council, assert_contains, column, register, run, settings, shared_path};

/// Settings and a register in `../shared`.
struct Case {
    name: &'static str,
    register: &'static str,
}

const ADULT: Case = Case {
    name: "adult",
    register: "data/census/adult.csv",
};
const CHILE: Case = Case {
    name: "chile",
    register: "data/surveys/chile_1988.csv",
};
const FRANCE: Case = Case {
    name: "france",
    register: "data/geo/france_communes.csv",
};

/// How the judge writes an unbounded reach.
const UNBOUNDED: f64 = 1e9;

/// A folder with the case's files as `settings.toml` and `register.csv`.
fn with_files(case: &Case) -> Council {
    let settings = shared_path(&format!("assemblies/{}.toml", case.name));
    let register = shared_path(case.register);

    let council = Council::stopped();
    council.write("settings.toml", fs::read(settings).unwrap());
    council.write("register.csv", fs::read(register).unwrap());
    council
}

/// Saves the draws as `draws.csv`, and gives the judge's figures for them.
fn judge(council: &Council, draws: &str) -> Value {
    council.write("draws.csv", draws);

    let mut judge = council.program("python3");
    judge.arg(shared_path("judge.py"));
    judge.args(["settings.toml", "register.csv", "draws.csv"]);
    serde_json::from_str(&run(&mut judge).ok()).unwrap()
}

fn judge_simulation(council: &Council, flags: &str) -> Value {
    let simulate = format!("simulate settings.toml register.csv --seed 1 {flags}");
    judge(council, &council.csv(&simulate))
}

fn figure(figures: &Value, path: &str) -> f64 {
    figures.pointer(path).unwrap().as_f64().unwrap()
}

#[track_caller]
fn assert_at_most(figures: &Value, path: &str, most: f64) {
    let found = figure(figures, path);
    assert!(found <= most, "{path} is {found}, above {most}");
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn steady_is_about_a_seat_from_perfect() {
    for (case, [panel, prefix, union]) in [(ADULT, [0.95, 1.25, 1.7]), (CHILE, [0.9, 1.15, 1.5])] {
        let figures = judge_simulation(&with_files(&case), "--draws 20");

        assert_at_most(&figures, "/seats_off/panel/mean", panel);
        assert_at_most(&figures, "/seats_off/prefix/mean", prefix);
        assert_at_most(&figures, "/seats_off/union/mean", union);
        assert_at_most(&figures, "/reach/prefix/all", 10.0);
        assert_at_most(&figures, "/reach/union/all", 3.0);
        assert_at_most(&figures, "/reach/panel/all", UNBOUNDED - 1.0);
    }
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn even_and_chain_keep_their_bounds() {
    let council = with_files(&ADULT);

    let even = judge_simulation(&council, "--draws 20 --method even");
    assert_at_most(&even, "/seats_off/panel/mean", 1.15);
    assert_at_most(&even, "/reach/panel/all", 3.0);
    assert_at_most(&even, "/reach/union/all", 3.0);

    let chain = judge_simulation(&council, "--draws 5 --method chain");
    assert_at_most(&chain, "/reach/prefix/first", 18.0);
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn panels_stay_close_when_one_in_twenty_accepts_unevenly() {
    let council = with_files(&ADULT);
    let is_willing = add_willing_column(&council);

    let figures = judge_simulation(&council, "--draws 5 --willing willing");

    assert_at_most(&figures, "/seats_off/panel/mean", 1.3);
    for id in column(&council.read("draws.csv"), "id") {
        let row = id.parse::<usize>().unwrap() - 1;
        assert!(is_willing[row], "{id} sits unwillingly");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_simulation_with_refusals_counts_the_letters() {
    let council = with_files(&ADULT);
    add_willing_column(&council);

    let comparison = council
        .ok("simulate settings.toml register.csv --draws 1 --method steady --willing willing");

    assert_contains(&comparison, " letters, in ");
}

/// Lets Adult's graduates accept four times as often as the others. Gives each row's answer.
fn add_willing_column(council: &Council) -> Vec<bool> {
    let register = council.read("register.csv");
    let schooling = column(&register, "education_num");
    let mut lines = register.lines();

    let mut file = format!("{},willing\n", lines.next().unwrap());
    let mut answers = Vec::new();
    for (row, line) in lines.enumerate() {
        let is_graduate = schooling[row].parse::<u32>().unwrap() >= 13;
        let per_thousand = if is_graduate { 116 } else { 29 };
        let accepts = row * 2_654_435_761 % 1_000 < per_thousand;
        file += &format!("{line},{}\n", if accepts { "yes" } else { "no" });
        answers.push(accepts);
    }

    council.write("register.csv", file);
    answers
}

#[test]
#[ignore = "needs ../shared"]
fn row_order_and_thread_count_change_no_panel() {
    assert_only_the_seed_changes_panels(&with_files(&CHILE));
}

#[test]
fn row_order_and_thread_count_change_no_panel_of_a_made_up_town() {
    let council = Council::stopped();
    council.write("settings.toml", settings("panel_size = 12\nterms = 4"));
    council.write("register.csv", register(1..=900));

    assert_only_the_seed_changes_panels(&council);
}

fn assert_only_the_seed_changes_panels(council: &Council) {
    let register = council.read("register.csv");
    let mut lines: Vec<_> = register.lines().collect();
    lines[1..].reverse();
    council.write("reversed.csv", lines.join("\n") + "\n");
    let simulate = |file: &str, threads: &str, seed: u32| {
        let line = format!("simulate settings.toml {file} --seed {seed} --draws 3 --format csv");
        run(council.command(&line).env("RAYON_NUM_THREADS", threads)).ok()
    };

    let panels = simulate("register.csv", "1", 7);

    assert_eq!(panels, simulate("reversed.csv", "3", 7));
    assert_eq!(panels, simulate("register.csv", "1", 7));
    assert_ne!(panels, simulate("register.csv", "1", 8));
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn the_report_agrees_with_the_judge_on_categories_and_bands() {
    assert_report_agrees(with_files(&CHILE), CHILE.name, 6);
}

#[test]
#[ignore = "needs ../shared, and python3 with numpy"]
fn the_report_agrees_with_the_judge_on_places_numbers_weights_and_counts() {
    let council = with_files(&FRANCE);
    let smaller = council
        .read("settings.toml")
        .replace("= 150", "= 20")
        .replace("terms = 10", "terms = 3");
    let more_features = "\n[[feature]]\ncolumn = 'region_code'\nkind = 'category'\nweight = 0.3\n\
                         [[feature]]\ncolumn = 'population'\nkind = 'number'\nweight = 2\n";
    council.write("settings.toml", smaller + more_features);

    let register = council.read("register.csv");
    let sample: Vec<_> = register.lines().step_by(40).collect();
    council.write("register.csv", sample.join("\n") + "\n");

    assert_report_agrees(council, FRANCE.name, 3);
}

fn assert_report_agrees(mut council: Council, name: &str, terms: u32) {
    council.restart();
    council.ok("create settings.toml");
    council.ok(&format!("enroll {name} register.csv"));
    council.ok(&format!("commit {name}"));
    let mut draws = String::from("draw,term,id\n");
    for term in 1..=terms {
        for id in council.ids(&format!("draw {name} --term {term}")) {
            draws += &format!("1,{term},{id}\n");
        }
    }

    let figures = judge(&council, &draws);
    let report = council.json(&format!("report {name}"));

    for (kind, body) in [("BODY_KIND_PANEL", "panel"), ("BODY_KIND_PREFIX", "prefix")] {
        let seats_off = measures(&report, kind, "seatsOff");
        let mean_seats_off = seats_off.iter().sum::<f64>() / f64::from(terms);
        let worst = |field| {
            measures(&report, kind, field)
                .into_iter()
                .fold(0.0, f64::max)
        };
        let agrees = |ours, path: String| assert_agrees(ours, &figures, &path);

        agrees(mean_seats_off, format!("/seats_off/{body}/mean"));
        agrees(worst("seatsOff"), format!("/seats_off/{body}/max"));
        agrees(worst("reach"), format!("/reach/{body}/all"));
        agrees(worst("firstReach"), format!("/reach/{body}/first"));
    }
}

/// One field of each body of this kind in a report.
fn measures(report: &Value, kind: &str, field: &str) -> Vec<f64> {
    let bodies = report["bodies"].as_array().unwrap();
    bodies
        .iter()
        .filter(|body| body["kind"] == kind)
        .map(|body| body[field].as_f64().unwrap_or(UNBOUNDED))
        .collect()
}

fn assert_agrees(ours: f64, figures: &Value, path: &str) {
    let theirs = figure(figures, path);

    // The judge rounds to three places, and our distances are quantised.
    let mut slack = 0.001;
    if path.starts_with("/reach/") {
        slack += 0.01 * theirs;
    }
    assert!(
        (ours - theirs).abs() <= slack,
        "{path}: ours {ours}, the judge's {theirs}"
    );
}
