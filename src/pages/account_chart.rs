//! How far off the assembly was after each term, as a chart with its figures beneath.
//!
//! Only the lines are stretched to the page's width, so that the text stays legible on a phone.

use maud::{Markup, html};

use super::parts::{TableRow, folded, svg_length, table, text};
use super::words;
use crate::api::proto::{Account, AccountPoint};

/// The size of the lines' own grid.
const GRID: f64 = 1_000.0;

const COLUMNS: [&str; 3] = ["After", "The assembly so far", "Single panel"];

/// Both axes begin at 0.
struct Axes {
    terms: f64,
    seats: f64,
}

pub fn chart(account: &Account) -> Markup {
    let history = &account.history;
    let has_stretches = history.first().is_some_and(|point| point.terms > 1);

    html! {
        (legend())
        (picture(account))
        @if has_stretches {
            p.quiet { "Each point is the worst of several terms." }
        }
        div.numbers { (folded("The chart in figures", figures(history))) }
    }
}

fn legend() -> Markup {
    html! {
        ul.legend {
            li {
                svg aria-hidden="true" { path.gained d="M0 8H20" {} }
                "Seats off, the assembly so far"
            }
            li {
                svg aria-hidden="true" { path.single d="M0 8H20" {} }
                "Single panels"
            }
        }
    }
}

fn picture(account: &Account) -> Markup {
    let history = &account.history;
    let axes = Axes::of(account);

    html! {
        svg.history role="img" aria-label=(description(account)) {
            @for seats in [0.0, axes.seats / 2.0, axes.seats] {
                @let y = axes.y(seats);
                line.axis x2="100%" y1=(y) y2=(y) {}
                text x="-8" y=(y) dy="4" text-anchor="end" { (seats) }
            }
            text y="100%" dy="20" { "start" }
            text x="100%" y="100%" dy="20" text-anchor="end" { (words::count(account.terms, "term")) }

            svg viewBox={ "0 0 " (GRID) " " (GRID) } preserveAspectRatio="none" {
                path.single d=(axes.line(history, of_single_panel)) {}
                path.gained d=(axes.line(history, |point| Some(point.seats_off))) {}
            }
            // Today's figure. A point that stands for several terms may lie above it.
            circle.seats cx="100%" cy=(axes.y(account.seats_off)) r="4" {}
        }
    }
}

/// What the picture shows, for those who cannot see it.
fn description(account: &Account) -> String {
    let gaps = account.history.iter().map(|point| point.seats_off);
    format!(
        "Chart of {}: the assembly so far was at most {} seats off, and is now {} off.",
        words::count(account.terms, "term"),
        words::at_most(gaps.fold(0.0, f64::max)),
        words::at_most(account.seats_off)
    )
}

fn figures(history: &[AccountPoint]) -> Markup {
    let row = |point: &AccountPoint| -> TableRow {
        vec![
            text(words::count(point.terms, "term")),
            text(words::at_most(point.seats_off)),
            text(of_single_panel(point).map_or("held back".into(), words::at_most)),
        ]
    };

    let rows: Vec<TableRow> = history.iter().map(row).collect();
    table("Seats off, term by term", &COLUMNS, &rows)
}

fn of_single_panel(point: &AccountPoint) -> Option<f64> {
    (!point.panel_withheld).then_some(point.panel_seats_off)
}

impl Axes {
    /// The top is an even number of seats, so that the middle line is at a whole one.
    fn of(account: &Account) -> Self {
        let points = account.history.iter();
        let gaps = points.map(|point| point.seats_off.max(point.panel_seats_off));

        Self {
            terms: account.terms.max(1).into(),
            seats: (gaps.fold(2.0, f64::max) / 2.0).ceil() * 2.0,
        }
    }

    fn y(&self, seats: f64) -> String {
        svg_length(self.seats - seats, self.seats)
    }

    fn line(&self, history: &[AccountPoint], gap: fn(&AccountPoint) -> Option<f64>) -> String {
        let mut line = String::new();
        for point in history {
            let Some(gap) = gap(point) else {
                continue;
            };
            let step = if line.is_empty() { 'M' } else { 'L' };
            let x = GRID * f64::from(point.terms) / self.terms;
            let y = GRID * (1.0 - gap / self.seats);
            line += &format!("{step}{x:.0} {y:.0}");
        }
        line
    }
}
