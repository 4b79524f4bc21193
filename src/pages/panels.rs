//! Which bodies are charted: the latest panel, the sitting body, all panels together, and the earlier panels.

use maud::{Markup, html};

use super::cycle::{Cycle, Medium, Members};
use super::parts::{folded, split_recent};
use super::{shares, words};
use crate::api::proto::Body;

/// Bars for all earlier panels together, which keeps 200 terms of a rich register to a page that loads.
const EARLIER_BARS: usize = 3_000;
/// Bars for each of the bodies that are shown open.
const OPEN_BARS: usize = 1_000;

pub fn section(cycle: &Cycle) -> Option<Markup> {
    let mut earlier = cycle.panels();
    let latest = earlier.pop()?;
    let term = latest.drawn.term;
    if latest.drawn.shares.is_empty() {
        return Some(html! { p {
            "There are no groups to chart: this assembly has no categories, such as districts or age bands, that "
            "can be shown here. " a href="#guarantee" { "The guarantee" }
            " measures how well its panels mirror the population."
        } });
    }
    Some(html! {
        p {
            "A group’s " em { "fair share" } " is the seats it would hold in an exact miniature of the population. "
            "Seats are whole, so a gap of about half a seat is the best that can be expected."
        }
        @if cycle.report.small_counts_hidden {
            p.quiet {
                "Groups small enough to point at a person are merged here. "
                "A merged row can be further off than its parts."
            }
        }
        (open(cycle, &format!("The latest panel: term {term}"), latest))
        @if let Some(sitting) = cycle.sitting(term) {
            (open(cycle, &format!("All who sit during term {term}"), sitting))
        }
        @if let Some(so_far) = cycle.so_far(term).filter(|_| term > 1) {
            (open(cycle, &format!("The assembly so far: terms 1 to {term} together"), so_far))
        }
        @if !earlier.is_empty() { h3 { "Earlier panels" } (earlier_panels(cycle, &earlier)) }
    })
}

fn earlier_panels(cycle: &Cycle, panels: &[Members]) -> Markup {
    let room = EARLIER_BARS / panels.len();
    let list = |panels: &[Members]| {
        html! {
            @for &panel in panels.iter().rev() {
                (folded(&summary(panel), html! {
                    (shares::legend(panel))
                    (shares::charts(panel, room, all_figures(cycle)))
                }))
            }
        }
    };
    let (oldest, recent) = split_recent(panels);
    html! {
        div.card {
            (list(recent))
            @if !oldest.is_empty() { (folded(&format!("The {} panels before those", oldest.len()), list(oldest))) }
        }
    }
}

fn open(cycle: &Cycle, title: &str, members: Members) -> Markup {
    let Members { drawn, seated } = members;
    html! {
        div.card.body {
            div.title { h3 { (title) } (shares::legend(members)) }
            p {
                "Among the " (words::grouped(drawn.members)) @if drawn.seated { " seated" } @else { " drawn" }
                ", every group is within " (seats_off(drawn)) " of its fair share"
                @if let Some(seated) = seated {
                    "; among the " (words::grouped(seated.members)) " seated, within " (seats_off(seated))
                    @if seated.members != drawn.members {
                        ". The fair shares below are for all " (drawn.members) " seats"
                    }
                }
                "."
            }
            (shares::charts(members, OPEN_BARS, all_figures(cycle)))
        }
    }
}

fn seats_off(body: &Body) -> Markup {
    html! { strong { (words::at_most(body.seats_off)) " seats" } }
}

fn summary(panel: Members) -> String {
    let Members { drawn, seated } = panel;
    let seated =
        seated.map(|body| format!(" as drawn, {} as seated", words::at_most(body.seats_off)));
    let (members, off) = (
        words::count(drawn.members, "member"),
        words::at_most(drawn.seats_off),
    );
    format!(
        "Term {}: {members}, {off} seats off{}",
        drawn.term,
        seated.unwrap_or_default()
    )
}

/// Where to find what a chart leaves out.
fn all_figures(cycle: &Cycle) -> Markup {
    html! {
        @if cycle.medium == Medium::Served {
            a href={ (cycle.download("report")) "?cycle=" (cycle.report.cycle) } { "The full report (JSON)" }
        } @else {
            code { "allot report " (cycle.status.name) " --format json" }
        }
        " has them all."
    }
}
