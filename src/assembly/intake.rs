//! Turns one row of a register into what a draw needs to know. Files and gRPC both come through here.

#[cfg(test)]
mod tests;

use jiff::civil::Date;

use super::columns::{column_place, find_column};
use super::settings::Settings;
use crate::error::Problem;
use crate::limits;
use crate::population::text::{self, Decimal, Why, quoted};
use crate::population::{FeatureKind, Value};

/// What the settings read from one row.
#[derive(Clone, Debug, PartialEq)]
pub struct Facts {
    /// One for each feature.
    pub values: Vec<Value>,
    pub count: u64,
    /// Folded; `None` if every household column is empty.
    pub household: Option<String>,
    pub born: Option<Date>,
    /// Ruled out by a `require` or `exclude` column.
    pub barred: bool,
}

/// Settings matched to the columns of one register.
#[derive(Clone, Debug)]
pub struct Intake {
    columns: Vec<String>,
    rules: Vec<Rule>,
    count: Option<usize>,
    household: Vec<usize>,
    born: Option<usize>,
    /// Each yes/no column, with the answer that bars a person.
    bars: Vec<(usize, bool)>,
}

#[derive(Clone, Debug)]
enum Rule {
    Category(usize),
    Number(usize, Bands),
    Date(usize, Bands),
    Place(usize, usize),
}

#[derive(Clone, Debug)]
struct Bands {
    bounds: Vec<f64>,
    /// One more than there are bounds, or none.
    categories: Vec<Value>,
}

/// A row being read, and the faults found in it so far.
struct Row<'a> {
    columns: &'a [String],
    cells: &'a [&'a str],
    problems: Vec<Problem>,
}

impl Intake {
    /// Columns match regardless of case and spaces. The id column need not be among them.
    pub fn new(settings: &Settings, columns: &[String]) -> Result<Self, Vec<Problem>> {
        let mut problems = header_problems(columns);
        if !problems.is_empty() {
            return Err(problems);
        }
        let mut find = |name: &String| {
            find_column(columns, name).unwrap_or_else(|problem| {
                if !problems.contains(&problem) {
                    problems.push(problem);
                }
                0
            })
        };
        let rules = settings.features.iter().map(|feature| match &feature.kind {
            FeatureKind::Category { column } => Rule::Category(find(column)),
            FeatureKind::Number { column, bands } => {
                Rule::Number(find(column), Bands::new(bands, number_label))
            }
            FeatureKind::Date { column, bands } => {
                Rule::Date(find(column), Bands::new(bands, year_label))
            }
            FeatureKind::Place {
                latitude,
                longitude,
                ..
            } => Rule::Place(find(latitude), find(longitude)),
        });
        let eligibility = &settings.eligibility;
        let required = eligibility.require.iter().map(|name| (name, false));
        let bars = required.chain(eligibility.exclude.iter().map(|name| (name, true)));
        let intake = Self {
            columns: columns.to_vec(),
            rules: rules.collect(),
            count: settings.count_column.as_ref().map(&mut find),
            household: settings.household_columns.iter().map(&mut find).collect(),
            born: eligibility.birth_date_column.as_ref().map(&mut find),
            bars: bars.map(|(name, answer)| (find(name), answer)).collect(),
        };
        if problems.is_empty() {
            Ok(intake)
        } else {
            Err(problems)
        }
    }

    /// Takes one cell for each column. A problem's place is its column; the caller adds the row.
    pub fn read(&self, cells: &[&str]) -> Result<Facts, Vec<Problem>> {
        let mut row = Row::new(&self.columns, cells, is_fit)?;
        let facts = Facts {
            values: self.rules.iter().map(|rule| rule.value(&mut row)).collect(),
            count: self.count.map_or(1, |at| row.count(at)),
            household: self.household(cells),
            born: self.born.and_then(|at| row.born(at)),
            barred: self.barred(&mut row),
        };
        row.finish(facts)
    }

    /// For cells that hold no NUL: refuses what `read` refuses, but builds no values. Gives the number of people.
    pub fn check(&self, cells: &[&str]) -> Result<u64, Vec<Problem>> {
        let mut row = Row::new(&self.columns, cells, is_short)?;
        for rule in &self.rules {
            match *rule {
                Rule::Category(at) => _ = row.category(at),
                Rule::Number(at, _) => _ = row.parsed(at, text::number),
                Rule::Date(at, _) => _ = row.parsed(at, text::date),
                Rule::Place(latitude, longitude) => _ = row.place(latitude, longitude),
            }
        }
        let count = self.count.map_or(1, |at| row.count(at));
        self.born.and_then(|at| row.born(at));
        self.barred(&mut row);
        row.finish(count)
    }

