//! How an assembly's latest cycle stands, as both the front page and its own page say it.

use maud::Markup;

use super::parts::{Tone, badge};
use super::words;
use crate::api::proto::{Method, Settings, Stage, Status, TermState, TermStatus};
use crate::convert::Convert;

/// How the latest cycle stands, in a sentence or two.
pub fn headline(status: &Status) -> String {
    let released = status.terms_released;
    let drawn = panels_of(released, terms_in_cycle(status));
    let method = status.settings.as_ref().map(Settings::method);
    let is_rolling = method == Some(Method::Rolling);
    let next = released.saturating_add(1);

    match status.stage() {
        Stage::Unspecified | Stage::Draft => {
            "Nothing is drawn yet. The register and the rules can still change.".into()
        }
        Stage::Committed if is_rolling => {
            "The register and the rules are fixed, and the draw is being prepared.".into()
        }
        Stage::Committed if status.awaited.is_some() => {
            "The register and the rules are fixed. The plan waits for its public random number."
                .into()
        }
        Stage::Committed => {
            "The register and the rules are fixed. The plan is being worked out.".into()
        }
        Stage::Running if is_overdue(status) => {
            format!("{drawn} drawn. The draw for term {next} is overdue.")
        }
        Stage::Running if method == Some(Method::Volunteers) => {
            format!(
                "{drawn} drawn, each from those who said yes to a letter, under quotas that repay seats that are owed."
            )
        }
        Stage::Running if is_rolling && released == 0 => {
            "The first panel is still to be drawn.".into()
        }
        Stage::Running if is_rolling => {
            format!(
                "{drawn} drawn. Each new one follows the register of its day, and repays seats that are owed."
            )
        }
        Stage::Running if released == 0 => {
            "The plan is sealed. The first panel is still to be drawn.".into()
        }
        Stage::Running => {
            format!("{drawn} drawn. The rest of the plan stays sealed until its time.")
        }
        Stage::Announced => {
            format!("{drawn} drawn. Term {next} is announced and waits for its random number.")
        }
        Stage::Complete => {
            let panels = words::count(released, "panel");
            format!("The cycle is complete, with {panels} drawn.")
        }
        Stage::Abandoned => format!("This cycle was given up with {drawn} drawn."),
    }
}

pub fn stage_badge(status: &Status) -> Markup {
    if !status.halted.is_empty() {
        return badge(Tone::Warning, "Halted");
    }
    if !status.held.is_empty() {
        return badge(Tone::Warning, "On hold");
    }
    if !status.witness_delay.is_empty() {
        return badge(Tone::Warning, "Waiting for witnesses");
    }

    match status.stage() {
        Stage::Unspecified | Stage::Draft => badge(Tone::Plain, "In preparation"),
        Stage::Committed => badge(Tone::Plain, "Being planned"),
        Stage::Running if is_overdue(status) => badge(Tone::Warning, "Draw overdue"),
        Stage::Running => badge(Tone::Good, "Under way"),
        Stage::Announced => badge(Tone::Good, "Draw announced"),
        Stage::Complete => badge(Tone::Good, "Cycle complete"),
        Stage::Abandoned => badge(Tone::Warning, "Abandoned"),
    }
}

/// Such as `4 of 10 panels`, or with no last term `4 panels`.
pub fn panels_of(released: u32, terms: Option<u32>) -> String {
    match terms {
        Some(terms) => format!("{released} of {}", words::count(terms, "panel")),
        None => words::count(released, "panel"),
    }
}

/// How many terms the latest cycle has, drawn or not, if it has a last one.
pub fn terms_in_cycle(status: &Status) -> Option<u32> {
    let is_endless = status
        .settings
        .as_ref()
        .is_some_and(|settings| settings.endless);
    if is_endless && status.stage() != Stage::Complete {
        return None;
    }

    let in_calendar = status
        .terms
        .iter()
        .filter(|term| term.cycle == status.cycle)
        .count();
    let in_settings = status
        .settings
        .as_ref()
        .map_or(0, |settings| settings.panel_sizes.len());

    // Go by the calendar where it lists the whole cycle, because once a cycle is complete the
    // settings may already be those of the next.
    let calendar_is_whole = match status.stage() {
        Stage::Unspecified | Stage::Draft | Stage::Abandoned => false,
        Stage::Committed | Stage::Running | Stage::Announced | Stage::Complete => in_calendar > 0,
    };
    if calendar_is_whole {
        Some(in_calendar.to_u32())
    } else {
        Some(in_settings.max(in_calendar).to_u32())
    }
}

/// The first term that is still to be drawn.
pub fn next_term(status: &Status) -> Option<&TermStatus> {
    if status.stage() == Stage::Abandoned {
        return None;
    }

    let mut terms = status.terms.iter();
    terms.find(|term| term.state() != TermState::Released)
}

fn is_overdue(status: &Status) -> bool {
    next_term(status).is_some_and(|term| term.state() == TermState::Overdue)
}
