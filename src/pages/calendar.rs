//! The terms of a cycle, and what is awaited.

use maud::{Markup, html};

use super::cycle::Cycle;
use super::parts::{Row, Tone, badge, folded, table, text};
use super::words;
use crate::api::proto::{TermState, TermStatus};

/// A long calendar shows this many terms on each side of today.
const NEAR: usize = 6;

pub fn section(cycle: &Cycle) -> Markup {
    let dated = cycle.terms.iter().any(|term| term.start_time.is_some());
    let columns = ["Term", "Stage", "Seats", "Draw", "In office"];
    let columns = &columns[..if dated { 5 } else { 4 }];
    let rows: Vec<Row> = cycle.terms.iter().map(|term| row(cycle, term)).collect();
    let today = cycle.released() as usize;
    let long = rows.len() > 3 * NEAR;
    let (from, to) = if long {
        (today.saturating_sub(NEAR), rows.len().min(today + NEAR))
    } else {
        (0, rows.len())
    };
    html! {
        @if cycle.is_latest() { (awaited(cycle)) }
        @if rows.is_empty() {
            p { "This cycle has no terms to show." }
        } @else {
            div.card {
                @if from > 0 {
                    (folded(&words::count(from as u64, "earlier term"), table("Earlier terms", columns, &rows[..from])))
                }
                (table("Terms of this cycle", columns, &rows[from..to]))
                @if to < rows.len() {
                    @let later = &rows[to..];
                    (folded(&words::count(later.len() as u64, "later term"), table("Later terms", columns, later)))
                }
            }
        }
    }
}

fn awaited(cycle: &Cycle) -> Markup {
    let status = cycle.status;
    html! {
        @if let Some(awaited) = &status.awaited {
            @if !status.next_step.starts_with(&awaited.description) {
                p { strong { "Awaited: " } (words::sentence(&awaited.description)) }
            }
            @if !awaited.last_failure.is_empty() {
                p.notice { strong { "The last attempt failed. " } (words::sentence(&awaited.last_failure)) }
            }
        }
        @if let Some(progress) = &status.progress {
            p {
                strong { "Planning: " } "step “" (progress.phase) "”"
                @if progress.total > 0 { ", " (words::percent(progress.done as f64 / progress.total as f64)) " done" }
                "."
            }
        }
        @if !status.next_step.is_empty() {
            p { strong { "What comes next: " } (words::sentence(&status.next_step)) }
        }
    }
}

fn row(cycle: &Cycle, term: &TermStatus) -> Row {
    let zone = &cycle.zone;
    let draw = match (term.release_time, term.due_time) {
        (Some(released), _) => zone.minute(released),
        (None, Some(due)) => format!("due {}", zone.minute(due)),
        (None, None) => "on request".into(),
    };
    let office = match (term.start_time, term.end_time) {
        (Some(start), Some(end)) => format!("{} to {}", zone.day(start), zone.day(end)),
        (Some(start), None) => format!("from {}", zone.day(start)),
        (None, _) => "not yet known".into(),
    };
    let seats = html! {
        (words::grouped(term.seats))
        @if term.vacant_seats > 0 { " (" (words::grouped(term.vacant_seats)) " vacant)" }
    };
    vec![
        text(format!("Term {}", term.term)),
        stage(term, cycle.status.time),
        seats,
        text(draw),
        text(office),
    ]
}

fn stage(term: &TermStatus, now: i64) -> Markup {
    let started = term.start_time.is_some_and(|start| start <= now);
    match (term.state(), term.end_time) {
        (TermState::Unspecified | TermState::Upcoming, _) => html! { span.quiet { "To come" } },
        (TermState::Overdue, _) => badge(Tone::Warning, "Overdue"),
        (TermState::Announced, _) => badge(Tone::Good, "Announced"),
        (TermState::Released, _) if term.wave_open => badge(Tone::Good, "Inviting"),
        (TermState::Released, Some(end)) if end <= now => badge(Tone::Plain, "Ended"),
        (TermState::Released, _) if started => badge(Tone::Good, "In office"),
        (TermState::Released, _) => badge(Tone::Good, "Drawn"),
    }
}
