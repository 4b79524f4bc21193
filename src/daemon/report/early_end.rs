//! Who loses when a cycle ends before its last term.
//!
//! Some methods keep a small group's seat for the middle of the cycle or later, and every plan
//! starts afresh. Only released terms are read here, so the warning tells nothing of the plan.

use std::cmp::Reverse;

use crate::assembly::account::{Account, SEAT, in_seats};
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Cycle;
use crate::convert::Convert;
use crate::wording;
use crate::wording::status::Shortfall;

/// For the answer to abandoning the latest cycle, or to renewing it afterwards.
pub fn warning_if_abandoned(state: &Assembly) -> String {
    let mut last_two = state.timeline.cycles.iter().rev();
    let ended = match last_two.next() {
        Some(latest) if latest.abandoned => Some(latest),
        // The new cycle repays them.
        Some(latest) if latest.is_planless() => None,
        Some(_) | None => last_two.next().filter(|before| before.abandoned),
    };
    ended.map_or_else(String::new, |cycle| early_end_warning(state, cycle))
}

/// Empty if the cycle is complete, or if nobody would lose.
pub fn early_end_warning(state: &Assembly, cycle: &Cycle) -> String {
    let is_unfinished = cycle.released.to_usize() < cycle.terms();
    if !is_unfinished || cycle.is_planless() || cycle.settings.method.equal_chance_each_term() {
        return String::new();
    }

    let losers = losers(state, cycle);
    if losers.is_empty() {
        return String::new();
    }
    wording::status::early_end(cycle.released, cycle.terms().to_u32(), &losers)
}

/// Small groups that are behind come first: they lose in every short cycle, while a large group's
/// gap is luck. Of those, only gaps of a whole seat count.
fn losers(state: &Assembly, cycle: &Cycle) -> Vec<Shortfall> {
    let Some(last) = cycle.positions().last() else {
        return Vec::new();
    };
    let mut account = Account::default();
    for position in cycle.positions() {
        account.add(state.term_lines(position));
    }

    // Each term's due is rounded to a unit.
    let rounding = i64::from(cycle.released);

    let mut losers = Vec::new();
    for (in_a_panel, _) in state.census(last).shares(state.timeline.terms[last].seats) {
        let is_small = in_a_panel.balance.due < SEAT;
        let owed = account.balance(in_a_panel.feature, in_a_panel.key).owed();

        if owed >= SEAT - rounding || (is_small && owed > rounding) {
            losers.push((Reverse((is_small, owed)), in_a_panel));
        }
    }
    losers.sort_by_key(|&(rank, _)| rank);

    let losers = losers.into_iter();
    losers
        .map(|(Reverse((_, owed)), line)| Shortfall {
            category: wording::status::category(line.feature, line.label),
            owed: in_seats(owed),
        })
        .collect()
}
