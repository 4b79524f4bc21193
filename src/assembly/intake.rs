//! Turns one row of a register into what a draw needs to know. Files and gRPC both come through
//! here.

mod ages;
mod bands;
mod id;
mod row;
mod stale;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use self::bands::Bands;
use self::row::{RowReader, length_fault, text_fault, value_problem};
use super::columns::find_column;
use super::day::Day;
use super::settings::Settings;
use super::value_rules::{Addresses, Marks};
use crate::error::cell::CellFault;
use crate::error::{Place, Problem};
use crate::limits;
use crate::population::{FeatureKind, Value, text};

pub use ages::Ages;
pub use id::{ID_JOINER, checked_id, with_parts};
pub use stale::StaleCells;

/// Settings matched to the columns of one register. Each `usize` is an index into `columns`.
#[derive(Clone, Debug)]
pub struct Intake {
    columns: Vec<String>,
    /// One for each column.
    marks: Vec<Marks>,
    features: Vec<FeatureColumns>,
    count: Option<usize>,
    household: Vec<usize>,
    addresses: Addresses,
    birth_date: Option<usize>,
    /// An age limit cannot be applied to somebody without a date of birth.
    needs_birth_date: bool,
    /// A column of ages, and those that the limits admit.
    age_limit: Option<(usize, RangeInclusive<u32>)>,
    conditions: Vec<Condition>,
}

/// What the settings read from one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    /// One for each feature. An age has only a stand-in, until [`Ages`] is given a day.
    pub values: Vec<Value>,
    /// How many people the row stands for.
    pub count: u64,
    /// The folded address, or `None` if every household column is empty.
    pub household: Option<String>,
    pub born: Option<Day>,
    /// Whether a `require`, `exclude` or `age_column` rules the row out.
    pub barred: bool,
}

/// Where one feature's value is read from.
#[derive(Clone, Debug)]
enum FeatureColumns {
    Category { column: usize },
    Number { column: usize, bands: Bands },
    Date { column: usize, bands: Bands },
    Age { column: usize },
    Place { latitude: usize, longitude: usize },
}

/// A yes/no column of the eligibility rules.
#[derive(Clone, Debug)]
struct Condition {
    column: usize,
    barring_answer: bool,
}

impl Intake {
    /// Columns match regardless of case and spaces. The id column need not be among them.
    pub fn new(settings: &Settings, columns: &[String]) -> Result<Self, Vec<Problem>> {
        check_header(columns)?;

        let mut finder = ColumnFinder {
            columns,
            problems: Vec::new(),
        };
        let features = settings
            .features
            .iter()
            .map(|feature| finder.feature(&feature.kind))
            .collect();
        let count = finder.optional(settings.count_column.as_deref());
        let household = settings
            .household_columns
            .iter()
            .map(|name| finder.find(name))
            .collect();

        let eligibility = &settings.eligibility;
        let birth_date = finder.optional(settings.birth_column());
        let age_column = finder.optional(eligibility.age_column.as_deref());
        let mut conditions = Vec::new();
        for (names, barring_answer) in [(&eligibility.require, false), (&eligibility.exclude, true)]
        {
            for name in names {
                conditions.push(Condition {
                    column: finder.find(name),
                    barring_answer,
                });
            }
        }

        if !finder.problems.is_empty() {
            return Err(finder.problems);
        }
        Ok(Self {
            columns: columns.to_vec(),
            marks: (columns.iter())
                .map(|name| settings.values.marks(name))
                .collect(),
            features,
            count,
            household,
            addresses: settings.values.addresses,
            birth_date,
            needs_birth_date: eligibility.has_age_limit() && age_column.is_none(),
            age_limit: age_column.map(|column| (column, eligibility.ages())),
            conditions,
        })
    }

    /// Takes one cell for each column. A problem's place is its column; the caller adds the row.
    pub fn read(&self, cells: &[&str]) -> Result<Facts, Vec<Problem>> {
        let mut row = RowReader::new(&self.columns, &self.marks, cells, text_fault)?;

        let values = self
            .features
            .iter()
            .map(|feature| feature.value(&mut row).unwrap_or(Value::Missing))
            .collect();
        let facts = Facts {
            values,
            count: self.count(&mut row),
            household: self.household(cells),
            born: self.birth_date(&mut row),
            barred: self.is_barred(&mut row),
        };

        row.finish()?;
        Ok(facts)
    }

    /// Refuses what `read` refuses, but builds no values, and gives only the number of people. The
    /// cells must be known to hold no NUL.
    pub fn check(&self, cells: &[&str]) -> Result<u64, Vec<Problem>> {
        let mut row = RowReader::new(&self.columns, &self.marks, cells, length_fault)?;

        for feature in &self.features {
            feature.check(&mut row);
        }
        let count = self.count(&mut row);
        self.birth_date(&mut row);
        self.is_barred(&mut row);

        row.finish()?;
        Ok(count)
    }

