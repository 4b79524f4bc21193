//! What the demo shows of its two reports.

use super::town::{SMALL_DISTRICT, TERMS};
use crate::api::proto::{Body, BodyKind, Report, Share};
use crate::files::output::{Cell, Table};
use crate::numbering::TermNumber;

pub fn side_by_side(steady: &Report, lot: &Report) -> Table {
    let mut table = Table::new(&[
        "term",
        "steady: panel",
        "so far",
        "Island seats",
        "plain lot: panel",
        "so far",
        "Island seats",
    ]);
    for term in (1..=TERMS).map(TermNumber) {
        let mut row = vec![term.0.into()];
        row.extend(term_cells(steady, term));
        row.extend(term_cells(lot, term));
        table.rows.push(row);
    }
    table
}

pub fn small_district_line(report: &Report) -> String {
    let whole_cycle = as_drawn(report, BodyKind::Prefix, TermNumber(TERMS));
    let share = whole_cycle.and_then(small_district_share);
    let Share { people, due, .. } = share.cloned().unwrap_or_default();

    format!(
        "The Island's {people} people are owed {:.2} of a seat in a panel, but {due:.1} seats over \
         the cycle.\n",
        due / f64::from(TERMS)
    )
}

/// A report lists a seated panel after the one that was drawn, so this is as seated.
pub fn seats_off_of_last_panel(report: &Report) -> f64 {
    let mut bodies = report.bodies.iter();
    let last_panel = bodies.rfind(|body| body.kind() == BodyKind::Panel);
    last_panel.map_or(0.0, |panel| panel.seats_off)
}

fn term_cells(report: &Report, term: TermNumber) -> [Cell; 3] {
    let panel = as_drawn(report, BodyKind::Panel, term);
    let prefix = as_drawn(report, BodyKind::Prefix, term);
    let share = prefix.and_then(small_district_share);

    [
        panel.map(|panel| panel.seats_off).into(),
        prefix.map(|prefix| prefix.seats_off).into(),
        share.map(|share| share.seats).into(),
    ]
}

fn as_drawn(report: &Report, kind: BodyKind, term: TermNumber) -> Option<&Body> {
    let mut bodies = report.bodies.iter();
    bodies.find(|body| body.kind() == kind && body.term == term.0 && !body.seated)
}

fn small_district_share(body: &Body) -> Option<&Share> {
    let mut shares = body.shares.iter();
    shares.find(|share| share.feature == "district" && share.value == SMALL_DISTRICT)
}
