//! What the method promises and what was measured, in plain words.

use maud::{Markup, html};

use super::cycle::Cycle;
use super::parts::{Row, folded, table, text};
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

pub fn section(cycle: &Cycle) -> Markup {
    let panels = cycle.panels();
    let (name, promise) = method(cycle.method());
    html! {
        p { "The method is " strong { (name) } ". " (promise) }
        @if let Some(latest) = panels.last() {
            @let term = latest.drawn.term;
            p {
                "The measure is " em { "reach" } ". Take anybody, and the circle of people most like them that is just "
                "large enough to deserve one seat, or two, or any number. Reach is how many times wider that circle "
                "must be drawn, at worst, to hold that many members. Lower is better."
            }
            ul.cards {
                (card("The latest panel", latest.drawn, latest.seated))
                @if let Some(sitting) = cycle.sitting(term) {
                    (card("All who sit together", sitting.drawn, sitting.seated))
                }
                @if let Some(so_far) = cycle.so_far(term).filter(|_| term > 1) {
                    (card("The assembly so far", so_far.drawn, so_far.seated))
                }
            }
            p.quiet {
                "Promises cover the members as drawn from the register as it was when the cycle began, not refusals or "
                "later changes. Reach is a cautious measure: it can exceed the promised factor without the promise "
                "being broken."
            }
            div.card { (folded("Every term in figures", by_term(cycle))) }
        } @else {
            p.quiet { "It is measured here once a panel has been drawn." }
        }
    }
}

fn method(method: Method) -> (&'static str, &'static str) {
    match method {
        Method::Lot => (
            "lot",
            "It is a plain lottery, which promises equal chances and nothing about who ends up on a panel.",
        ),
        Method::Federated => (
            "federated",
            "It promises that on each panel, and over the whole cycle, any group of similar people has its share of \
             members who are much like them.",
        ),
        Method::Nested => (
            "nested",
            "It promises, loosely, that no group large enough for a seat is left far from every member, on each \
             panel and in the assembly so far.",
        ),
        Method::Chain => (
            "chain",
            "It promises that after every term no group large enough for a seat is left far from every member so \
             far. It promises nothing for a single panel.",
        ),
        Method::Even => (
            "even",
            "It promises that on each panel, and over the whole cycle, any group of similar people has its share of \
             members who are much like them. The proof is allot’s own and is not peer reviewed.",
        ),
        Method::Unspecified | Method::Steady => (
            "steady",
            "It promises that after every term, in the assembly so far, any group of similar people has its share of \
             members who are much like them. Single panels are balanced and measured, without a promise. The proof is \
             allot’s own and is not peer reviewed.",
        ),
    }
}

fn card(title: &str, drawn: &Body, seated: Option<&Body>) -> Markup {
    html! {
        li.card {
            h3 { (title) }
            p.figure { "Reach " (reach(drawn)) }
            p { (meaning(drawn)) @if let Some(seated) = seated { " As seated, the reach is " (reach(seated)) "." } }
            @if !drawn.worst_served.is_empty() {
                p.quiet { (words::sentence(&drawn.worst_served)) }
            }
            p { strong { "Promised: " } (promised(drawn)) }
        }
    }
}

fn reach(body: &Body) -> String {
    match body.reach {
        None => "unbounded".into(),
        Some(reach) if body.reach_sampled => format!("{} (sampled)", words::at_most(reach)),
        Some(reach) => words::at_most(reach),
    }
}

fn meaning(body: &Body) -> String {
    match body.reach {
        None => "Some people who are alike in every recorded respect hold fewer seats than their number deserves. \
            Their circle has no width to multiply, so no figure can be given."
            .into(),
        Some(_) if body.reach_sampled => "The register is so large that only a sample of it was measured. \
            The true figure may be higher, so this one proves nothing."
            .into(),
        Some(reach) if reach <= 1.0 => "Every circle of people already holds the members that it deserves.".into(),
        Some(reach) => format!(
            "Everybody finds the members they deserve within {} times their circle’s width.",
            words::at_most(reach)
        ),
    }
}

fn promised(body: &Body) -> String {
    match (body.promised_prf, body.promised_pfc) {
        (Some(factor), _) => {
            format!(
                "any such circle has its members within {} times its own width.",
                factor_of(factor)
            )
        }
        (None, Some(factor)) => format!(
            "no circle that deserves a seat can name somebody over {} times closer to each of them than their nearest \
             member.",
            factor_of(factor)
        ),
        (None, None) => "nothing for this set of members; it is only measured.".into(),
    }
}

fn factor_of(factor: f64) -> String {
    if factor >= 1e9 {
        format!("{factor:.1e}")
    } else {
        words::at_most(factor).trim_end_matches(".0").into()
    }
}

fn by_term(cycle: &Cycle) -> Markup {
    let factors = |prf: Option<f64>, pfc: Option<f64>| {
        let named = [(prf, "PRF"), (pfc, "PFC")]
            .map(|(factor, name)| Some(format!("{}-{name}", factor_of(factor?))));
        let named: Vec<String> = named.into_iter().flatten().collect();
        text(if named.is_empty() {
            "none".into()
        } else {
            named.join(", ")
        })
    };
    let row = |body: &Body| -> Row {
        let which = match body.kind() {
            BodyKind::Unspecified | BodyKind::Panel => format!("Panel {}", body.term),
            BodyKind::Prefix => format!("Panels 1 to {}", body.term),
            BodyKind::Sitting => format!("Sitting in term {}", body.term),
        };
        vec![
            text(if body.seated {
                which + ", as seated"
            } else {
                which
            }),
            text(words::grouped(body.members)),
            text(if body.shares.is_empty() {
                "no groups".into()
            } else {
                words::at_most(body.seats_off)
            }),
            text(reach(body)),
            factors(body.certified_prf, body.certified_pfc),
            factors(body.promised_prf, body.promised_pfc),
        ]
    };
    let repeats_first_panel = |body: &Body| body.term == 1 && body.kind() == BodyKind::Prefix;
    let rows: Vec<Row> = cycle
        .report
        .bodies
        .iter()
        .filter(|body| body.members > 0 && !repeats_first_panel(body))
        .map(row)
        .collect();
    html! {
        p.quiet {
            "PRF (proportionally representative fairness) is the factor for a group’s whole share of seats; PFC "
            "(proportionally fair clustering) is the factor for its first seat. Lower is better."
        }
        (table("Measures of every body", &COLUMNS, &rows))
    }
}
