//! Letters, replies and filled seats, term by term.

use maud::{Markup, html};

use super::parts::{TableRow, table_by_term, text};
use super::shown_cycle::ShownCycle;
use super::words;
use crate::api::proto::{Invitations, Method};
use crate::convert::Convert;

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

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    if cycle.released() == 0 {
        return None;
    }

    let all_terms = cycle.report.invitations.iter();
    let terms: Vec<&Invitations> = all_terms
        .filter(|term| term.letters > 0 || term.substitutions > 0 || term.vacant > 0)
        .collect();
    let rows: Vec<TableRow> = terms.iter().copied().map(row).collect();

    Some(html! {
        p {
            @if cycle.method() == Method::Volunteers {
                "Those who are drawn are asked to confirm, and some drop out. So "
            } @else {
                "Most people who are invited say no, so "
            }
            "each seat has a list of similar people in an order fixed by the draw. The seat goes "
            "to the first on the list who says yes, never to the fastest to reply."
        }
        (totals(&terms))
        @if !rows.is_empty() {
            div.card.numbers { (table_by_term("Invitations by term", &COLUMNS, &rows)) }
        }
    })
}

fn totals(terms: &[&Invitations]) -> Markup {
    let letters: u64 = terms.iter().map(|term| u64::from(term.letters)).sum();
    let accepted: u64 = terms.iter().map(|term| u64::from(term.accepted)).sum();
    let outstanding: u64 = terms.iter().map(|term| u64::from(term.outstanding)).sum();

    html! {
        @if letters == 0 {
            p.quiet { "No invitations are recorded for this cycle." }
        } @else {
            p {
                "So far, " strong { (words::count(letters, "letter")) }
                " and " strong { (words::count(accepted, "acceptance")) }
                " (" (words::percent(accepted.to_f64() / letters.to_f64())) ")"
                @if outstanding > 0 {
                    ", with " (words::grouped(outstanding)) " still to answer"
                }
                "."
            }
        }
    }
}

fn row(term: &Invitations) -> TableRow {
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

    let mut row = vec![text(format!("Term {}", term.term))];
    row.extend(figures.map(|figure| text(words::grouped(figure))));
    row
}
