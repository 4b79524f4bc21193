//! Who in the register may be drawn, at one moment and on one day.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Moment, Record};
use crate::assembly::day::Day;
use crate::assembly::member::Member;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::numbering::RowIndex;

/// Who may be drawn in one cycle.
#[derive(PartialEq)]
pub struct Rules {
    pub settings: Arc<Settings>,
    /// Those who were cooling off at the commitment.
    pub cooling_off: BTreeSet<Member>,
}

/// A cycle's rules, applied to the register at one moment. It names a `Snapshot`.
#[derive(Clone, PartialEq)]
pub struct View {
    pub rules: Arc<Rules>,
    pub moment: Moment,
    /// The day on which ages count. Without an age limit there is none, so that one snapshot can
    /// serve every term.
    age_day: Option<Day>,
}

impl View {
    pub fn new(rules: Arc<Rules>, moment: Moment, day: Day) -> Self {
        let has_age_limit = rules.settings.eligibility.has_age_limit();
        let age_day = day.known().filter(|_| has_age_limit);

        Self {
            rules,
            moment,
            age_day,
        }
    }

    /// Whether the row is neither barred nor outside the age limits.
    pub fn is_eligible(&self, record: &Record) -> bool {
        !record.barred && self.is_of_age(record.born)
    }

    fn is_of_age(&self, born: Day) -> bool {
        let Some(day) = self.age_day else { return true };

        let eligibility = &self.rules.settings.eligibility;
        let ages = eligibility.min_age.unwrap_or(0)..=eligibility.max_age.unwrap_or(u32::MAX);
        let age = born.known().and_then(|born| day.age(born));
        age.is_some_and(|age| ages.contains(&age))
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