    fn barred(&self, row: &mut Row) -> bool {
        // Counting, unlike `any`, reads every column and so finds every fault.
        self.bars
            .iter()
            .filter(|&&(at, barring)| row.yes_no(at) == barring)
            .count()
            > 0
    }

    fn household(&self, cells: &[&str]) -> Option<String> {
        let parts = self.household.iter().map(|&at| cells[at]);
        if parts.clone().all(text::is_missing) {
            return None;
        }
        let parts = parts.map(|part| {
            if text::is_missing(part) {
                String::new()
            } else {
                text::fold(part)
            }
        });
        // Folded text holds no line break, so different addresses stay different.
        Some(parts.collect::<Vec<_>>().join("\n"))
    }
}

fn header_problems(columns: &[String]) -> Vec<Problem> {
    if columns.len() > limits::COLUMNS {
        let cause = format!(
            "there are {}, and the limit is {}",
            columns.len(),
            limits::COLUMNS
        );
        return vec![Problem::worded(
            "columns",
            cause,
            "leave out those that are not needed",
        )];
    }
    columns
        .iter()
        .filter(|name| !is_fit(name))
        .map(|name| cell_problem(name, name))
        .collect()
}

fn is_short(cell: &str) -> bool {
    cell.len() <= limits::CELL_BYTES
}

fn is_fit(cell: &str) -> bool {
    is_short(cell) && !cell.as_bytes().contains(&0)
}

fn cell_problem(column: &str, cell: &str) -> Problem {
    let (cause, cure) = if !is_short(cell) {
        (
            format!(
                "{} is longer than the limit of {} bytes",
                quoted(cell),
                limits::CELL_BYTES
            ),
            "shorten it",
        )
    } else {
        (
            format!("{} holds a NUL character", quoted(cell)),
            "remove it",
        )
    };
    Problem::worded(column_place(column), cause, cure)
}

impl Rule {
    fn value(&self, row: &mut Row) -> Value {
        let value = match self {
            Self::Category(at) => row.category(*at).map(|cell| Value::Category {
                key: text::fold(cell),
                label: text::tidy(cell).into(),
            }),
            Self::Number(at, bands) => row
                .parsed(*at, text::number)
                .map(|number| bands.value(number)),
            Self::Date(at, bands) => row
                .parsed(*at, text::date)
                .map(|date| bands.value(text::years(date))),
            Self::Place(latitude, longitude) => row.place(*latitude, *longitude),
        };
        value.unwrap_or(Value::Missing)
    }
}

impl Bands {
    fn new(bounds: &[f64], label: fn(Option<f64>, Option<f64>) -> String) -> Self {
        let category = |band: usize| Value::Category {
            key: format!("{band:03}"),
            label: label(
                band.checked_sub(1).map(|below| bounds[below]),
                bounds.get(band).copied(),
            ),
        };
        let categories = if bounds.is_empty() {
            Vec::new()
        } else {
            (0..=bounds.len()).map(category).collect()
        };
        Self {
            bounds: bounds.to_vec(),
            categories,
        }
    }

    fn value(&self, number: f64) -> Value {
        let band = self.bounds.partition_point(|&bound| bound <= number);
        self.categories
            .get(band)
            .cloned()
            .unwrap_or(Value::Number(number))
    }
}

fn number_label(from: Option<f64>, below: Option<f64>) -> String {
    match (from, below) {
        (Some(from), Some(below)) => format!("{from} to under {below}"),
        (Some(from), None) => format!("{from} and over"),
        (None, below) => format!("under {}", below.unwrap_or_default()),
    }
}

fn year_label(from: Option<f64>, below: Option<f64>) -> String {
    match (from, below) {
        (Some(from), Some(below)) if below - from == 1.0 => from.to_string(),
        (Some(from), Some(below)) => format!("{from} to {}", below - 1.0),
        (Some(from), None) => format!("{from} and later"),
        (None, below) => format!("before {}", below.unwrap_or_default()),
    }
}

