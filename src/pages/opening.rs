//! The top of an assembly's page: the headline, the notices and the main figures.

use maud::{Markup, html};

use super::account::is_all_held_back;
use super::parts::{Tone, badge, folded, progress_bar};
use super::shown_cycle::{Medium, ShownCycle};
use super::{standing, times, words};
use crate::api::proto::{TermState, TermStatus};
use crate::numbering::Time;

pub fn opening(cycle: &ShownCycle) -> Markup {
    html! {
        (heading(cycle))
        (dateline(cycle))
        @if cycle.medium == Medium::Served && cycle.status.cycle > 1 {
            (links_to_cycles(cycle))
        }
        (notices(cycle))
        dl.tiles { (tiles(cycle)) }
        (on_record(cycle))
        @if !cycle.report.held_back.is_empty() && cycle.report.account.is_some() {
            p.quiet { (words::sentence(&cycle.report.held_back)) }
        }
    }
}

fn heading(cycle: &ShownCycle) -> Markup {
    let status = cycle.status;

    html! {
        div.title {
            h1 { (status.name) }
            @if cycle.is_latest() {
                (standing::stage_badge(status))
            } @else {
                (badge(Tone::Plain, "Earlier cycle"))
            }
        }
        p.lead {
            @if cycle.is_latest() {
                (standing::headline(status))
            } @else {
                "Cycle " (cycle.report.cycle) " is over, with "
                (standing::panels_of(cycle.released(), cycle.length())) " drawn."
            }
        }
    }
}

fn dateline(cycle: &ShownCycle) -> Markup {
    html! {
        p.quiet {
            "A citizens’ assembly drawn by lot"
            @if cycle.report.cycle > 0 {
                ", cycle " (cycle.report.cycle)
            }
            ". As of " (times::minute(&cycle.zone, Time(cycle.status.time)))
            " (all times " (times::zone_name(&cycle.zone)) ")."
        }
    }
}

fn links_to_cycles(cycle: &ShownCycle) -> Markup {
    let latest = cycle.status.cycle;

    html! {
        nav.cycles aria-label="Cycles" {
            ul.pills {
                @for number in (1..=latest).rev() {
                    @let address = format!("/assemblies/{}?cycle={number}", cycle.status.name);
                    @let current = (number == cycle.report.cycle).then_some("page");
                    li {
                        a href=(address) aria-current=[current] {
                            "Cycle " (number)
                            @if number == latest { " (latest)" }
                        }
                    }
                }
            }
        }
    }
}

/// A halt or a hold comes first. A notice that both the status and the report bring is given once.
fn notices(cycle: &ShownCycle) -> Markup {
    let status = cycle.status;
    let mut notices = Vec::new();

    if !status.halted.is_empty() {
        notices.push(html! {
            strong { "No changes until the service is restarted. " }
            (words::sentence(&status.halted))
        });
    }
    if !status.held.is_empty() {
        notices.push(html! {
            strong { "On hold until somebody has checked the date. " }
            (words::sentence(&status.held))
        });
    }
    if !status.witness_delay.is_empty() {
        notices.push(html! {
            strong { "Waiting for witnesses. " }
            (words::sentence(&status.witness_delay))
        });
    }
    for witness in status
        .witnesses
        .iter()
        .filter(|one| one.knows_other_history)
    {
        notices.push(html! { "The witness " (witness.name) " " (witness.problem) "." });
    }
    for notice in &status.notices {
        notices.push(words::sentence(notice));
    }
    for notice in &cycle.report.notices {
        if !status.notices.contains(notice) {
            notices.push(words::sentence(notice));
        }
    }

    html! {
        @if !notices.is_empty() {
            div #notices .notice {
                h2 { "Please note" }
                ul {
                    @for notice in notices {
                        li { (notice) }
                    }
                }
            }
        }
    }
}

fn on_record(cycle: &ShownCycle) -> Markup {
    let counted = &cycle.report.on_record;
    let list = html! {
        ul {
            @for one in counted {
                li { (words::sentence(one)) }
            }
        }
    };

    html! {
        @if !counted.is_empty() {
            (folded("Ordinary corrections on record", list))
        }
    }
}

fn tiles(cycle: &ShownCycle) -> Markup {
    let draw = match standing::next_term(cycle.status) {
        Some(term) if cycle.is_latest() => Some(next_draw_tile(cycle, term)),
        _ => last_draw_tile(cycle),
    };

    html! {
        @if let Some(tile) = account_tile(cycle) { (tile) }
        @if let Some(tile) = latest_panel_tile(cycle) { (tile) }
        (panels_drawn_tile(cycle))
        @if let Some(tile) = draw { (tile) }
        (people_tile(cycle))
    }
}

