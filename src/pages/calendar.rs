//! The terms of a cycle, and what is awaited.

use std::ops::Range;

use jiff::tz::TimeZone;
use maud::{Markup, html};

use super::parts::{TableRow, Tone, badge, earlier_terms, folded, table, text};
use super::shown_cycle::ShownCycle;
use super::{times, words};
use crate::api::proto::{Progress, Status, TermState, TermStatus};
use crate::convert::Convert;
use crate::numbering::Time;

/// A long calendar shows this many terms on each side of today.
const NEAR: usize = 6;

const COLUMNS: [&str; 5] = ["Term", "Stage", "Seats", "Draw", "In office"];

pub fn section(cycle: &ShownCycle) -> Markup {
    html! {
        @if cycle.is_latest() {
            (what_is_awaited(cycle.status))
        }
        @if cycle.terms.is_empty() {
            p { "This cycle has no terms to show." }
        } @else {
            div.card { (terms(cycle)) }
        }
    }
}

/// While a value is awaited, the next step is to wait for it, and so names it already.
fn what_is_awaited(status: &Status) -> Markup {
    html! {
        @if let Some(awaited) = &status.awaited {
            @if !awaited.last_failure.is_empty() {
                p.notice {
                    strong { "The last attempt failed. " }
                    (words::sentence(&awaited.last_failure))
                }
            }
        }
        @if let Some(progress) = &status.progress {
            (planning(progress))
        }
        @if !status.next_step.is_empty() {
            p { strong { "What comes next: " } (words::sentence(&status.next_step)) }
        }
    }
}

fn planning(progress: &Progress) -> Markup {
    html! {
        p {
            strong { "Planning: " }
            "step “" (progress.phase) "”"
            @if progress.total > 0 {
                ", " (words::percent(progress.done.to_f64() / progress.total.to_f64())) " done"
            }
            "."
        }
    }
}

/// The terms near today, with the earlier and the later ones folded away.
fn terms(cycle: &ShownCycle) -> Markup {
    let has_dates = cycle.terms.iter().any(|term| term.start_time.is_some());
    let columns = if has_dates { &COLUMNS } else { &COLUMNS[..4] };
    let rows: Vec<TableRow> = cycle.terms.iter().map(|term| row(cycle, term)).collect();

    let near = near_today(rows.len(), cycle.released().to_usize());
    let earlier = &rows[..near.start];
    let later = &rows[near.end..];

    html! {
        @if !earlier.is_empty() {
            @let summary = words::count(earlier.len().to_u64(), "earlier term");
            (folded(&summary, earlier_terms("Earlier terms", columns, earlier)))
        }
        (table("Terms of this cycle", columns, &rows[near]))
        @if !later.is_empty() {
            @let summary = words::count(later.len().to_u64(), "later term");
            (folded(&summary, table("Later terms", columns, later)))
        }
    }
}

/// The rows to show open. In a short calendar that is all of them.
fn near_today(terms: usize, released: usize) -> Range<usize> {
    if terms > 3 * NEAR {
        released.saturating_sub(NEAR)..terms.min(released + NEAR)
    } else {
        0..terms
    }
}

fn row(cycle: &ShownCycle, term: &TermStatus) -> TableRow {
    let seats = html! {
        (words::grouped(term.seats))
        @if term.vacant_seats > 0 {
            " (" (words::grouped(term.vacant_seats)) " vacant)"
        }
    };

    vec![
        text(format!("Term {}", term.term)),
        stage(term, Time(cycle.status.time)),
        seats,
        text(time_of_draw(term, &cycle.zone)),
        text(time_in_office(term, &cycle.zone)),
    ]
}

fn stage(term: &TermStatus, now: Time) -> Markup {
    let has_started = term.start_time.is_some_and(|start| Time(start) <= now);
    let has_ended = term.end_time.is_some_and(|end| Time(end) <= now);

    match term.state() {
        TermState::Unspecified | TermState::Upcoming => html! { span.quiet { "To come" } },
        TermState::Overdue => badge(Tone::Warning, "Overdue"),
        TermState::Recruiting => badge(Tone::Good, "Recruiting"),
        TermState::Announced => badge(Tone::Good, "Announced"),
        TermState::Released if term.wave_open => badge(Tone::Good, "Inviting"),
        TermState::Released if has_ended => badge(Tone::Plain, "Ended"),
        TermState::Released if has_started => badge(Tone::Good, "In office"),
        TermState::Released => badge(Tone::Good, "Drawn"),
    }
}

fn time_of_draw(term: &TermStatus, zone: &TimeZone) -> String {
    match (term.release_time, term.due_time) {
        (Some(released), _) => times::minute(zone, Time(released)),
        (None, Some(due)) => format!("due {}", times::minute(zone, Time(due))),
        (None, None) => "on request".into(),
    }
}

fn time_in_office(term: &TermStatus, zone: &TimeZone) -> String {
    let Some(start) = term.start_time else {
        return "not yet known".into();
    };

    let first_day = times::day(zone, Time(start));
    match term.end_time {
        Some(end) => format!("{first_day} to {}", times::day(zone, Time(end))),
        None => format!("from {first_day}"),
    }
}
