//! Letters, replies and filled seats, term by term.

use maud::{Markup, html};

use super::cycle::Cycle;
use super::parts::{Row, table_by_term, text};
use super::words;
use crate::api::proto::Invitations;

const COLUMNS: [&str; 11] = [
    "Term",
    "Waves",
    "Letters",
    "Said yes",
    "Said no",
    "No reply",
    "Not eligible",
    "Awaited",
    "Seated",
    "Vacant",
    "Replaced",
];

pub fn section(cycle: &Cycle) -> Option<Markup> {
    if cycle.released() == 0 {
        return None;
    }
    let terms: Vec<&Invitations> = cycle
        .report
        .invitations
        .iter()
        .filter(|term| term.letters > 0 || term.substitutions > 0 || term.vacant > 0)
        .collect();
    let total = |field: fn(&Invitations) -> u32| {
        terms
            .iter()
            .map(|&term| u64::from(field(term)))
            .sum::<u64>()
    };
    let (letters, accepted, outstanding) = (
        total(|term| term.letters),
        total(|term| term.accepted),
        total(|term| term.outstanding),
    );
    let rows: Vec<Row> = terms.iter().map(|term| row(term)).collect();
    Some(html! {
        p {
            "Most people who are invited say no, so each seat has a list of similar people in an order fixed by the "
            "draw. The seat goes to the first on the list who says yes, never to the fastest to reply."
        }
        @if letters == 0 { p.quiet { "No invitations are recorded for this cycle." } } @else {
            p {
                "So far, " strong { (words::count(letters, "letter")) } " and "
                strong { (words::count(accepted, "acceptance")) }
                " (" (words::percent(accepted as f64 / letters as f64)) ")"
                @if outstanding > 0 { ", with " (words::grouped(outstanding)) " still to answer" } "."
            }
        }
        @if !rows.is_empty() { div.card.numbers { (table_by_term("Invitations by term", &COLUMNS, &rows)) } }
    })
}

fn row(term: &Invitations) -> Row {
    let figures = [
        term.waves,
        term.letters,
        term.accepted,
        term.declined,
        term.no_reply,
        term.ineligible,
        term.outstanding,
        term.seated,
        term.vacant,
        term.substitutions,
    ];
    std::iter::once(format!("Term {}", term.term))
        .chain(figures.map(words::grouped))
        .map(text)
        .collect()
}
