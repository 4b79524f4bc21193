//! A report's bodies as tables.

use crate::api::proto::{Body, BodyKind, Share};
use crate::cli::enum_words::enum_word;
use crate::files::output::{Cell, Table};

const SHARE_COLUMNS: [&str; 5] = ["feature", "value", "people", "seats", "due"];

/// Every measure of every body, for programs.
pub fn measures(bodies: &[Body]) -> Table {
    let mut table = Table::new(&[
        "term",
        "body",
        "members",
        "seats_off",
        "reach",
        "first_reach",
        "certified_prf",
        "certified_pfc",
        "promised_prf",
        "promised_pfc",
        "worst_served",
    ]);
    for body in bodies {
        table.rows.push(vec![
            body.term.into(),
            label(body).into(),
            body.members.into(),
            body.seats_off.into(),
            body.reach.into(),
            body.first_reach.into(),
            body.certified_prf.into(),
            body.certified_pfc.into(),
            body.promised_prf.into(),
            body.promised_pfc.into(),
            Cell::from(&body.worst_served),
        ]);
    }
    table
}

/// The main measures of every body, for people.
pub fn overview(bodies: &[Body]) -> Table {
    let mut table = Table::new(&[
        "term",
        "body",
        "members",
        "seats off",
        "reach",
        "certifies",
        "promised",
    ]);
    for body in bodies {
        let seats_off = (!body.shares.is_empty()).then_some(body.seats_off);
        let reach = match body.reach {
            Some(reach) if body.reach_sampled => format!("{reach:.2} (sample)"),
            Some(reach) => format!("{reach:.2}"),
            None => "unbounded".into(),
        };
        let reach = (!body.reach_unmeasured).then_some(reach);

        table.rows.push(vec![
            body.term.into(),
            label(body).into(),
            body.members.into(),
            seats_off.into(),
            reach.into(),
            factor_cell(body.certified_prf, body.certified_pfc),
            factor_cell(body.promised_prf, body.promised_pfc),
        ]);
    }
    table.without_empty_columns()
}

pub fn all_shares(bodies: &[Body]) -> Table {
    let mut table = Table::new(&["term", "body"]);
    table.columns.extend(SHARE_COLUMNS.map(String::from));

    for body in bodies {
        for share in &body.shares {
            let mut row = vec![body.term.into(), label(body).into()];
            row.extend(share_cells(share));
            table.rows.push(row);
        }
    }
    table
}

pub fn shares_of(body: &Body) -> Table {
    let mut table = Table::new(&SHARE_COLUMNS);
    table.rows.extend(body.shares.iter().map(share_cells));
    table
}

/// Such as `prefix` or `panel seated`.
pub fn label(body: &Body) -> String {
    let kind = enum_word(body.kind().as_str_name(), "BODY_KIND_");
    if body.seated && body.kind() != BodyKind::Sitting {
        format!("{kind} seated")
    } else {
        kind
    }
}

fn share_cells(share: &Share) -> Vec<Cell> {
    vec![
        Cell::from(&share.feature),
        Cell::from(&share.value),
        share.people.into(),
        share.seats.into(),
        share.due.into(),
    ]
}

/// Such as `2.1-PRF, 3-PFC`.
fn factor_cell(prf: Option<f64>, pfc: Option<f64>) -> Cell {
    match (prf.map(factor), pfc.map(factor)) {
        (Some(prf), Some(pfc)) => format!("{prf}-PRF, {pfc}-PFC").into(),
        (Some(prf), None) => format!("{prf}-PRF").into(),
        (None, Some(pfc)) => format!("{pfc}-PFC").into(),
        (None, None) => Cell::Empty,
    }
}

/// Rounds up, since a smaller factor would claim more than has been shown.
fn factor(factor: f64) -> String {
    if factor < 1e6 {
        ((factor * 10.0).ceil() / 10.0).to_string()
    } else {
        format!("{factor:.1e}")
    }
}
