//! How quotas, people and chances are written.

use crate::convert::Convert;
use crate::lottery::exact::Clash;
use crate::numerals::{count, grouped};
use crate::verify::lottery::Roster;

const IDS_SHOWN: usize = 12;

/// Such as `sex = Female & age = 16-29`.
pub fn whom(roster: &Roster, quota: usize) -> String {
    let conditions = roster
        .conditions(quota)
        .map(|(feature, value)| format!("{feature} = {value}"));
    conditions.collect::<Vec<_>>().join(" & ")
}

/// Such as `sex = Female (9 to 10)`.
pub fn quota(roster: &Roster, quota: usize) -> String {
    let limits = &roster.quotas[quota];
    format!(
        "{} ({})",
        whom(roster, quota),
        range(limits.min, limits.max)
    )
}

pub fn range(min: u32, max: u32) -> String {
    if min == max {
        format!("exactly {min}")
    } else {
        format!("{min} to {max}")
    }
}

/// Each rule of a clash.
pub fn rules(roster: &Roster, clash: &Clash) -> Vec<String> {
    let mut rules: Vec<String> = clash
        .quotas
        .iter()
        .map(|&index| quota(roster, index))
        .collect();
    rules.extend(clash.households.then(|| "one person to a household".into()));
    rules
}

pub fn volunteers(number: usize) -> String {
    count(number.to_u64(), "volunteer", "volunteers")
}

/// The first few ids, and how many more there are.
pub fn ids(roster: &Roster, people: &[usize]) -> String {
    let shown = people
        .iter()
        .take(IDS_SHOWN)
        .map(|&person| roster.ids[person].as_str());
    let shown = shown.collect::<Vec<_>>().join(", ");

    match people.len().saturating_sub(IDS_SHOWN) {
        0 => shown,
        more => format!("{shown} and {} more", grouped(more.to_u64())),
    }
}

/// The chance that so many tickets give, with decimals enough that one ticket shows.
pub fn chance(named: u32, tickets: u32) -> String {
    let decimals = match tickets {
        ..=1_000 => 1,
        1_001..=10_000 => 2,
        _ => 3,
    };
    format!("{:.decimals$}%", 100.0 * named.to_f64() / tickets.to_f64())
}

pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}
