//! Which quotas cost the most fairness, and whom to recruit.

use std::cmp::Reverse;

use super::names;
use crate::convert::Convert;
use crate::lottery::{QuotaCost, Side};
use crate::numerals::{count, grouped};
use crate::verify::lottery::{Record, Roster};

const SHOWN: usize = 5;

pub fn lines(record: &Record, costs: &[QuotaCost]) -> Vec<String> {
    let costs = costs.iter().filter_map(|one| cost(record, one)).take(SHOWN);
    let sections = [
        (
            "Quotas that cost the most fairness:",
            costs.flatten().collect(),
        ),
        (
            "Whom to recruit, the scarcest first:",
            recruits(&record.list.roster),
        ),
    ];

    let mut lines = Vec::new();
    for (title, items) in sections {
        if !items.is_empty() {
            lines.extend([String::new(), title.to_owned()]);
            lines.extend(items);
        }
    }
    lines
}

fn cost(record: &Record, cost: &QuotaCost) -> Option<[String; 2]> {
    let (roster, checked) = (&record.list.roster, &record.checked);

    // A cost is a slope, which may be steep, but no chance moves past an equal share.
    let tickets = checked.tickets.to_f64();
    let room_below = roster.seats.to_f64() / (roster.ids.len() - checked.excluded.len()).to_f64()
        - checked.lowest.to_f64() / tickets;
    let room_above =
        checked.highest.to_f64() / tickets - roster.seats.to_f64() / roster.ids.len().to_f64();
    let effects = [
        ("raise the lowest", cost.lowest_gain.min(room_below)),
        ("lower the highest", cost.highest_drop.min(room_above)),
    ];

    let effects = effects
        .into_iter()
        .filter(|&(_, size)| size * tickets >= 0.5);
    let effects: Vec<String> = effects
        .map(|(what, size)| format!("{what} chance by at most {:.2} points", 100.0 * size))
        .collect();
    if effects.is_empty() {
        return None;
    }

    let quota = &roster.quotas[cost.quota];
    let (limit, seats, step) = match cost.side {
        Side::Min => ("at least", quota.min, "fewer"),
        Side::Max => ("at most", quota.max, "more"),
    };
    Some([
        format!(
            "  {}: {} for {limit} {}.",
            names::whom(roster, cost.quota),
            names::volunteers(in_pool(roster, cost.quota).to_usize()),
            count(seats, "seat", "seats")
        ),
        format!("    One seat {step} would {}.", effects.join(", and ")),
    ])
}

/// The groups whose minimum is a larger part of the panel than they are of the pool.
fn recruits(roster: &Roster) -> Vec<String> {
    let mut scarce = Vec::new();
    for (index, quota) in roster.quotas.iter().enumerate() {
        let have = in_pool(roster, index).to_u64();
        let needed = quota.min.to_u64() * roster.ids.len().to_u64() / roster.seats.to_u64();
        if needed > have {
            scarce.push((index, have, needed));
        }
    }
    scarce.sort_by_key(|&(_, have, needed)| Reverse(1_000 * needed / have.max(1)));

    let line = |&(index, have, needed): &(usize, u64, u64)| {
        format!(
            "  {}: the pool has {}, and one of this size needs {} for equal chances.",
            names::whom(roster, index),
            grouped(have),
            grouped(needed)
        )
    };
    scarce.iter().take(SHOWN).map(line).collect()
}

fn in_pool(roster: &Roster, quota: usize) -> u32 {
    roster.counted(quota, 0..roster.ids.len())
}
