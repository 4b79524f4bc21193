//! The lottery among volunteers: `select`, `pick`, `replace`, and `verify` on their records.

mod census;
mod fairness;
mod forgeries;
mod public;
mod reading;
mod replacing;
mod safety;
mod slips;
mod verdicts;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::{Council, column, copy_folder, project_path};

/// The example, with a list that is short enough for an unoptimised build.
const SELECT: &str =
    "select quotas.csv pool.csv --seats 20 --household address --tickets 100 --seed 1";

const ONE_OF_EACH: &str = "feature,value,min,max\nsex,F,1,1\nsex,M,1,1\n";

fn example() -> Council {
    let council = Council::stopped();
    copy_folder(&project_path("examples/volunteers"), &council.path(""));
    council
}

/// A folder with `q.csv` and `p.csv`.
fn with_files(quotas: &str, pool: &str) -> Council {
    let council = Council::stopped();
    council.write("q.csv", quotas);
    council.write("p.csv", pool);
    council
}

fn strings(array: &Value) -> Vec<String> {
    serde_json::from_value(array.clone()).unwrap()
}

fn chances(answer: &Value) -> BTreeMap<String, f64> {
    let entry = |one: &Value| {
        (
            one["id"].as_str().unwrap().into(),
            one["chance"].as_f64().unwrap(),
        )
    };
    answer["chances"]
        .as_array()
        .unwrap()
        .iter()
        .map(entry)
        .collect()
}

/// The tickets of a file that `--list` wrote, by their numbers.
fn tickets(list: &str) -> BTreeMap<u32, Vec<String>> {
    let mut tickets: BTreeMap<u32, Vec<String>> = BTreeMap::new();
    for (ticket, id) in column(list, "ticket").iter().zip(column(list, "id")) {
        tickets.entry(ticket.parse().unwrap()).or_default().push(id);
    }
    tickets
}

/// Counts a panel of the example against its quotas and households, without the product's help.
#[track_caller]
fn assert_valid(council: &Council, panel: &[String]) {
    let pool = council.read("pool.csv");
    let header: Vec<&str> = pool.lines().next().unwrap().split(',').collect();
    let rows = pool.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let members: Vec<_> = rows
        .filter(|row| panel.iter().any(|id| id == row[0]))
        .collect();

    let homes: std::collections::BTreeSet<_> = members.iter().map(|row| row[2]).collect();
    assert_eq!((panel.len(), homes.len()), (20, 20));

    for quota in council.read("quotas.csv").lines().skip(1) {
        let cells: Vec<&str> = quota.split(',').collect();
        let is_counted = |row: &&Vec<&str>| {
            let mut conditions = cells[0].split(" & ").zip(cells[1].split(" & "));
            conditions.all(|(feature, value)| {
                row[header.iter().position(|name| *name == feature).unwrap()] == value
            })
        };
        let range = cells[2].parse().unwrap()..=cells[3].parse().unwrap_or(20);
        assert!(
            range.contains(&members.iter().filter(is_counted).count()),
            "{quota}"
        );
    }
}
