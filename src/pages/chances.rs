//! Everybody's chance of an invitation, and how far the register has drifted.

use maud::{Markup, html};

use super::cycle::Cycle;
use super::parts::{Tone, badge};
use super::words;
use crate::api::proto::{Chances, Drift};

/// It stands beside the figure whatever notes the report brings.
const CAVEAT: &str = "Equal chances hold for the first invitation, not for serving";

pub fn section(cycle: &Cycle) -> Option<Markup> {
    let report = cycle.report;
    let register = if cycle.has_ended() {
        "the cycle’s last register"
    } else {
        "today’s register"
    };
    (report.chances.is_some() || report.drift.is_some()).then(|| {
        html! {
            ul.cards {
                @if let Some(chances) = &report.chances { li.card { (chance(chances, register)) } }
                @if let Some(drift) = &report.drift { li.card { (change(cycle, drift, register)) } }
            }
        }
    })
}

fn chance(chances: &Chances, register: &str) -> Markup {
    let [committed, lowest, highest] =
        [chances.committed, chances.lowest, chances.highest].map(words::chance);
    html! {
        h3 { "Each person’s chance" }
        p.figure { (committed) }
        p {
            "That was everybody’s chance, when the cycle began, of being drawn at some point in it."
            @if lowest != highest { " In " (register) " it runs from " (lowest) " to " (highest) "." }
            @else if lowest != committed && chances.highest > 0.0 { " In " (register) " it is " (lowest) "." }
        }
        p {
            strong { (CAVEAT) "." }
            " Who serves also depends on who says yes."
        }
        @for note in chances.notes.iter().filter(|note| !note.starts_with(CAVEAT)) {
            p.quiet { (words::sentence(note)) }
        }
    }
}

fn change(cycle: &Cycle, drift: &Drift, register: &str) -> Markup {
    html! {
        div.title {
            h3 { "Change in the population" }
            @if drift.renew && !cycle.has_ended() { (badge(Tone::Warning, "New cycle advised")) }
        }
        p.figure { (words::percent(drift.moved)) }
        p {
            "That is how much the mix of people in " (register) " differs from the one that the plan was made for. "
            "It has " (words::grouped(drift.people_now)) " eligible people, against "
            (words::grouped(cycle.report.people)) " at the start."
        }
        @if drift.largest_shift > 0.0 && !drift.shifted.is_empty() {
            p {
                "The group that changed most is " (words::label(&drift.shifted)) ", by "
                (words::percent(drift.largest_shift)) " of all people."
            }
        }
        @if !drift.advice.is_empty() { p.quiet[!drift.renew] { (words::sentence(&drift.advice)) } }
    }
}
