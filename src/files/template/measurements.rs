//! Reads a surveyed column as numbers or dates, and finds bands for them.

use super::survey::{DistinctValue, SurveyedColumn};
use crate::error::settings::HeldBack;
use crate::files::names::{Topic, names_a_date};
use crate::files::notation::{ColumnKind, Notation};
use crate::files::options::ReadOptions;
use crate::population::text;

/// A column read as numbers, or as dates in years.
pub struct Measurements {
    /// In rising order.
    values: Vec<Measurement>,
    /// What is wrong with the first value that could not be read.
    pub flaw: Option<HeldBack>,
}

struct Measurement {
    number: f64,
    /// The number of rows that have it.
    rows: u64,
}

impl Measurements {
    /// `None` unless nine rows in ten hold this kind of value.
    pub fn of(column: &SurveyedColumn, kind: ColumnKind, options: &ReadOptions) -> Option<Self> {
        let mut notation = Notation::new(kind, options);
        for value in &column.values {
            if !value.is_typed {
                // The row would only be named in a message that is never shown here.
                notation.observe(0, &value.text);
            }
        }

        let mut values = Vec::new();
        let mut first_flaw = None;
        let mut stray_rows = 0;
        for value in &column.values {
            let rows = value.rows;
            let read = measure(value, kind, &notation);
            match read.or_else(|flaw| odd_date(column, value, kind).ok_or(flaw)) {
                Ok(number) => values.push(Measurement { number, rows }),
                Err(flaw) => {
                    // A value whose notation is in doubt is still of this kind.
                    if matches!(flaw, HeldBack::StrayCell(_)) {
                        stray_rows += rows;
                    }
                    first_flaw.get_or_insert(flaw);
                }
            }
        }

        let all_rows = column.kept_rows();
        if all_rows == 0 || 10 * stray_rows > all_rows {
            return None;
        }

        values.sort_by(|one, other| one.number.total_cmp(&other.number));
        Some(Self {
            values,
            flaw: first_flaw,
        })
    }

    /// Whether every value could be read, and lies from `least` to `most`.
    pub fn are_within(&self, least: f64, most: f64) -> bool {
        let range = least..=most;
        self.flaw.is_none() && self.numbers().all(|number| range.contains(&number))
    }

    fn are_whole(&self) -> bool {
        self.numbers().all(|number| number.fract() == 0.0)
    }

    /// Round bounds near the quartiles, with people on both sides of each.
    ///
    /// `unit` is the finest step to which a bound may be rounded.
    pub fn bands(&self, unit: f64) -> Vec<f64> {
        let (Some(least), Some(most)) = (self.values.first(), self.values.last()) else {
            return Vec::new();
        };
        let divides_people = |bound: &f64| least.number < *bound && *bound <= most.number;

        let quartiles = [1, 2, 3].map(|quarters| self.quartile(quarters).unwrap_or(most.number));
        let [lower, _, upper] = quartiles;
        let spread = if upper > lower {
            upper - lower
        } else {
            most.number - least.number
        };

        let finest = if self.are_whole() {
            unit.max(1.0)
        } else {
            unit
        };
        let step = round_step(spread / 3.0).max(finest);

        let mut bounds = Vec::from(quartiles.map(|quartile| round_to(step, quartile)));
        bounds.retain(divides_people);
        bounds.dedup();

        // Most rows may share one value, such as no income. One bound then sets the others apart.
        if bounds.is_empty() {
            let mut rounded = self.numbers().map(|number| round_to(step, number));
            bounds.extend(rounded.find(divides_people));
        }
        bounds
    }

    /// The least number that more than so many quarters of the rows do not exceed.
    fn quartile(&self, quarters: u64) -> Option<f64> {
        let all_rows: u64 = self.values.iter().map(|value| value.rows).sum();

        let mut rows_so_far = 0;
        for value in &self.values {
            rows_so_far += value.rows;
            if 4 * rows_so_far > quarters * all_rows {
                return Some(value.number);
            }
        }
        None
    }

    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.values.iter().map(|value| value.number)
    }
}

fn measure(value: &DistinctValue, kind: ColumnKind, notation: &Notation) -> Result<f64, HeldBack> {
    let rewritten = if value.is_typed {
        None
    } else {
        notation.rewrite(&value.text).map_err(HeldBack::InDoubt)?
    };
    let cell = rewritten.as_deref().unwrap_or(&value.text);

    let number = if kind == ColumnKind::Date {
        text::date(cell).map(text::years)
    } else {
        text::number(cell)
    };
    number.map_err(HeldBack::StrayCell)
}

/// A part of a date, or a spreadsheet's count of days. Only the column's name tells these from
/// numbers.
fn odd_date(column: &SurveyedColumn, value: &DistinctValue, kind: ColumnKind) -> Option<f64> {
    if kind != ColumnKind::Date || !(column.topic == Topic::Age || names_a_date(&column.name)) {
        return None;
    }

    let date = text::date_or_last_day(&value.text).ok();
    date.or_else(|| text::serial_date(&value.text))
        .map(text::years)
}

/// The largest of 1, 2 or 5 times a power of ten that is at most `most`, or 0 if that is tiny.
fn round_step(most: f64) -> f64 {
    let mut largest = 0.0;

    for power in -6..15 {
        for digit in [1, 2, 5] {
            // Parsing gives the float nearest to the decimal, which multiplying might not.
            let step = format!("{digit}e{power}").parse().unwrap_or(1.0);
            if step > most {
                return largest;
            }
            largest = step;
        }
    }
    largest
}

/// The multiple of `step` that is nearest to `number`.
fn round_to(step: f64, number: f64) -> f64 {
    let multiple = (number / step).round() * step;

    // Going through text turns 0.30000000000000004 into 0.3, and adding 0 turns -0 into 0.
    let tidied: f64 = format!("{multiple:.6}").parse().unwrap_or(number);
    tidied + 0.0
}
