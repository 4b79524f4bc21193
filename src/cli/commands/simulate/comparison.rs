//! The comparison of methods, as text for people.

use crate::cli::terminal::lines;
use crate::convert::whole;
use crate::files::output::{Cell, Table};
use crate::numerals::{count, grouped};
use crate::setup::comparison::Comparison;
use crate::setup::trial::{FirstSeat, MethodFigures};

pub fn text(assembly: &str, seed: u64, comparison: &Comparison) -> String {
    let totals = comparison.totals;
    let people = count(totals.people, "eligible person", "eligible people");
    let profiles = count(totals.sites, "profile", "profiles");
    let seats = count(totals.seats, "seat", "seats");
    let terms = count(totals.terms, "term", "terms");
    let draws = count(comparison.draws, "draw", "draws");

    let mut text = lines([
        format!("{assembly}: {people} in {profiles}; {seats} in {terms}."),
        format!("A rehearsal with no record: {draws} of each method, seed {seed}."),
        String::new(),
    ]);
    text += &method_table(comparison).without_empty_columns().to_text();

    let mut methods = comparison.methods.iter();
    if let Some(chosen) = methods.find(|figures| figures.method == comparison.chosen) {
        text += &legend(chosen);
    }

    if let Some(table) = small_group_table(comparison) {
        text += "\nGroups too small for a seat in every panel, and the term in which they usually \
                 get their first:\n";
        text += &table.to_text();
    }
    text
}

fn method_table(comparison: &Comparison) -> Table {
    let mut table = Table::new(&[
        "method",
        "panel",
        "so far",
        "whole cycle",
        "within 1 seat",
        "panel reach",
        "so far reach",
        "letters a term",
    ]);

    for figures in &comparison.methods {
        let is_chosen = figures.method == comparison.chosen;
        let mark = if is_chosen { " *" } else { "" };
        let off = figures.seats_off;
        let within_one = off.map(|off| format!("{:.0}%", off.percent_within_one));
        let letters = figures.effort.map(|effort| effort.letters_a_term);

        table.rows.push(vec![
            format!("{}{mark}", figures.method.name()).into(),
            off.map(|off| off.panel).into(),
            off.map(|off| off.prefix).into(),
            off.map(|off| off.whole_cycle).into(),
            within_one.into(),
            reach_cell(figures.panel_reach),
            reach_cell(figures.prefix_reach),
            letters.map(|letters| whole(letters.round())).into(),
        ]);
    }
    table
}

fn reach_cell(reach: f64) -> Cell {
    if reach.is_finite() {
        format!("{reach:.1}").into()
    } else {
        "unbounded".into()
    }
}

fn legend(chosen: &MethodFigures) -> String {
    let mut legend = String::new();
    legend += "* is the chosen method. Less is better in every figure but the percentage.\n";

    if chosen.seats_off.is_some() {
        legend += "The first three are mean seats off: the largest gap between any group's seats \
                   and its exact share.\n";
    }
    legend += "Reach is how many times further than they are owed the worst served must look for \
               members.\n";

    if let Some(effort) = chosen.effort {
        legend += &format!(
            "Panels are as finally seated. A cycle took {} letters, in {:.1} waves a term.\n",
            grouped(whole(effort.letters_a_cycle.round())),
            effort.waves_a_term
        );
        legend += "Equal chances hold for the first invitation, not for serving.\n";
    }
    legend
}

/// `None` if there are no small groups.
fn small_group_table(comparison: &Comparison) -> Option<Table> {
    let mut table = Table::new(&["feature", "value", "people", "seats due in the cycle"]);
    for first_seat in &comparison.small_groups.first()?.first_seats {
        let method = first_seat.method.name();
        table.columns.push(format!("with {method}"));
    }

    for group in &comparison.small_groups {
        let mut row = vec![
            Cell::from(&group.feature),
            Cell::from(&group.value),
            group.people.into(),
            group.seats_due.into(),
        ];
        row.extend(group.first_seats.iter().map(first_seat_cell));
        table.rows.push(row);
    }

    if comparison.smaller_groups > 0 {
        let mut row = vec![Cell::Empty; table.columns.len()];
        row[1] = format!("and {} smaller", comparison.smaller_groups).into();
        table.rows.push(row);
    }
    Some(table)
}

fn first_seat_cell(first_seat: &FirstSeat) -> Cell {
    Cell::Text(match (first_seat.term, first_seat.percent_without) {
        (None, percent) => format!("none in {percent}% of cycles"),
        (Some(term), 0) => format!("term {term}"),
        (Some(term), percent) => format!("term {term}; none in {percent}%"),
    })
}
