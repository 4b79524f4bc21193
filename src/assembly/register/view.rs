//! Who in the register may be drawn, at one moment and on one day.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Moment, Record};
use crate::assembly::day::Day;
use crate::assembly::member::Member;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::numbering::RowIndex;

/// Who may be drawn while one set of settings is in force.
#[derive(PartialEq)]
pub struct Rules {
    pub settings: Arc<Settings>,
    /// Those who were cooling off at the commitment.
    pub cooling_off: BTreeSet<Member>,
}

/// Rules, applied to the register at a moment when it was read by their settings. It names a
/// `Snapshot`.
#[derive(Clone, PartialEq)]
pub struct View {
    pub rules: Arc<Rules>,
    pub moment: Moment,
    /// The day on which ages count. If the settings count none there is no day, so that one
    /// snapshot can serve every term.
    age_day: Option<Day>,
}

impl View {
    pub fn new(rules: Arc<Rules>, moment: Moment, day: Day) -> Self {
        let age_day = day.known().filter(|_| rules.settings.counts_ages());

        Self {
            rules,
            moment,
            age_day,
        }
    }

    /// The day on which ages count. It is unknown if none do.
    pub fn day(&self) -> Day {
        self.age_day.unwrap_or(Day::UNKNOWN)
    }

    /// Whether the row is neither barred nor outside the age limits.
    pub fn is_eligible(&self, record: &Record) -> bool {
        !record.barred && self.is_of_age(record.born)
    }

    fn is_of_age(&self, born: Day) -> bool {
        let eligibility = &self.rules.settings.eligibility;
        self.age_day.is_none_or(|day| eligibility.admits(born, day))
    }

    /// How many of a row's people may be drawn.
    pub fn eligible_in(&self, record: &Record) -> u64 {
        if !self.is_eligible(record) {
            return 0;
        }

        // This runs for every row, and in most assemblies nobody is cooling off.
        if self.rules.cooling_off.is_empty() {
            return record.count;
        }
        let cooling_off = self.cooling_off_in(record.row, record.count);
        record.count - cooling_off.count().to_u64()
    }

    /// Which of a row's first `people` are cooling off, in ascending order.
    pub(super) fn cooling_off_in(&self, row: RowIndex, people: u64) -> impl Iterator<Item = u64> {
        let members = Member { row, nth: 0 }..=Member { row, nth: people };
        self.rules
            .cooling_off
            .range(members)
            .map(|member| member.nth)
    }
}
