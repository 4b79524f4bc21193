//! Reads the cells of one row as values, and collects their faults.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use crate::assembly::day::Day;
use crate::assembly::value_rules::Marks;
use crate::convert::{Convert, whole};
use crate::error::cell::{CellFault, ValueFault};
use crate::error::{Place, Problem};
use crate::limits;
use crate::population::Value;
use crate::population::text::{self, DateOrder, Decimal, Why};

/// A row being read. Each method gives `None` for a cell that is missing or at fault, and `finish`
/// reports the faults.
pub struct RowReader<'a> {
    columns: &'a [String],
    marks: &'a [Marks],
    cells: &'a [&'a str],
    problems: Vec<Problem>,
}

impl<'a> RowReader<'a> {
    /// Refuses a row of the wrong size, and one in which `screen` finds fault with any cell.
    pub fn new(
        columns: &'a [String],
        marks: &'a [Marks],
        cells: &'a [&'a str],
        screen: impl Fn(&str) -> Option<ValueFault>,
    ) -> Result<Self, Vec<Problem>> {
        if cells.len() != columns.len() {
            let fault = CellFault::WrongCellCount {
                cells: cells.len(),
                columns: columns.len(),
            };
            return Err(vec![Problem::new(Place::Cells, fault)]);
        }

        let bytes: usize = cells.iter().map(|cell| cell.len()).sum();
        if bytes > limits::ROW_BYTES {
            return Err(vec![Problem::new(Place::Cells, CellFault::RowTooLong)]);
        }

        let mut problems = Vec::new();
        for (column, cell) in columns.iter().zip(cells) {
            if let Some(fault) = screen(cell) {
                problems.push(value_problem(column, cell, fault));
            }
        }
        if !problems.is_empty() {
            return Err(problems);
        }

        Ok(Self {
            columns,
            marks,
            cells,
            problems,
        })
    }

    pub fn finish(self) -> Result<(), Vec<Problem>> {
        if self.problems.is_empty() {
            Ok(())
        } else {
            Err(self.problems)
        }
    }

    pub fn category(&mut self, column: usize) -> Option<&'a str> {
        let cell = self.present(column)?;
        if text::is_formula_error(cell) {
            return self.refuse(column, ValueFault::FormulaError);
        }
        Some(cell)
    }

    pub fn number(&mut self, column: usize) -> Option<f64> {
        self.parsed(column, text::number)
    }

    pub fn date(&mut self, column: usize) -> Option<Date> {
        self.parsed(column, text::date_or_last_day)
    }

    pub fn must_have_birth_date(&mut self, column: usize) {
        if self.present(column).is_none() {
            self.refuse::<()>(column, ValueFault::NoBirthDate);
        }
    }

    pub fn birth_date(&mut self, column: usize) -> Option<Day> {
        self.parsed(column, birthday)
    }

    /// A range of ages must lie wholly on one side of each limit.
    pub fn has_age_within(
        &mut self,
        column: usize,
        admitted: &RangeInclusive<u32>,
    ) -> Option<bool> {
        let ages = self.present(column).and_then(text::age_span);
        let Some(ages) = ages.filter(|ages| *ages.start() <= limits::AGE) else {
            return self.refuse(column, ValueFault::NotAnAge);
        };

        if admitted.contains(ages.start()) && admitted.contains(ages.end()) {
            Some(true)
        } else if ages.end() < admitted.start() || ages.start() > admitted.end() {
            Some(false)
        } else {
            self.refuse(column, ValueFault::AgesAcrossLimit)
        }
    }

    pub fn place(&mut self, latitude: usize, longitude: usize) -> Option<Value> {
        // Both are read before either can end this, so that both faults are found.
        let latitude = self.degrees(latitude, 90.0, ValueFault::NotALatitude);
        let longitude = self.degrees(longitude, 180.0, ValueFault::NotALongitude);

        Some(Value::Place {
            latitude: latitude?,
            longitude: longitude?,
        })
    }

    pub fn count(&mut self, column: usize) -> Option<u64> {
        match count_of_people(self.cells[column]) {
            Ok(count) => Some(count),
            Err(fault) => self.refuse(column, fault),
        }
    }

    pub fn yes_no(&mut self, column: usize) -> Option<bool> {
        let cell = self.present(column).unwrap_or_default();
        text::yes_no(cell).or_else(|| self.refuse(column, ValueFault::NotYesOrNo))
    }

    fn degrees(&mut self, column: usize, most: f64, beyond: ValueFault) -> Option<f64> {
        let degrees = self.parsed(column, angle)?;
        if degrees.abs() > most {
            return self.refuse(column, beyond);
        }
        Some(degrees)
    }

    fn parsed<T>(&mut self, column: usize, parse: fn(&str) -> Result<T, Why>) -> Option<T> {
        match parse(self.present(column)?) {
            Ok(value) => Some(value),
            Err(why) => self.refuse(column, ValueFault::Unreadable(why)),
        }
    }

    fn present(&self, column: usize) -> Option<&'a str> {
        Some(self.cells[column]).filter(|cell| !self.marks[column].is_missing(cell))
    }

    /// Notes a fault, once only, since the settings may read one column for several purposes.
    #[cold]
    fn refuse<T>(&mut self, column: usize, fault: ValueFault) -> Option<T> {
        let problem = value_problem(&self.columns[column], self.cells[column], fault);
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
        None
    }
}

