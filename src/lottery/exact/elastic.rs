//! A program in which quotas may give way, by variables that make up the difference.

use super::integer::{Row, Span};
use super::kinds::Kinds;
use super::rules::{Limit, Rules};
use crate::lottery::pool::Quota;

/// How far one quota may give way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flex {
    pub lowest_min: u32,
    pub highest_max: u32,
    /// A rank gives way only as far as all lower ranks together cannot help.
    pub rank: u32,
}

impl Flex {
    pub const FREE: Self = Self {
        lowest_min: 0,
        highest_max: u32::MAX,
        rank: 0,
    };

    /// The quota's own flex limits, in the lowest rank.
    pub fn of(quota: &Quota) -> Self {
        Self {
            lowest_min: quota.min_flex.unwrap_or(Self::FREE.lowest_min),
            highest_max: quota.max_flex.unwrap_or(Self::FREE.highest_max),
            rank: 0,
        }
    }

    /// For a quota that must never be touched.
    pub fn none(limit: Limit) -> Self {
        Self {
            lowest_min: limit.min,
            highest_max: limit.max,
            rank: 0,
        }
    }
}

/// Adds the quotas to the program, and gives for each the variables by which it gives way.
/// A quota without a `Flex` stays as it is.
pub fn add_elastic_quotas(kinds: &mut Kinds, rules: &Rules, flex: &[Flex]) -> Vec<Vec<usize>> {
    let program = &mut kinds.program;
    let mut slacks = Vec::new();
    for (quota, &limit) in rules.quotas.iter().enumerate() {
        let flex = flex.get(quota).copied().unwrap_or(Flex::none(limit));

        // What a minimum asks beyond the seats is lost on every panel alike.
        let min = limit.min.min(rules.seats.max(flex.lowest_min));
        let max = limit.max.min(rules.seats);
        let mut slack = |room: u32| (room > 0).then(|| program.add_variable(Span::new(0, room), 0));
        let shortfall = slack(min.saturating_sub(flex.lowest_min));
        let excess = slack(flex.highest_max.min(rules.seats).saturating_sub(max));

        let row = |shortfall: Option<usize>, excess: Option<usize>, span| Row {
            added: Vec::from_iter(kinds.counted[quota].iter().copied().chain(shortfall)),
            subtracted: Vec::from_iter(excess),
            span,
        };
        if min <= max {
            program
                .rows
                .push(row(shortfall, excess, Span::new(min, max)));
        } else {
            let at_least = row(shortfall, None, Span::new(min, rules.seats));
            let at_most = row(None, excess, Span::new(0, max));
            program.rows.extend([at_least, at_most]);
        }
        slacks.push(shortfall.into_iter().chain(excess).collect());
    }
    slacks
}
