//! What a list of tickets means for the volunteers, before any is picked.

use super::{advice, names, plot};
use crate::convert::Convert;
use crate::files::output::{Cell, Table};
use crate::lottery::exact::Barred;
use crate::lottery::{Fairness, Lottery};
use crate::numerals::{count, grouped};
use crate::verify::lottery::Record;

pub fn summary(record: &Record, lottery: &Lottery, reasons: &[Barred]) -> Vec<String> {
    let (roster, checked) = (&record.list.roster, &record.checked);
    let equal = roster.seats.to_f64() / roster.ids.len().to_f64();
    let missed = lottery.pairs_missed;

    let mut lines = vec![
        format!(
            "{} among {}, under {}.",
            count(roster.seats, "seat", "seats"),
            names::volunteers(roster.ids.len()),
            count(roster.quotas.len().to_u64(), "quota", "quotas")
        ),
        format!(
            "{}, each a whole panel that meets every quota; {} different.",
            count(checked.tickets, "ticket", "tickets"),
            grouped(checked.distinct)
        ),
        format!(
            "Pairs of values that a panel lacks: {} before settling, {} after.",
            names::percent(missed.before),
            names::percent(missed.after)
        ),
        String::new(),
        format!(
            "Chances ({}; without quotas, {} each):",
            fairness(record.list.fairness),
            names::percent(equal)
        ),
    ];
    lines.extend(bounds(record).map(|line| format!("  {line}")));
    lines.push(String::new());
    lines.extend(plot::histogram(checked));

    let certain = checked.certain();
    let certain = if certain.is_empty() {
        "nobody".into()
    } else {
        names::ids(roster, &certain)
    };
    lines.extend([String::new(), format!("Certain to sit: {certain}.")]);
    lines.extend(never(record, reasons));

    lines.extend(advice::lines(record, &lottery.costs));
    lines
}

pub fn fairness(fairness: Fairness) -> &'static str {
    match fairness {
        Fairness::Narrow => "narrow",
        Fairness::Leximin => "leximin",
    }
}

/// The lowest and the highest chance, each beside what the certificate proves.
pub(super) fn bounds(record: &Record) -> [String; 2] {
    let checked = &record.checked;
    let whom = if checked.excluded.is_empty() {
        "everybody"
    } else {
        "all who can sit"
    };
    [
        format!(
            "The lowest is {}. No lottery gives {whom} more than {}.",
            names::chance(checked.lowest, checked.tickets),
            names::percent(checked.best_lowest.to_f64())
        ),
        format!(
            "The highest is {}. No lottery that gives {whom} {} keeps it under {}.",
            names::chance(checked.highest, checked.tickets),
            names::percent(checked.floor.to_f64()),
            names::percent(checked.best_highest.to_f64())
        ),
    ]
}

fn never(record: &Record, reasons: &[Barred]) -> Vec<String> {
    if record.checked.excluded.is_empty() {
        return vec!["Can never sit: nobody.".into()];
    }
    let why = why_never(record, reasons)
        .into_iter()
        .map(|line| format!("  {line}"));
    ["Can never sit:".to_owned()]
        .into_iter()
        .chain(why)
        .collect()
}

fn why_never(record: &Record, reasons: &[Barred]) -> Vec<String> {
    let roster = &record.list.roster;
    let mut unexplained = record.checked.excluded.clone();

    let mut lines = Vec::new();
    for Barred { people, clash } in reasons {
        unexplained.retain(|person| !people.contains(person));
        let rules = names::rules(roster, clash).join("; ");
        lines.push(format!(
            "{}: no panel with such a person keeps to {rules}",
            names::ids(roster, people)
        ));
    }
    if !unexplained.is_empty() {
        let ids = names::ids(roster, &unexplained);
        lines.push(format!(
            "{ids}: no panel with such a person keeps to all the quotas together"
        ));
    }
    lines
}

/// Who has no chance. This is told whatever the format of the output.
pub fn warnings(record: &Record, lottery: &Lottery, reasons: &[Barred]) -> Vec<String> {
    let (roster, checked) = (&record.list.roster, &record.checked);
    let mut warnings: Vec<String> = why_never(record, reasons)
        .iter()
        .map(|why| format!("can never sit: {why}"))
        .collect();

    if !lottery.undecided.is_empty() {
        warnings.push(format!(
            "the search gave up on finding a panel for {}, though there may be one; they are on no ticket",
            names::ids(roster, &lottery.undecided)
        ));
    }

    let is_explained = |person: &usize| {
        checked.excluded.binary_search(person).is_ok() || lottery.undecided.contains(person)
    };
    let unlucky = (0..roster.ids.len())
        .filter(|person| checked.counts[*person] == 0 && !is_explained(person));
    let unlucky: Vec<usize> = unlucky.collect();
    if !unlucky.is_empty() {
        warnings.push(format!(
            "on no ticket, since the list is too short: {}; raise --tickets",
            names::ids(roster, &unlucky)
        ));
    }
    warnings
}

/// Some people with their chances and values, for a terminal.
pub fn people(record: &Record, people: impl IntoIterator<Item = usize>) -> Table {
    let roster = &record.list.roster;
    let mut table = Table::new(&["id", "chance"]);
    table.columns.extend(roster.feature_names());

    for person in people {
        let chance = names::chance(record.checked.counts[person], record.checked.tickets);
        let mut row = vec![
            Cell::from(&roster.ids[person]),
            format!("{chance:>6}").into(),
        ];
        row.extend(roster.values(person).map(Cell::from));
        table.rows.push(row);
    }
    table
}