impl<'a> Row<'a> {
    fn new(
        columns: &'a [String],
        cells: &'a [&'a str],
        is_fit: impl Fn(&str) -> bool,
    ) -> Result<Self, Vec<Problem>> {
        if cells.len() != columns.len() {
            let cause = format!("there are {} for {} columns", cells.len(), columns.len());
            return Err(vec![Problem::worded(
                "cells",
                cause,
                "give one for each column, even if empty",
            )]);
        }
        if cells.iter().map(|cell| cell.len()).sum::<usize>() > limits::ROW_BYTES {
            let cause = format!(
                "together they are longer than the limit of {} bytes",
                limits::ROW_BYTES
            );
            return Err(vec![Problem::worded("cells", cause, "shorten them")]);
        }
        let unfit = columns.iter().zip(cells).filter(|(_, cell)| !is_fit(cell));
        let problems: Vec<_> = unfit.map(|(name, cell)| cell_problem(name, cell)).collect();
        if problems.is_empty() {
            Ok(Self {
                columns,
                cells,
                problems,
            })
        } else {
            Err(problems)
        }
    }

    fn finish<T>(self, value: T) -> Result<T, Vec<Problem>> {
        if self.problems.is_empty() {
            Ok(value)
        } else {
            Err(self.problems)
        }
    }

    #[cold]
    fn refuse<T>(&mut self, at: usize, cause: &str, cure: &str) -> Option<T> {
        let cause = format!("{} {cause}", quoted(self.cells[at]));
        let problem = Problem::worded(column_place(&self.columns[at]), cause, cure);
        if !self.problems.contains(&problem) {
            self.problems.push(problem);
        }
        None
    }

    fn present(&self, at: usize) -> Option<&'a str> {
        Some(self.cells[at]).filter(|cell| !text::is_missing(cell))
    }

    fn category(&mut self, at: usize) -> Option<&'a str> {
        let cell = self.present(at)?;
        if text::is_formula_error(cell) {
            return self.refuse(
                at,
                "is a spreadsheet's error, not a value",
                "mend the formula, or leave the cell empty",
            );
        }
        Some(cell)
    }

    fn parsed<T>(&mut self, at: usize, parse: fn(&str) -> Result<T, Why>) -> Option<T> {
        parse(self.present(at)?).map_or_else(|why| self.refuse(at, why.cause(), why.cure()), Some)
    }

    fn place(&mut self, latitude: usize, longitude: usize) -> Option<Value> {
        let latitude = self.degrees(latitude, 90.0, "is not a latitude");
        let longitude = self.degrees(longitude, 180.0, "is not a longitude");
        Some(Value::Place {
            latitude: latitude?,
            longitude: longitude?,
        })
    }

    fn degrees(&mut self, at: usize, most: f64, cause: &str) -> Option<f64> {
        // No angle has thousands, so "46,153" has one meaning here.
        let angle = |cell: &str| match text::number(cell) {
            Err(Why::AmbiguousNumber) => text::number_with(cell, Decimal::Comma),
            reading => reading,
        };
        let degrees = self.parsed(at, angle)?;
        if degrees.abs() > most {
            return self.refuse(
                at,
                cause,
                &format!("give decimal degrees from -{most} to {most}"),
            );
        }
        Some(degrees)
    }

    fn count(&mut self, at: usize) -> u64 {
        let cell = self.cells[at];
        let reads_otherwise =
            |count| text::number_with(cell, Decimal::Comma).is_ok_and(|other| other != count);
        let (cause, cure) = match text::number(cell) {
            // Whoever sends "1.000" people hardly means one.
            Ok(count) if cell.contains('.') && reads_otherwise(count) => {
                (Why::AmbiguousNumber.cause(), "write it without separators")
            }
            Err(Why::AmbiguousNumber) => {
                (Why::AmbiguousNumber.cause(), "write it without separators")
            }
            Ok(count) if count > limits::PEOPLE as f64 => {
                ("is over the limit on people", "correct it")
            }
            Ok(count) if count >= 0.0 && count.fract() == 0.0 => return count as u64,
            _ => (
                "is not a count of people",
                "write a whole number, 0 or more",
            ),
        };
        self.refuse(at, cause, cure).unwrap_or(0)
    }

    fn born(&mut self, at: usize) -> Option<Date> {
        if self.present(at).is_none() {
            return self.refuse(
                at,
                "is no date of birth, which the age limit needs",
                "fill it in, or remove the row",
            );
        }
        self.parsed(at, text::date)
    }

    fn yes_no(&mut self, at: usize) -> bool {
        text::yes_no(self.cells[at])
            .or_else(|| self.refuse(at, "is neither yes nor no", "write yes or no"))
            == Some(true)
    }
}

/// An id as it is kept: text, with its case and leading zeros. `counted` says that people are named `ID#n` after it.
pub fn checked_id(text: &str, counted: bool) -> Result<String, Problem> {
    let id = text::tidy(text);
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (cause, cure) = if id.is_empty() {
        ("is empty".into(), "give everybody an id")
    } else if id.len() > limits::ID_BYTES {
        (
            format!("is longer than the limit of {} bytes", limits::ID_BYTES),
            "use shorter ids",
        )
    } else if id.contains(char::is_control) {
        (
            "holds a line break or a control character".into(),
            "remove it",
        )
    } else if counted
        && id
            .rsplit_once('#')
            .is_some_and(|(_, number)| digits(number))
    {
        (
            "ends like the name of one person in a counted row".into(),
            "use an id that does not end in # and a number",
        )
    } else {
        return Ok(id.into_owned());
    };
    Err(Problem::worded(
        "id",
        format!("{} {cause}", quoted(&id)),
        cure,
    ))
}