    pub fn is_missing(&self, column: usize, cell: &str) -> bool {
        self.marks[column].is_missing(cell)
    }

    fn count(&self, row: &mut RowReader) -> u64 {
        match self.count {
            Some(column) => row.count(column).unwrap_or(0),
            None => 1,
        }
    }

    fn birth_date(&self, row: &mut RowReader) -> Option<Day> {
        let column = self.birth_date?;
        if self.needs_birth_date {
            row.must_have_birth_date(column);
        }
        row.birth_date(column)
    }

    /// Reads every condition, even after one has barred the row, in order to find every fault.
    fn is_barred(&self, row: &mut RowReader) -> bool {
        let mut barred = false;
        for condition in &self.conditions {
            barred |= row.yes_no(condition.column) == Some(condition.barring_answer);
        }
        if let Some((column, admitted)) = &self.age_limit {
            barred |= row.has_age_within(*column, admitted) == Some(false);
        }
        barred
    }

    fn household(&self, cells: &[&str]) -> Option<String> {
        let address = self.household.iter().map(|&column| {
            let is_missing = self.marks[column].is_missing(cells[column]);
            if is_missing { "" } else { cells[column] }
        });
        if address.clone().all(str::is_empty) {
            return None;
        }

        let key = match self.addresses {
            // Folded text holds no line break, so different addresses stay different.
            Addresses::Exact => Vec::from_iter(address.map(text::fold)).join("\n"),
            Addresses::Loose => text::loose_address(address),
        };
        Some(key).filter(|key| !key.is_empty())
    }
}

fn check_header(columns: &[String]) -> Result<(), Vec<Problem>> {
    if columns.len() > limits::COLUMNS {
        let fault = CellFault::TooManyColumns {
            columns: columns.len(),
        };
        return Err(vec![Problem::new(Place::Columns, fault)]);
    }

    let mut problems = Vec::new();
    for name in columns {
        if let Some(fault) = text_fault(name) {
            problems.push(value_problem(name, name, fault));
        }
    }

    if problems.is_empty() {
        Ok(())
    } else {
        Err(problems)
    }
}

/// Looks columns up, and collects the problems of all that cannot be found.
struct ColumnFinder<'a> {
    columns: &'a [String],
    problems: Vec<Problem>,
}

impl ColumnFinder<'_> {
    /// After a problem the index means nothing. It only lets the search go on to the other columns.
    fn find(&mut self, name: &str) -> usize {
        find_column(self.columns, name).unwrap_or_else(|problem| {
            if !self.problems.contains(&problem) {
                self.problems.push(problem);
            }
            0
        })
    }

    fn optional(&mut self, name: Option<&str>) -> Option<usize> {
        Some(self.find(name?))
    }

    fn feature(&mut self, kind: &FeatureKind) -> FeatureColumns {
        match kind {
            FeatureKind::Category { column } => FeatureColumns::Category {
                column: self.find(column),
            },
            FeatureKind::Number { column, bands } => FeatureColumns::Number {
                column: self.find(column),
                bands: Bands::of_numbers(bands),
            },
            FeatureKind::Date { column, bands } => FeatureColumns::Date {
                column: self.find(column),
                bands: Bands::of_years(bands),
            },
            FeatureKind::Age { column, .. } => FeatureColumns::Age {
                column: self.find(column),
            },
            FeatureKind::Place {
                latitude,
                longitude,
                ..
            } => FeatureColumns::Place {
                latitude: self.find(latitude),
                longitude: self.find(longitude),
            },
        }
    }
}

impl FeatureColumns {
    /// `None` if the value is missing or at fault.
    fn value(&self, row: &mut RowReader) -> Option<Value> {
        match self {
            Self::Category { column } => {
                let cell = row.category(*column)?;
                Some(Value::Category {
                    key: text::fold(cell),
                    label: text::tidy(cell).into(),
                })
            }
            Self::Number { column, bands } => Some(bands.value(row.number(*column)?)),
            Self::Date { column, bands } => Some(bands.value(text::years(row.date(*column)?))),
            Self::Age { column } => row.birth_date(*column).map(|_| ages::stand_in()),
            Self::Place {
                latitude,
                longitude,
            } => row.place(*latitude, *longitude),
        }
    }

    /// Finds the same faults as `value`, without allocating a category's key and label.
    fn check(&self, row: &mut RowReader) {
        match *self {
            Self::Category { column } => _ = row.category(column),
            Self::Number { column, .. } => _ = row.number(column),
            Self::Date { column, .. } => _ = row.date(column),
            // `Intake::check` reads the column of births itself.
            Self::Age { .. } => {}
            Self::Place {
                latitude,
                longitude,
            } => _ = row.place(latitude, longitude),
        }
    }
}