fn birthday(cell: &str) -> Result<Day, Why> {
    let why = match text::date(cell) {
        Ok(date) => return Ok(date.into()),
        Err(why) => why,
    };

    match text::partial_date(cell, DateOrder::DayFirst) {
        Some(partial) if partial.has_month => Ok(partial.last_day.into()),
        Some(partial) => Ok(Day::in_year(partial.last_day.year().unsigned_abs())),
        None if text::age_span(cell).is_some_and(|ages| *ages.start() <= limits::AGE) => {
            Err(Why::AgeForDate)
        }
        None => Err(why),
    }
}

/// No angle has thousands, so "46,153" has one meaning here.
fn angle(cell: &str) -> Result<f64, Why> {
    match text::number(cell) {
        Err(Why::AmbiguousNumber) => text::number_with(cell, Decimal::Comma),
        reading => reading,
    }
}

fn count_of_people(cell: &str) -> Result<u64, ValueFault> {
    let count = match text::number(cell) {
        Ok(count) => count,
        Err(Why::AmbiguousNumber) => return Err(ValueFault::AmbiguousCount),
        Err(_) => return Err(ValueFault::NotACount),
    };

    // Elsewhere a lone dot is the decimal point, but whoever sends "1.000" people hardly means one.
    let may_have_thousands = cell.contains('.')
        && text::number_with(cell, Decimal::Comma).is_ok_and(|other| other != count);

    if may_have_thousands {
        Err(ValueFault::AmbiguousCount)
    } else if count > limits::PEOPLE.to_f64() {
        Err(ValueFault::TooManyPeople)
    } else if count >= 0.0 && count.fract() == 0.0 {
        Ok(whole(count))
    } else {
        Err(ValueFault::NotACount)
    }
}

/// What keeps a text from being any cell, or any column's name.
#[inline]
pub fn text_fault(text: &str) -> Option<ValueFault> {
    length_fault(text).or_else(|| text.as_bytes().contains(&0).then_some(ValueFault::HoldsNul))
}

/// The same as `text_fault`, for a text that is known to hold no NUL.
#[inline]
pub fn length_fault(text: &str) -> Option<ValueFault> {
    (text.len() > limits::CELL_BYTES).then_some(ValueFault::TooLong)
}

#[cold]
pub fn value_problem(column: &str, cell: &str, fault: ValueFault) -> Problem {
    let text = cell.into();
    Problem::new(
        Place::Column(column.into()),
        CellFault::Value { text, fault },
    )
}
