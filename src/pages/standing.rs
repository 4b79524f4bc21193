//! How an assembly stands, at a glance: the headline, the notices and four figures.

use maud::{Markup, html};

use super::cycle::{Cycle, Medium};
use super::parts::{Tone, badge, length, tile};
use super::words;
use crate::api::proto::{Stage, Status, TermState, TermStatus};

pub fn opening(cycle: &Cycle) -> Markup {
    let status = cycle.status;
    html! {
        div.title {
            h1 { (status.name) }
            @if cycle.is_latest() { (stage_badge(status)) } @else { (badge(Tone::Plain, "Earlier cycle")) }
        }
        p.lead {
            @if cycle.is_latest() { (headline(status)) } @else {
                "Cycle " (cycle.report.cycle) " is over, with " (drawn_of(cycle.released(), cycle.length())) " drawn."
            }
        }
        p.quiet {
            "A citizens’ assembly drawn by lot"
            @if cycle.report.cycle > 0 { ", cycle " (cycle.report.cycle) }
            ". As of " (cycle.zone.minute(status.time)) " (all times " (cycle.zone.name()) ")."
        }
        (other_cycles(cycle))
        (notices(cycle))
        dl.tiles { (figures(cycle)) }
    }
}

pub fn stage_badge(status: &Status) -> Markup {
    match status.stage() {
        _ if !status.halted.is_empty() => badge(Tone::Warning, "Halted"),
        Stage::Running if overdue(status).is_some() => badge(Tone::Warning, "Draw overdue"),
        Stage::Unspecified | Stage::Draft => badge(Tone::Plain, "In preparation"),
        Stage::Committed => badge(Tone::Plain, "Being planned"),
        Stage::Running => badge(Tone::Good, "Under way"),
        Stage::Announced => badge(Tone::Good, "Draw announced"),
        Stage::Complete => badge(Tone::Good, "Cycle complete"),
        Stage::Abandoned => badge(Tone::Warning, "Abandoned"),
    }
}

