//! How groups too small for a seat on every panel gain seats as the terms add up.

use maud::{Markup, html};

use super::parts::{TableRow, folded, table, text};
use super::shown_cycle::ShownCycle;
use super::words;
use crate::api::proto::{Account, SmallGroup};
use crate::convert::Convert;

/// The size of a chart, in its own units.
const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 90.0;

const COLUMNS: [&str; 3] = ["After", "Held", "Due"];

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let account = cycle.account()?;
    if !account.balances.iter().any(|balance| balance.small) {
        return Some(html! {
            p { "Every group shown here is large enough to be owed a seat on each panel." }
        });
    }

    // The axis runs to the end of the cycle, to show how much time is left for a turn.
    let last_term = cycle.length().filter(|_| !cycle.has_ended());
    let to_come = last_term.unwrap_or(0).saturating_sub(cycle.released());
    let terms = account.terms.saturating_add(to_come);

    Some(html! {
        p { (overview(account)) }
        @if !account.small_groups.is_empty() {
            (legend())
            ul.cards {
                @for group in &account.small_groups {
                    li.card { (card(group, &steps(account, group), terms)) }
                }
            }
        }
    })
}

fn overview(account: &Account) -> Markup {
    let balances = account.balances.iter();
    let small: Vec<_> = balances.filter(|balance| balance.small).collect();
    let due_a_seat: Vec<_> = small.iter().filter(|group| group.due >= 1.0).collect();
    let have_sat = due_a_seat.iter().filter(|group| group.held > 0).count();
    let charts = account.small_groups.len();

    html! {
        "A group too small for a seat on every panel should still get its turn as the terms add "
        "up. "
        @if small.len() == 1 {
            "There is one such group here."
        } @else {
            "There are " (words::grouped(small.len().to_u64())) " such groups here."
        }
        @if due_a_seat.is_empty() {
            " No whole seat is due yet."
        } @else {
            " Due a whole seat by now: " strong { (due_a_seat.len()) }
            ". Of those, seated at least once: " strong { (have_sat) } "."
        }
        @if (1..small.len()).contains(&charts) {
            " The charts show " (charts) " of the largest."
        }
    }
}

fn legend() -> Markup {
    html! {
        ul.legend {
            li {
                svg aria-hidden="true" { path.gained d="M0 12H10V4H20" {} }
                "Seats held so far"
            }
            li {
                svg aria-hidden="true" { path.owed d="M0 12L20 4" {} }
                "Seats due so far"
            }
        }
    }
}

/// A group's account after so many terms.
#[derive(Clone, Copy, Default)]
struct Step {
    terms: u32,
    held: u32,
    due: f64,
}

fn steps(account: &Account, group: &SmallGroup) -> Vec<Step> {
    let figures = group.held.iter().zip(&group.due);
    let points = account.history.iter().zip(figures);

    points
        .map(|(point, (&held, &due))| Step {
            terms: point.terms,
            held,
            due,
        })
        .collect()
}

fn card(group: &SmallGroup, steps: &[Step], terms: u32) -> Markup {
    let today = steps.last().copied().unwrap_or_default();

    html! {
        h3 { (words::label(&group.feature)) ": " (words::label(&group.value)) }
        p.quiet { (words::percent(group.share)) " of all people" }
        (picture(steps, today, terms))
        p {
            strong { (words::count(today.held, "seat")) } " held so far, for "
            (words::fair_share(today.due)) " due."
        }
        (folded("In figures", figures(steps)))
    }
}

fn figures(steps: &[Step]) -> Markup {
    let mut rows: Vec<TableRow> = Vec::new();
    for step in steps {
        rows.push(vec![
            text(words::count(step.terms, "term")),
            text(words::grouped(step.held)),
            text(words::fair_share(step.due)),
        ]);
    }

    table("Seats so far, by term", &COLUMNS, &rows)
}

/// The seats held as steps and the seats due as a line, on an axis of so many `terms`.
fn picture(steps: &[Step], today: Step, terms: u32) -> Markup {
    let top = today.due.max(today.held.into()).max(1.0).ceil();
    let x = |step: &Step| WIDTH * f64::from(step.terms) / f64::from(terms.max(1));
    let y = |seats: f64| HEIGHT * (1.0 - seats / top);

    let mut gained = format!("M0 {HEIGHT}");
    let mut owed = format!("M0 {HEIGHT}");
    for step in steps {
        gained += &format!("H{:.1}V{:.1}", x(step), y(step.held.into()));
        owed += &format!("L{:.1} {:.1}", x(step), y(step.due));
    }
    let today_x = x(&today);
    let today_y = y(today.held.into());

    html! {
        svg.steps viewBox="-30 -10 340 122" aria-hidden="true" {
            path.axis d={ "M0 0H" (WIDTH) "M0 " (HEIGHT) "H" (WIDTH) } {}
            text x="-7" y="4" text-anchor="end" { (top) }
            text x="-7" y=(HEIGHT + 4.0) text-anchor="end" { "0" }
            text x="0" y=(HEIGHT + 18.0) { "start" }
            text x=(WIDTH) y=(HEIGHT + 18.0) text-anchor="end" { (words::count(terms, "term")) }
            path.gained d=(gained) {}
            path.owed d=(owed) {}
            circle.seats cx=(format!("{today_x:.1}")) cy=(format!("{today_y:.1}")) r="4" {}
        }
    }
}
