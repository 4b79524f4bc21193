//! Turns percentages and counts of people into ranges of seats, in whole numbers.

use std::collections::BTreeMap;

use super::Notice;
use super::numbers::{self, PARTS};
use super::quota_header::Unit;
use super::quotas::QuotaFile;
use crate::convert::Convert;
use crate::error::files::FilePart;
use crate::error::select::{InputFault, QuotaFault};
use crate::error::{Error, Result};
use crate::files::faults::Faults;
use crate::verify::lottery::Roster;

/// Percentages that add up to within this of 100 were rounded, and stand for everybody.
const ROUNDING_PERCENT: u128 = 2;

/// How far a value's seats may lie from its share. Rounding down or up is always allowed.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    parts: u128,
    /// It is in percent of the panel, and not in seats.
    is_percent: bool,
}

impl Tolerance {
    /// Reads `2` as seats, and `5%` as a part of the panel.
    pub fn parse(text: &str) -> Option<Self> {
        Some(Self {
            parts: numbers::share(text, None).ok()??,
            is_percent: text.ends_with('%'),
        })
    }

    fn in_parts_of_a_seat(self, seats: u128) -> u128 {
        if self.is_percent {
            self.parts * seats / 100
        } else {
            self.parts
        }
    }
}

/// Sets the range of each of the roster's quotas whose row gives only a share.
pub(super) fn apply(
    file: &QuotaFile,
    roster: &mut Roster,
    tolerance: Option<Tolerance>,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    let has_shares = file.rows.iter().any(|row| row.numbers.is_by_share());
    let Some(unit) = file.unit.filter(|_| has_shares) else {
        return match tolerance {
            Some(_) => Err(InputFault::ToleranceWithoutShares {
                file: file.name.clone(),
            }
            .into()),
            None => Ok(()),
        };
    };

    let groups = groups(file, roster);
    let everybody = everybody(file, unit, &groups)?;
    let seats = u128::from(roster.seats);
    let slack = tolerance.map_or(0, |tolerance| tolerance.in_parts_of_a_seat(seats));

    let mut faults = Faults::new(&file.name, FilePart::Lottery);
    for (features, group) in &groups {
        let by_share: Vec<usize> = group
            .quotas
            .iter()
            .copied()
            .filter(|&quota| file.rows[quota].numbers.is_by_share())
            .collect();
        let Some(&first) = by_share.first() else {
            continue;
        };
        let total = match total(features, &groups, everybody) {
            Ok(total) => total,
            Err(fault) => {
                faults.add_to_row(file.rows[first].row, Error::from(fault));
                continue;
            }
        };

        let room = room(roster, features, group, total, notices);
        for index in by_share {
            let share = file.rows[index].numbers.share.unwrap_or_default();
            let quota = &mut roster.quotas[index];
            quota.min = least(share * (seats - room), total, slack).to_u32();
            quota.max = most(share * seats, total, slack).min(seats).to_u32();
            quota.min_flex = quota.min_flex.map(|flex| flex.min(quota.min));
            quota.max_flex = quota.max_flex.map(|flex| flex.max(quota.max));
        }
    }
    faults.check()
}

/// The fewest seats for one who is due `due / total` of them.
fn least(due: u128, total: u128, slack: u128) -> u128 {
    let tolerated = (due * PARTS)
        .div_ceil(total)
        .saturating_sub(slack)
        .div_ceil(PARTS);
    tolerated.min(due / total)
}

fn most(due: u128, total: u128, slack: u128) -> u128 {
    let tolerated = (due * PARTS / total + slack) / PARTS;
    tolerated.max(due.div_ceil(total))
}

/// The quotas on one feature, or on one conjunction of features.
#[derive(Default)]
struct Group {
    quotas: Vec<usize>,
    sum: u128,
}

type Groups = BTreeMap<Vec<usize>, Group>;

fn groups(file: &QuotaFile, roster: &Roster) -> Groups {
    let mut groups = Groups::new();
    for (index, (row, quota)) in file.rows.iter().zip(&roster.quotas).enumerate() {
        let mut features: Vec<usize> = quota.conditions.iter().map(|one| one.feature).collect();
        features.sort_unstable();

        let group = groups.entry(features).or_default();
        group.quotas.push(index);
        group.sum += row.numbers.share.unwrap_or_default();
    }
    groups
}

/// The share that stands for everybody. Counts have none.
fn everybody(file: &QuotaFile, unit: Unit, groups: &Groups) -> Result<Option<u128>> {
    let are_small = file.rows.iter().all(|row| row.numbers.share <= Some(PARTS));

    match unit {
        _ if file.has_percent_sign => Ok(Some(100 * PARTS)),
        Unit::Count => Ok(None),
        Unit::Fraction => Ok(Some(PARTS)),
        Unit::Percent if !are_small => Ok(Some(100 * PARTS)),
        // A workbook keeps the cell that shows 41.5% as 0.415.
        Unit::Percent if groups.values().any(|group| is_about(group.sum, PARTS)) => Ok(Some(PARTS)),
        Unit::Percent => Err(InputFault::SharesAmbiguous {
            file: file.name.clone(),
        }
        .into()),
    }
}

fn is_about(sum: u128, everybody: u128) -> bool {
    100 * sum.abs_diff(everybody) <= ROUNDING_PERCENT * everybody
}

/// What a group's shares are parts of. It is more than 0, and no less than their sum.
fn total(features: &[usize], groups: &Groups, everybody: Option<u128>) -> Result<u128, QuotaFault> {
    let group = &groups[features];

    match everybody {
        Some(everybody) if is_about(group.sum, everybody) => Ok(group.sum),
        Some(everybody) if group.sum < everybody => Ok(everybody),
        Some(everybody) => Err(QuotaFault::SharesAboveWhole {
            percent: u64::try_from(100 * group.sum / everybody).unwrap_or(u64::MAX),
        }),
        None => {
            // A conjunction seldom lists every combination, but its features list every value.
            let singles = features
                .iter()
                .filter_map(|&feature| groups.get([feature].as_slice()));
            let totals = singles
                .chain([group])
                .filter(|group| group.quotas.len() > 1);
            let total = totals.map(|group| group.sum).max();
            total
                .filter(|&total| total > 0 && total >= group.sum)
                .ok_or(QuotaFault::CountsWithoutTotal)
        }
    }
}

/// The seats that a group's minima leave to volunteers whom none of its quotas counts: their share
/// of the pool. A census has no row for "prefer not to say", so they might otherwise never sit.
fn room(
    roster: &Roster,
    features: &[usize],
    group: &Group,
    total: u128,
    notices: &mut Vec<Notice>,
) -> u128 {
    let names = features
        .iter()
        .map(|&feature| roster.features[feature].name.clone())
        .collect();
    if group.sum < total {
        if features.len() == 1 {
            let percent = (100 * group.sum / total).to_u64();
            notices.push(Notice::PartialShares {
                features: names,
                percent,
            });
        }
        return 0;
    }

    let is_counted = |values: &[u32]| {
        group
            .quotas
            .iter()
            .any(|&quota| roster.quotas[quota].counts(values))
    };
    let unlisted = roster
        .people
        .iter()
        .filter(|person| !is_counted(&person.values))
        .count();
    let seats =
        (unlisted.to_u64() * u64::from(roster.seats)).div_ceil(roster.people.len().to_u64());
    if seats > 0 {
        notices.push(Notice::RoomLeft {
            features: names,
            seats: seats.to_u32(),
        });
    }
    seats.into()
}
