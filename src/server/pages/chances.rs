//! Everybody's chance of an invitation, and how far the register has drifted.

use maud::{Markup, html};

use super::cycle::Cycle;
use super::parts::{Tone, badge};
use super::words;
use crate::proto::{Chances, Drift};

pub fn section(cycle: &Cycle) -> Option<Markup> {
    let report = cycle.report;
    (report.chances.is_some() || report.drift.is_some()).then(|| {
        html! {
            ul.cards {
                @if let Some(chances) = &report.chances { li.card { (chance(chances)) } }
                @if let Some(drift) = &report.drift { li.card { (change(drift, report.people)) } }
            }
        }
    })
}

fn chance(chances: &Chances) -> Markup {
    let [committed, lowest, highest] = [chances.committed, chances.lowest, chances.highest].map(words::chance);
    html! {
        h3 { "Each person’s chance" }
        p.figure { (committed) }
        p {
            "That was everybody’s chance, when the cycle began, of being drawn at some point in it."
            @if lowest != highest { " In today’s register it runs from " (lowest) " to " (highest) "." }
            @else if lowest != committed && chances.highest > 0.0 { " In today’s register it is " (lowest) "." }
        }
        p {
            strong { "Equal chances hold for the first invitation, not for serving." }
            " Who serves also depends on who says yes."
        }
        @for note in &chances.notes { p.quiet { (words::sentence(note)) } }
    }
}

fn change(drift: &Drift, people_then: u64) -> Markup {
    html! {
        div.title {
            h3 { "Change in the population" }
            @if drift.renew { (badge(Tone::Warning, "New cycle advised")) }
        }
        p.figure { (words::percent(drift.moved)) }
        p {
            "That share of people would have to be different for today’s register to match the one that the plan was "
            "made for. Eligible then: " (words::whole(people_then)) ". Now: " (words::whole(drift.people_now)) "."
        }
        @if drift.largest_shift > 0.0 && !drift.shifted.is_empty() {
            p { "The group that changed most is " (words::profile(&drift.shifted)) ", by " (words::percent(drift.largest_shift)) " of all people." }
        }
        @if !drift.advice.is_empty() { p.quiet[!drift.renew] { (words::sentence(&drift.advice)) } }
    }
}
