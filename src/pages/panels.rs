//! Who has the seats: the latest panel, the sitting body, all panels together, and earlier panels.

use maud::{Markup, html};

use super::parts::{folded, split_recent};
use super::shown_cycle::{Membership, ShownCycle};
use super::{shares, words};
use crate::api::proto::Body;
use crate::convert::Convert;

/// The most bars for all earlier panels together. With it, 200 terms of a register with many
/// categories still make a page that loads.
const EARLIER_BARS: usize = 3_000;
/// The most bars for each of the bodies that are shown open.
const OPEN_BARS: usize = 1_000;

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let panels = cycle.panels();
    let (&latest, earlier) = panels.split_last()?;
    if panels.iter().all(|panel| panel.drawn.withheld) {
        return Some(withheld());
    }
    if latest.drawn.shares.is_empty() && !latest.drawn.withheld {
        return Some(nothing_to_chart());
    }

    let term = latest.term();
    Some(html! {
        (introduction(cycle))
        (open_card(cycle, &format!("The latest panel: term {term}"), latest))
        @if let Some(sitting) = cycle.sitting(term) {
            (open_card(cycle, &format!("All who sit during term {term}"), sitting))
        }
        @if let Some(so_far) = cycle.several_so_far(term) {
            (open_card(cycle, &format!("This cycle so far: terms 1 to {term} together"), so_far))
        }
        @if !earlier.is_empty() {
            h3 { "Earlier panels" }
            div.card { (earlier_panels(cycle, earlier)) }
            @if panels.len() < cycle.released().to_usize() {
                p.quiet {
                    "Only the last " (panels.len()) " panels are measured. "
                    a href="#account" { "The account" } " covers them all."
                }
            }
        }
    })
}

fn nothing_to_chart() -> Markup {
    html! {
        p {
            "There are no groups to chart: this assembly has no categories, such as districts or "
            "age bands, that can be shown here. "
            a href="#guarantee" { "The guarantee" }
            " measures how well its panels mirror the population."
        }
    }
}

fn withheld() -> Markup {
    html! {
        p {
            "The totals of a very small panel would describe its members, so they are held back. "
            a href="#account" { "The account" } " counts several such panels together."
        }
    }
}

fn introduction(cycle: &ShownCycle) -> Markup {
    html! {
        p {
            "A group’s " em { "fair share" } " is the seats it would hold in an exact miniature "
            "of the population. Seats are whole, so a gap of about half a seat is the best that "
            "can be expected."
        }
        @if cycle.report.small_counts_hidden {
            p.quiet {
                "Groups small enough to point at a person are merged here. "
                "A merged row can be further off than its parts."
            }
        }
    }
}

/// A body whose charts are shown without being asked for.
fn open_card(cycle: &ShownCycle, title: &str, membership: Membership) -> Markup {
    html! {
        div.card.body {
            div.title {
                h3 { (title) }
                @if !membership.drawn.withheld { (shares::legend(membership)) }
            }
            @if !membership.drawn.withheld {
                p { (largest_gaps(membership)) }
            }
            (charts(cycle, membership, OPEN_BARS))
        }
    }
}

/// With a word on whatever they leave out.
fn charts(cycle: &ShownCycle, membership: Membership, most_bars: usize) -> Markup {
    if membership.drawn.withheld {
        return withheld();
    }
    let held_back = membership.holders().seats_held_back;

    html! {
        @if held_back > 0 {
            p.quiet {
                "The seated are shown as last counted, which at first is as drawn. Held back: "
                "changes since then in " (words::count(held_back, "seat")) "."
            }
        }
        (shares::charts(membership, most_bars, cycle.link_to_all_figures()))
    }
}

fn largest_gaps(Membership { drawn, seated }: Membership) -> Markup {
    html! {
        "Among the " (words::grouped(drawn.members))
        " " (words::how_counted(drawn))
        ", every group is within " (seats_off(drawn)) " of its fair share"
        @if let Some(seated) = seated {
            "; among the " (words::grouped(seated.members)) " " (words::how_counted(seated))
            ", within " (seats_off(seated))
            @if seated.members != drawn.members {
                ". The fair shares below are for all " (drawn.members) " seats"
            }
        }
        "."
    }
}

fn seats_off(body: &Body) -> Markup {
    html! { strong { (words::at_most(body.seats_off)) " seats" } }
}

/// Each panel is folded away, and in a long cycle the oldest are folded away together as well.
fn earlier_panels(cycle: &ShownCycle, panels: &[Membership]) -> Markup {
    let bars_each = EARLIER_BARS / panels.len();
    let (oldest, recent) = split_recent(panels);

    html! {
        (newest_first(cycle, recent, bars_each))
        @if !oldest.is_empty() {
            @let summary = format!("The {} panels before those", oldest.len());
            (folded(&summary, newest_first(cycle, oldest, bars_each)))
        }
    }
}

fn newest_first(cycle: &ShownCycle, panels: &[Membership], bars_each: usize) -> Markup {
    html! {
        @for &panel in panels.iter().rev() {
            (folded(&summary(panel), html! {
                @if !panel.drawn.withheld { (shares::legend(panel)) }
                (charts(cycle, panel, bars_each))
            }))
        }
    }
}

fn summary(panel: Membership) -> String {
    let members = words::count(panel.drawn.members, "member");
    if panel.drawn.withheld {
        return format!("Term {}: {members}", panel.term());
    }
    let seats_off = words::at_most(panel.drawn.seats_off);

    let mut summary = format!("Term {}: {members}, {seats_off} seats off", panel.term());
    if let Some(seated) = panel.seated {
        let seats_off = words::at_most(seated.seats_off);
        summary += &format!(" as drawn, {seats_off} as {}", words::how_counted(seated));
    }
    summary
}
