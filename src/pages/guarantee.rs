//! What the method promises and what was measured, in plain words.

use maud::{Markup, html};

use super::parts::{TableRow, folded, table, text};
use super::shown_cycle::{Membership, ShownCycle};
use super::words;
use crate::api::proto::{Body, BodyKind, Method};

const COLUMNS: [&str; 6] = [
    "Members",
    "Number",
    "Seats off",
    "Reach",
    "Shown by measuring",
    "Promised",
];

pub fn section(cycle: &ShownCycle) -> Markup {
    let method = cycle.method();

    html! {
        p { "The method is " strong { (method_name(method)) } ". " (method_promise(method)) }
        @if method == Method::Volunteers {
            p.quiet { "Everybody can check which ticket was picked, and an auditor that every ticket meets the quotas." }
        } @else if let Some(latest) = cycle.panels().pop() {
            (measures(cycle, latest))
        } @else {
            p.quiet { "It is measured here once a panel has been drawn." }
        }
    }
}

fn method_name(method: Method) -> &'static str {
    match method {
        Method::Lot => "lot",
        Method::Federated => "federated",
        Method::Nested => "nested",
        Method::Chain => "chain",
        Method::Even => "even",
        Method::Rolling => "rolling",
        Method::Volunteers => "volunteers",
        Method::Unspecified | Method::Steady => "steady",
    }
}

fn method_promise(method: Method) -> &'static str {
    match method {
        Method::Lot => {
            "It is a plain lottery, which promises equal chances and nothing about who ends up on \
             a panel."
        }
        Method::Federated => {
            "It promises that on each panel, and over the whole cycle, any group of similar \
             people has its share of members who are much like them."
        }
        Method::Nested => {
            "It promises, loosely, that no group large enough for a seat is left far from every \
             member, on each panel and in the assembly so far."
        }
        Method::Chain => {
            "It promises that after every term no group large enough for a seat is left far from \
             every member so far. It promises nothing for a single panel."
        }
        Method::Even => {
            "It promises that on each panel, and over the whole cycle, any group of similar \
             people has its share of members who are much like them. The proof is allot’s own \
             and is not peer reviewed."
        }
        Method::Rolling => {
            "It has no last term. It keeps each group’s seats close to what the group is due, \
             however long the assembly runs. Reach is measured, without a promise."
        }
        Method::Volunteers => {
            "Each panel is drawn by lot among volunteers, under quotas that keep each group’s seats \
             close to what the group is due."
        }
        Method::Unspecified | Method::Steady => {
            "It promises that after every term, in the assembly so far, any group of similar \
             people has its share of members who are much like them. Single panels are balanced \
             and measured, without a promise. The proof is allot’s own and is not peer reviewed."
        }
    }
}

/// What reach is, and its figures as of the latest panel.
fn measures(cycle: &ShownCycle, latest: Membership) -> Markup {
    html! {
        p {
            "The measure is " em { "reach" } ". Take anybody, and the circle of people most like "
            "them that is just large enough to deserve one seat, or two, or any number. Reach is "
            "how many times wider that circle must be drawn, at worst, to hold that many members. "
            "Lower is better."
        }
        ul.cards {
            (card("The latest panel", latest))
            @if let Some(sitting) = cycle.sitting(latest.term()) {
                (card("All who sit together", sitting))
            }
            @if let Some(so_far) = cycle.several_so_far(latest.term()) {
                (card("This cycle so far", so_far))
            }
        }
        @if cycle.method() != Method::Rolling {
            p.quiet {
                "Promises cover the members as drawn from the register as it was when the cycle "
                "began, not refusals or later changes. Reach is a cautious measure: it can exceed "
                "the promised factor without the promise being broken."
            }
        }
        div.card { (folded("The terms in figures", every_body(cycle))) }
    }
}

