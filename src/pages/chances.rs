//! Everybody's chance of an invitation, and how far the register has drifted.

use maud::{Markup, html};

use super::parts::{Tone, badge};
use super::shown_cycle::ShownCycle;
use super::words;
use crate::api::proto::{Chances, Drift};
use crate::convert::Convert;

/// This always stands beside the figure, so a note of the report that says the same is left out.
const CAVEAT: &str = "Equal chances hold for the first invitation, not for serving";

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let report = cycle.report;
    if report.chances.is_none() && report.drift.is_none() {
        return rolling_chance_card(cycle);
    }

    Some(html! {
        ul.cards {
            @if let Some(chances) = &report.chances {
                li.card { (chance_card(cycle, chances)) }
            }
            @if let Some(drift) = &report.drift {
                li.card { (drift_card(cycle, drift)) }
            }
        }
    })
}

/// `rolling` has no plan, and so neither a chance over the cycle nor any drift.
fn rolling_chance_card(cycle: &ShownCycle) -> Option<Markup> {
    let people = cycle.people_of_rolling_term()?;
    let term = cycle
        .terms
        .iter()
        .find(|term| term.term == cycle.released())?;

    Some(html! {
        div.card {
            h3 { "The average chance in a term" }
            p.figure { (words::chance(f64::from(term.seats) / people.max(1).to_f64())) }
            p {
                "Term " (term.term) " had " (words::count(term.seats, "seat")) " for "
                (words::grouped(people)) " eligible people. That includes recent members, who "
                "cannot be drawn again for some terms."
            }
            p {
                strong { (CAVEAT) "." }
                " Who serves also depends on who says yes, and later terms make up for seats that "
                "a group has lost by that."
            }
        }
    })
}

fn chance_card(cycle: &ShownCycle, chances: &Chances) -> Markup {
    let register = measured_register(cycle);
    let committed = words::chance(chances.committed);
    let lowest = words::chance(chances.lowest);
    let highest = words::chance(chances.highest);
    let other_notes = chances
        .notes
        .iter()
        .filter(|note| !note.starts_with(CAVEAT));

    html! {
        h3 { "Each person’s chance" }
        p.figure { (committed) }
        p {
            "That was everybody’s chance, when the cycle began, of being drawn at some point in it."
            @if lowest != highest {
                " In " (register) " it runs from " (lowest) " to " (highest) "."
            } @else if lowest != committed && chances.highest > 0.0 {
                " In " (register) " it is " (lowest) "."
            }
        }
        p {
            strong { (CAVEAT) "." }
            " Who serves also depends on who says yes."
        }
        @for note in other_notes {
            p.quiet { (words::sentence(note)) }
        }
    }
}

fn drift_card(cycle: &ShownCycle, drift: &Drift) -> Markup {
    html! {
        div.title {
            h3 { "Change in the population" }
            @if drift.renew && !cycle.has_ended() {
                (badge(Tone::Warning, "Plan out of date"))
            }
        }
        p.figure { (words::percent(drift.moved)) }
        p {
            "That is how much the mix of people in " (measured_register(cycle))
            " differs from the one that the plan was made for. "
            "It has " (words::grouped(drift.people_now)) " eligible people, against "
            (words::grouped(cycle.report.people.saturating_add(cycle.report.still_sitting))) " at the start."
        }
        @if drift.largest_shift > 0.0 && !drift.shifted.is_empty() {
            p {
                "The group that changed most is " (words::label(&drift.shifted))
                ", by " (words::percent(drift.largest_shift)) " of all people."
            }
        }
        @if !drift.advice.is_empty() {
            p.quiet[!drift.renew] { (words::sentence(&drift.advice)) }
        }
        @if drift.renew && !cycle.report.early_end_warning.is_empty() {
            p { (words::sentence(&cycle.report.early_end_warning)) }
        }
    }
}

/// The register that the report compares with the committed one.
fn measured_register(cycle: &ShownCycle) -> &'static str {
    if cycle.has_ended() {
        "the cycle’s last register"
    } else {
        "today’s register"
    }
}
