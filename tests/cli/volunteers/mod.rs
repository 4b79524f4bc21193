//! Terms from volunteers, as a clerk runs them.

mod closed;
mod corrections;
mod files;
mod fixture;
mod kills;
mod randomness;
mod registering;
mod sources;
mod terms;

use std::fmt::Write;

use crate::common::{Council, column, register, settings};

const EDUCATION: [&str; 3] = ["School", "Trade", "Degree"];

/// Volunteers declare their education, of which each kind is due a third of the seats.
const DECLARED: &str = "
[[feature]]
column = 'education'
kind = 'category'
declared = true
shares = { School = 1, Trade = 1, Degree = 1 }
";

const HEADER: &str = "code,willing,eligible,consent,education,phone\n";

/// A committed town of 300 with panels of six. `lines` go at the top of its settings, and `table`
/// into `[volunteers]`.
fn town(lines: &str, table: &str) -> Council {
    let council = Council::start();
    commit_town(&council, lines, table);
    council
}

fn commit_town(council: &Council, lines: &str, table: &str) {
    let lines = format!("panel_size = 6\n{lines}\n[volunteers]\ntickets = 60\n{table}");
    commit(council, &(settings(&lines) + DECLARED), &register(1..=300));
}

fn commit(council: &Council, settings: &str, register: &str) {
    council.write("town.toml", settings);
    council.write("town.csv", register);
    council.ok("create town.toml");
    council.ok("enroll town town.csv");
    council.ok("commit town");
}

/// A town with 90 letters out for its first term, and their codes.
fn recruiting() -> (Council, Vec<String>) {
    let council = town("", "letters = 90");
    let codes = codes(&council, 1);
    (council, codes)
}

fn codes(council: &Council, term: u32) -> Vec<String> {
    column(&council.csv(&format!("mail town --term {term}")), "code")
}

/// Everybody volunteers, with these kinds of education in turn.
fn replies(codes: &[String], kinds: &[&str]) -> String {
    let mut file = String::from(HEADER);
    for (index, code) in codes.iter().enumerate() {
        let education = kinds[index % kinds.len()];
        writeln!(file, "{code},yes,yes,yes,{education},tel-{index:04}").unwrap();
    }
    file
}

#[track_caller]
fn volunteer_all(council: &Council, codes: &[String]) {
    council.write("replies.csv", replies(codes, &EDUCATION));
    council.ok("volunteers town replies.csv");
}

fn log_size(council: &Council) -> String {
    council.json("status town")["logSize"].to_string()
}

fn count_of(cells: &[String], wanted: &str) -> usize {
    cells.iter().filter(|cell| *cell == wanted).count()
}