fn card(title: &str, Membership { drawn, seated }: Membership) -> Markup {
    html! {
        li.card {
            h3 { (title) }
            p.figure { "Reach " (reach(drawn)) }
            p {
                (meaning_of_reach(drawn))
                @if let Some(seated) = seated {
                    " As seated, the reach is " (reach(seated)) "."
                }
            }
            @if !drawn.worst_served.is_empty() {
                p.quiet { (words::sentence(&drawn.worst_served)) }
            }
            p { strong { "Promised: " } (promised(drawn)) }
        }
    }
}

fn reach(body: &Body) -> String {
    match body.reach {
        None if body.reach_unmeasured => "held back".into(),
        None => "unbounded".into(),
        Some(reach) if body.reach_sampled => format!("{} (sampled)", words::at_most(reach)),
        Some(reach) => words::at_most(reach),
    }
}

fn meaning_of_reach(body: &Body) -> Markup {
    html! {
        @match body.reach {
            None if body.reach_unmeasured => {
                "The figure could say something about single members."
            }
            None => {
                "Some people who are alike in every recorded respect hold fewer seats than their "
                "number deserves. Their circle has no width to multiply, so no figure can be given."
            }
            Some(_) if body.reach_sampled => {
                "The register is so large that only a sample of it was measured. The true figure "
                "may be higher, so this one proves nothing."
            }
            Some(reach) if reach <= 1.0 => {
                "Every circle of people already holds the members that it deserves."
            }
            Some(reach) => {
                "Everybody finds the members they deserve within " (words::at_most(reach))
                " times their circle’s width."
            }
        }
    }
}

/// The stronger of a body's promises.
fn promised(body: &Body) -> Markup {
    html! {
        @if let Some(prf) = body.promised_prf {
            "any such circle has its members within " (factor(prf)) " times its own width."
        } @else if let Some(pfc) = body.promised_pfc {
            "no circle that deserves a seat can name somebody over " (factor(pfc))
            " times closer to each of them than their nearest member."
        } @else {
            "nothing for this set of members; it is only measured."
        }
    }
}

/// Such as `10`, `2.5` or `1.2e12`.
fn factor(factor: f64) -> String {
    if factor >= 1e9 {
        format!("{factor:.1e}")
    } else {
        words::at_most(factor).trim_end_matches(".0").into()
    }
}

fn every_body(cycle: &ShownCycle) -> Markup {
    let repeats_first_panel = |body: &Body| body.term == 1 && body.kind() == BodyKind::Prefix;
    let bodies = cycle.report.bodies.iter();
    let rows: Vec<TableRow> = bodies
        .filter(|body| body.members > 0 && !repeats_first_panel(body))
        .map(row)
        .collect();

    html! {
        p.quiet {
            "PRF (proportionally representative fairness) is the factor for a group’s whole share "
            "of seats; PFC (proportionally fair clustering) is the factor for its first seat. "
            "Lower is better."
        }
        (table("Measures of every body", &COLUMNS, &rows))
    }
}

fn row(body: &Body) -> TableRow {
    let mut name = match body.kind() {
        BodyKind::Unspecified | BodyKind::Panel => format!("Panel {}", body.term),
        BodyKind::Prefix => format!("Panels 1 to {}", body.term),
        BodyKind::Sitting => format!("Sitting in term {}", body.term),
    };
    if body.seated {
        name += &format!(", as {}", words::how_counted(body));
    }

    let seats_off = if body.withheld {
        "held back".into()
    } else if body.shares.is_empty() {
        "no groups".into()
    } else {
        words::at_most(body.seats_off)
    };

    vec![
        text(name),
        text(words::grouped(body.members)),
        text(seats_off),
        text(reach(body)),
        text(factors(body.certified_prf, body.certified_pfc)),
        text(factors(body.promised_prf, body.promised_pfc)),
    ]
}

fn factors(prf: Option<f64>, pfc: Option<f64>) -> String {
    match (prf.map(factor), pfc.map(factor)) {
        (Some(prf), Some(pfc)) => format!("{prf}-PRF, {pfc}-PFC"),
        (Some(prf), None) => format!("{prf}-PRF"),
        (None, Some(pfc)) => format!("{pfc}-PFC"),
        (None, None) => "none".into(),
    }
}
