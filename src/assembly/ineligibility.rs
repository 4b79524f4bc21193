//! Why somebody in the register cannot be drawn.

use std::collections::BTreeMap;

use super::columns::column_key;
use super::day::Day;
use super::register::{Record, View};
use super::settings::Eligibility;
use crate::population::text::yes_no;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ineligibility {
    /// A column that must say yes does not.
    Required {
        column: String,
    },
    /// A column that must not say yes does.
    Excluded {
        column: String,
    },
    /// The row is barred, and its fields do not show why.
    Barred,
    TooYoung {
        min_age: u32,
        day: Day,
    },
    TooOld {
        max_age: u32,
        day: Day,
    },
    NoAge,
    CoolingOff,
    CountsNobody,
}

impl Ineligibility {
    /// Every reason that holds for a row with these `fields`. There is none if it can be drawn.
    pub fn of(view: &View, record: &Record, fields: &BTreeMap<String, String>) -> Vec<Self> {
        let rules = &view.rules.settings.eligibility;
        let mut reasons = Vec::new();

        if record.barred {
            reasons = Self::bars(rules, fields);
        }
        if view.day().known().is_some() && !rules.admits(record.born, view.day()) {
            reasons.push(Self::by_age(rules, record.born, view.day()));
        }

        if record.count == 0 {
            reasons.push(Self::CountsNobody);
        } else if reasons.is_empty() && view.eligible_in(record) == 0 {
            reasons.push(Self::CoolingOff);
        }
        reasons
    }

    fn bars(rules: &Eligibility, fields: &BTreeMap<String, String>) -> Vec<Self> {
        let says = |column: &str, answer: bool| {
            let key = column_key(column);
            let mut cells = fields.iter().filter(|(name, _)| column_key(name) == key);
            let cell = cells.next().map_or("", |(_, cell)| cell.as_str());
            yes_no(cell) == Some(answer)
        };

        let mut bars = Vec::new();
        for column in rules.require.iter().filter(|column| says(column, false)) {
            let column = column.clone();
            bars.push(Self::Required { column });
        }
        for column in rules.exclude.iter().filter(|column| says(column, true)) {
            let column = column.clone();
            bars.push(Self::Excluded { column });
        }

        if bars.is_empty() {
            bars.push(Self::Barred);
        }
        bars
    }

    fn by_age(rules: &Eligibility, born: Day, day: Day) -> Self {
        let Some(age) = born.known().and_then(|born| day.age(born)) else {
            return Self::NoAge;
        };

        match rules.max_age {
            Some(max_age) if age > max_age => Self::TooOld { max_age, day },
            _ => Self::TooYoung {
                min_age: rules.min_age.unwrap_or(0),
                day,
            },
        }
    }
}