/// How the latest cycle stands, in a sentence or two.
pub fn headline(status: &Status) -> String {
    let (released, terms) = (status.terms_released, terms_in_cycle(status));
    let drawn = drawn_of(released, terms);
    let next = released.saturating_add(1);
    match status.stage() {
        Stage::Unspecified | Stage::Draft => {
            "Nothing is drawn yet. The register and the rules can still change.".into()
        }
        Stage::Committed if status.awaited.is_some() => {
            "The register and the rules are fixed. The plan waits for its public random number."
                .into()
        }
        Stage::Committed => {
            "The register and the rules are fixed. The plan is being worked out.".into()
        }
        Stage::Running if overdue(status).is_some() => {
            format!("{drawn} drawn. The draw for term {next} is overdue.")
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
        Stage::Complete => format!(
            "The cycle is complete, with {} drawn.",
            words::count(released, "panel")
        ),
        Stage::Abandoned => format!("This cycle was given up with {drawn} drawn."),
    }
}

fn drawn_of(released: u32, terms: u32) -> String {
    format!("{released} of {}", words::count(terms, "panel"))
}

pub fn terms_in_cycle(status: &Status) -> u32 {
    let listed = status
        .terms
        .iter()
        .filter(|term| term.cycle == status.cycle)
        .count();
    let planned = status
        .settings
        .as_ref()
        .map_or(0, |settings| settings.panel_sizes.len());
    // Once a cycle is complete the settings may already be those of the next.
    let open = matches!(
        status.stage(),
        Stage::Unspecified | Stage::Draft | Stage::Abandoned
    );
    (if open || listed == 0 {
        planned.max(listed)
    } else {
        listed
    }) as u32
}

/// The first term that is still to be drawn.
pub fn next_term(status: &Status) -> Option<&TermStatus> {
    status
        .terms
        .iter()
        .find(|term| term.state() != TermState::Released)
        .filter(|_| status.stage() != Stage::Abandoned)
}

fn overdue(status: &Status) -> Option<&TermStatus> {
    next_term(status).filter(|term| term.state() == TermState::Overdue)
}

/// A bar that repeats what the words beside it say.
pub fn progress(done: u32, of: u32) -> Markup {
    html! {
        svg.progress aria-hidden="true" {
            rect.track width="100%" height="100%" {}
            rect.seats width=(length(done.into(), of.into())) height="100%" {}
        }
    }
}

fn other_cycles(cycle: &Cycle) -> Markup {
    html! {
        @if cycle.medium == Medium::Served && cycle.status.cycle > 1 {
            nav.cycles aria-label="Cycles" {
                ul.pills {
                    @for number in (1..=cycle.status.cycle).rev() {
                        li {
                            a href={ "/assemblies/" (cycle.status.name) "?cycle=" (number) }
                                aria-current=[(number == cycle.report.cycle).then_some("page")] {
                                "Cycle " (number) @if number == cycle.status.cycle { " (latest)" }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn notices(cycle: &Cycle) -> Markup {
    let (status, report) = (cycle.status, cycle.report);
    let more = report
        .notices
        .iter()
        .filter(|notice| !status.notices.contains(notice));
    let mut notices: Vec<Markup> = status
        .notices
        .iter()
        .chain(more)
        .map(|notice| words::sentence(notice))
        .collect();
    if !status.halted.is_empty() {
        notices.insert(
            0,
            html! { strong { "No changes until the service is restarted. " } (words::sentence(&status.halted)) },
        );
    }
    html! {
        @if !notices.is_empty() {
            div #notices .notice {
                h2 { "Please note" }
                ul { @for notice in notices { li { (notice) } } }
            }
        }
    }
}

fn figures(cycle: &Cycle) -> Markup {
    let (status, report) = (cycle.status, cycle.report);
    let seats: u64 = if report.seats > 0 {
        report.seats.into()
    } else {
        cycle.terms.iter().map(|term| u64::from(term.seats)).sum()
    };
    let terms = if cycle.is_latest() && report.terms == 0 {
        terms_in_cycle(status)
    } else {
        cycle.length()
    };
    html! {
        div {
            dt { "Panels drawn" }
            dd.figure { (cycle.released()) " of " (terms) }
            dd { (progress(cycle.released(), terms)) }
            @if seats > 0 { dd.quiet { (words::count(seats, "seat")) " in the cycle" } }
        }
        (next_draw(cycle))
        @if let Some(panel) = latest_panel(cycle) { (panel) }
        @if report.people > 0 {
            (tile("Drawn from", &words::grouped(report.people), "people who were eligible when the cycle began"))
        } @else {
            (tile("In the register", &words::grouped(status.people), "people, eligible or not"))
        }
    }
}

/// Vacancies come first: a few members can mirror the population well and still be no panel.
fn latest_panel(cycle: &Cycle) -> Option<Markup> {
    let body = cycle.panels().pop()?.holders();
    if let Some(term) = cycle
        .terms
        .iter()
        .find(|term| term.term == body.term && term.vacant_seats > 0)
    {
        let seated = format!(
            "{} of {} seated",
            term.seats.saturating_sub(term.vacant_seats),
            term.seats
        );
        return Some(tile(
            "Latest panel",
            &seated,
            &format!("{} vacant", words::count(term.vacant_seats, "seat")),
        ));
    }
    let how = if body.seated { "seated" } else { "drawn" };
    let remark = format!("the furthest any group is from its fair share, as {how}");
    let figure = format!("{} seats off", words::at_most(body.seats_off));
    (!body.shares.is_empty()).then(|| tile("Latest panel", &figure, &remark))
}

fn next_draw(cycle: &Cycle) -> Markup {
    let Some(term) = next_term(cycle.status).filter(|_| cycle.is_latest()) else {
        let last = cycle
            .terms
            .iter()
            .rev()
            .find_map(|term| Some((term.term, term.release_time?)));
        return html! {
            @if let Some((term, time)) = last { (tile("Last draw", &cycle.zone.day(time), &format!("term {term}"))) }
        };
    };
    let which = format!("term {}, {}", term.term, words::count(term.seats, "seat"));
    match (term.state(), term.due_time) {
        (TermState::Announced, _) => tile("Next draw", "Announced", &which),
        (TermState::Overdue, Some(due)) => tile("Draw overdue since", &cycle.zone.day(due), &which),
        (_, Some(due)) => tile("Next draw", &cycle.zone.day(due), &which),
        (_, None) => tile("Next draw", "On request", &which),
    }
}
