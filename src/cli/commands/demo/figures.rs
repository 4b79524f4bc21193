//! What the demo shows of its two accounts.

use super::town::{SMALL_DISTRICT, TERMS_A_YEAR};
use crate::api::proto::{Account, SmallGroup};
use crate::files::output::Table;

const YEARS_A_ROW: u32 = 4;

pub fn side_by_side(rolling: &Account, lot: &Account) -> Table {
    let mut table = Table::new(&[
        "year",
        "allot: panel",
        "so far",
        "plain lot: panel",
        "so far",
    ]);

    for (ours, theirs) in rolling.history.iter().zip(&lot.history) {
        if ours.terms.is_multiple_of(YEARS_A_ROW * TERMS_A_YEAR) {
            table.rows.push(vec![
                (ours.terms / TERMS_A_YEAR).into(),
                ours.panel_seats_off.into(),
                ours.seats_off.into(),
                theirs.panel_seats_off.into(),
                theirs.seats_off.into(),
            ]);
        }
    }
    table
}

/// The small district's seats in each term, with a dot for none, and how many it was due.
pub fn turns(account: &Account) -> String {
    let is_small_district = |group: &&SmallGroup| group.value == SMALL_DISTRICT;
    let Some(group) = account.small_groups.iter().find(is_small_district) else {
        return String::new();
    };

    let mut marks = String::new();
    let mut held = 0;
    for &held_after in &group.held {
        match held_after.saturating_sub(held) {
            0 => marks.push('.'),
            seats => marks += &seats.to_string(),
        }
        held = held_after;
    }

    let due = group.due.last().copied().unwrap_or_default();
    format!("{marks}  {held} held, {due:.1} due")
}

pub fn seats_off_of_last_panel(account: &Account) -> f64 {
    let last = account.history.last();
    last.map_or(0.0, |point| point.panel_seats_off)
}