/// It comes first, since every single panel can look well while their errors pile up.
fn account_tile(cycle: &ShownCycle) -> Option<Markup> {
    let account = cycle
        .account()
        .filter(|account| !is_all_held_back(account))?;

    let figure = format!("{} seats off", words::at_most(account.seats_off));
    let terms = words::count(account.terms, "term");
    let remark = format!("the furthest any group is from its due, over {terms}");
    Some(tile("The assembly so far", &figure, &remark))
}

fn panels_drawn_tile(cycle: &ShownCycle) -> Markup {
    // A draft's report has neither seats nor terms.
    let seats: u64 = match cycle.report.seats {
        0 => cycle.terms.iter().map(|term| u64::from(term.seats)).sum(),
        seats => seats.into(),
    };
    let terms = if cycle.is_latest() && cycle.report.terms == 0 {
        standing::terms_in_cycle(cycle.status)
    } else {
        cycle.length()
    };
    let Some(terms) = terms else {
        let drawn = words::grouped(cycle.released());
        return tile(
            "Panels drawn",
            &drawn,
            "in this cycle, which has no last term",
        );
    };

    html! {
        div {
            dt { "Panels drawn" }
            dd.figure { (cycle.released()) " of " (terms) }
            dd { (progress_bar(cycle.released(), terms)) }
            @if seats > 0 {
                dd.quiet { (words::count(seats, "seat")) " in the cycle" }
            }
        }
    }
}

fn next_draw_tile(cycle: &ShownCycle, term: &TermStatus) -> Markup {
    let remark = format!("term {}, {}", term.term, words::count(term.seats, "seat"));

    if term.state() == TermState::Announced {
        return tile("Next draw", "Announced", &remark);
    }
    if term.state() == TermState::Recruiting {
        return tile("Next draw", "Recruiting", &remark);
    }
    let Some(due) = term.due_time else {
        return tile("Next draw", "On request", &remark);
    };

    let name = if term.state() == TermState::Overdue {
        "Draw overdue since"
    } else {
        "Next draw"
    };
    tile(name, &times::day(&cycle.zone, Time(due)), &remark)
}

fn last_draw_tile(cycle: &ShownCycle) -> Option<Markup> {
    let mut terms = cycle.terms.iter();
    let last = terms.rfind(|term| term.release_time.is_some())?;

    let day = times::day(&cycle.zone, Time(last.release_time?));
    Some(tile("Last draw", &day, &format!("term {}", last.term)))
}

fn latest_panel_tile(cycle: &ShownCycle) -> Option<Markup> {
    let panel = cycle.panels().pop()?.holders();

    // Vacancies come first: a few members can mirror the population well and still be no panel.
    let mut terms = cycle.terms.iter();
    if let Some(term) = terms.find(|term| term.term == panel.term && term.vacant_seats > 0) {
        let seated = term.seats.saturating_sub(term.vacant_seats);
        let figure = format!("{seated} of {} seated", term.seats);
        let remark = format!("{} vacant", words::count(term.vacant_seats, "seat"));
        return Some(tile("Latest panel", &figure, &remark));
    }

    if panel.shares.is_empty() {
        return None;
    }
    let figure = format!("{} seats off", words::at_most(panel.seats_off));
    let how = words::how_counted(panel);
    let remark = format!("the largest gap in term {} alone, as {how}", panel.term);
    Some(tile("Latest panel", &figure, &remark))
}

fn people_tile(cycle: &ShownCycle) -> Markup {
    if let Some(funnel) = cycle.report.funnels.iter().rfind(|funnel| funnel.released) {
        let letters = words::count(funnel.letters, "letter");
        let remark = format!("volunteers in term {}, from {letters}", funnel.term);
        tile("Drawn from", &words::grouped(funnel.pool), &remark)
    } else if let Some(people) = cycle.people_of_rolling_term() {
        let remark = format!("people who were eligible for term {}", cycle.released());
        tile("Drawn from", &words::grouped(people), &remark)
    } else if cycle.report.people > 0 {
        let people = words::grouped(cycle.report.people);
        let remark = "people who could be drawn when the cycle began";
        tile("Drawn from", &people, remark)
    } else {
        let people = words::grouped(cycle.status.people);
        tile("In the register", &people, "people, eligible or not")
    }
}

/// A figure with its name above and a remark below. It belongs in a `dl.tiles`.
fn tile(name: &str, figure: &str, remark: &str) -> Markup {
    html! {
        div {
            dt { (name) }
            dd.figure { (figure) }
            dd.quiet { (remark) }
        }
    }
}
