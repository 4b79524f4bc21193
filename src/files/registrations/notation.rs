//! Declared dates and numbers, which a file may write in more than one way.
//!
//! The daemon sees each answer alone. So they are settled here, by the options or by the rest of
//! their column, and sent in a form that has one meaning.

use crate::error::files::{Convention, Doubt, TableFault};
use crate::files::options::ReadOptions;
use crate::population::FeatureKind;
use crate::population::text::{self, DateOrder, Decimal, Why};

/// One way to read a cell. It gives the plain form, or nothing for a band's label and the like.
type Reading = Box<dyn Fn(&str) -> Option<String>>;

pub struct Notation {
    convention: Convention,
    /// Those that are still possible.
    readings: Vec<Reading>,
}

impl Notation {
    /// Nothing for a category.
    pub fn of_column(kind: &FeatureKind, cells: &[String], options: &ReadOptions) -> Option<Self> {
        let mut notation = match kind {
            FeatureKind::Age { .. } | FeatureKind::Date { .. } => Self::of_dates(options),
            FeatureKind::Number { .. } => Self::of_numbers(options),
            FeatureKind::Category { .. } | FeatureKind::Place { .. } => return None,
        };

        let cells_read = |reading: &Reading| cells.iter().filter_map(|cell| reading(cell)).count();
        let is_readable = |cell: &&String| notation.readings.iter().any(|one| one(cell).is_some());
        let readable = cells.iter().filter(is_readable).count();

        // Where the column contradicts itself, nothing is settled.
        let fits = |reading: &Reading| cells_read(reading) == readable;
        if notation.readings.iter().any(fits) {
            notation.readings.retain(fits);
        }
        Some(notation)
    }

    fn of_dates(options: &ReadOptions) -> Self {
        let latest_year = options.latest_year;
        let reading = |order| -> Reading {
            Box::new(move |cell| Some(text::date_with(cell, order, latest_year).ok()?.to_string()))
        };

        let both = vec![DateOrder::DayFirst, DateOrder::MonthFirst];
        let orders = options.date_order.map_or(both, |order| vec![order]);
        Self {
            convention: Convention::DateOrder,
            readings: orders.into_iter().map(reading).collect(),
        }
    }

    fn of_numbers(options: &ReadOptions) -> Self {
        let reading = |mark| -> Reading {
            Box::new(move |cell| Some(text::number_with(cell, mark).ok()?.to_string()))
        };

        let both = vec![Decimal::Point, Decimal::Comma];
        let marks = options.decimal.map_or(both, |mark| vec![mark]);
        Self {
            convention: Convention::DecimalMark,
            readings: marks.into_iter().map(reading).collect(),
        }
    }

    pub fn plain(&self, cell: &str) -> Result<String, TableFault> {
        let mut meanings = Vec::from_iter(self.readings.iter().filter_map(|one| one(cell)));
        meanings.dedup();

        // With dots between its parts, a date has its day first.
        let is_date = self.convention == Convention::DateOrder;
        let alone = is_date.then(|| text::date(cell));

        let cell = cell.to_owned();
        match (meanings.as_slice(), alone) {
            ([], Some(Err(Why::ShortYear))) => Err(TableFault::Doubt(Doubt::ShortYear { cell })),
            ([], _) | (_, Some(Ok(_))) if meanings.len() != 1 => Ok(cell),
            ([meaning], _) => Ok(meaning.clone()),
            _ => Err(TableFault::Doubt(Doubt::Ambiguous {
                cell,
                convention: self.convention,
                disagreeing_rows: None,
            })),
        }
    }
}
