//! What each column of a register holds.

use std::collections::{BTreeSet, HashMap};
use std::iter;

use crate::convert::Convert;
use crate::files::names::Topic;
use crate::files::sheet::Sheet;
use crate::population::text::{fold, is_missing, is_null};

/// Only so many different values of a column are kept. That is every date of birth in 130 years.
const KEPT: usize = 50_000;
/// These stand for a value's position in a column's `values` where it has none.
const NOT_KEPT: usize = KEPT;
const MISSING: usize = KEPT + 1;

pub struct Survey {
    /// The columns that have a name.
    pub columns: Vec<SurveyedColumn>,
    /// The number of rows below the header.
    pub rows: u64,
}

pub struct SurveyedColumn {
    pub name: String,
    pub position: usize,
    pub topic: Topic,
    /// The number of rows that have a value.
    pub filled: u64,
    /// Whether some row has `NA`, which counts as missing here.
    pub has_na: bool,
    /// In the order in which they first occur.
    pub values: Vec<DistinctValue>,
    /// A hash that is equal for two columns which divide the rows in the same way.
    pub partition: u64,
}

/// One of the different values in a column.
pub struct DistinctValue {
    pub text: String,
    /// The number of rows that have it.
    pub rows: u64,
    /// Whether a workbook stored it as a number, so that its notation is beyond doubt.
    pub is_typed: bool,
}

impl Survey {
    pub fn of(sheet: &Sheet) -> Self {
        let header = &sheet.header;
        let columns = header.columns.iter().enumerate();
        let mut counters: Vec<_> = columns.map(ValueCounter::new).collect();

        let mut rows = 0;
        for row in sheet.body() {
            rows += 1;

            // A row may be shorter than the header.
            let cells = row.cells().chain(iter::repeat(""));
            for (counter, cell) in counters.iter_mut().zip(cells) {
                counter.add(&header.text(cell), header.is_typed(cell));
            }
        }

        let columns = counters
            .into_iter()
            .map(|counter| counter.column)
            .filter(|column| !column.name.is_empty())
            .collect();
        Self { columns, rows }
    }
}

impl SurveyedColumn {
    /// How many categories the values make, regardless of case.
    pub fn categories(&self) -> usize {
        let folded: BTreeSet<String> = self.values.iter().map(|value| fold(&value.text)).collect();
        folded.len()
    }

    /// Among codes of two capitals, `NA` is Naples or Namibia.
    pub fn has_na_as_code(&self) -> bool {
        let is_code =
            |value: &DistinctValue| matches!(value.text.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z']);
        self.has_na && self.values.len() > 1 && self.values.iter().all(is_code)
    }

    /// The number of rows whose value was kept.
    pub fn kept_rows(&self) -> u64 {
        self.values.iter().map(|value| value.rows).sum()
    }

    /// Whether the values are all different, but for the odd repeated row.
    pub fn is_nearly_unique(&self) -> bool {
        let rows = self.kept_rows();
        rows > 0 && 4 * self.values.len().to_u64() >= 3 * rows
    }
}

/// A column whose rows are being counted.
struct ValueCounter {
    column: SurveyedColumn,
    /// Where each text stands in the column's `values`.
    positions: HashMap<String, usize>,
}

impl ValueCounter {
    fn new((position, name): (usize, &String)) -> Self {
        let column = SurveyedColumn {
            name: name.clone(),
            position,
            topic: Topic::of(name),
            filled: 0,
            has_na: false,
            values: Vec::new(),
            partition: 0,
        };

        Self {
            column,
            positions: HashMap::new(),
        }
    }

    fn add(&mut self, text: &str, is_typed: bool) {
        let position = if is_missing(text) || is_null(text) {
            self.column.has_na |= text == "NA";
            MISSING
        } else {
            self.column.filled += 1;
            self.find_or_keep(text, is_typed)
        };

        if let Some(value) = self.column.values.get_mut(position) {
            value.rows += 1;
        }

        // This is a hash, so wrapping is meant.
        let mixed = self.column.partition.rotate_left(5) ^ position.to_u64();
        self.column.partition = mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }

    /// The value's position in the column's `values`.
    fn find_or_keep(&mut self, text: &str, is_typed: bool) -> usize {
        if let Some(&position) = self.positions.get(text) {
            return position;
        }

        let position = self.column.values.len();
        if position == KEPT {
            return NOT_KEPT;
        }

        self.positions.insert(text.into(), position);
        self.column.values.push(DistinctValue {
            text: text.into(),
            rows: 0,
            is_typed,
        });
        position
    }
}
