//! Tables, and their bytes: aligned for people, or as CSV, JSON or xlsx.

mod formats;
mod screen;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::io::{self, Write};

pub use self::screen::Screened;
use crate::convert::Convert;

/// Rows in an Excel sheet, the header among them.
const SHEET_ROWS: usize = 1 << 20;

/// Every row has one cell for each column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Whole(i64),
    Real(f64),
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Csv,
    /// CSV as Excel opens it where the comma is the decimal mark.
    SemicolonCsv,
    Json,
    Xlsx,
}

impl Format {
    /// The same format, but for CSV with semicolons if they are asked for.
    pub fn with_semicolons(self, semicolons: bool) -> Self {
        match self {
            Self::Csv if semicolons => Self::SemicolonCsv,
            other => other,
        }
    }
}

impl Table {
    pub fn new(columns: &[&str]) -> Self {
        Self {
            columns: columns.iter().map(|&name| name.into()).collect(),
            rows: Vec::new(),
        }
    }

    pub fn without_empty_columns(&self) -> Self {
        let is_used = |&column: &usize| self.rows.iter().any(|row| row[column] != Cell::Empty);
        let used: Vec<usize> = (0..self.columns.len()).filter(is_used).collect();

        Self {
            columns: pick(&self.columns, &used),
            rows: self.rows.iter().map(|row| pick(row, &used)).collect(),
        }
    }

    /// Whether it can be written as xlsx.
    pub fn fits_in_a_sheet(&self) -> bool {
        self.rows.len() < SHEET_ROWS
    }

    /// Aligned columns, with numbers to the right and to two decimals. Every line ends in a line
    /// break.
    pub fn to_text(&self) -> String {
        formats::text(self)
    }

    /// Writes it for a program to read, as from a pipe.
    pub fn write_as(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => out.write_all(self.to_text().as_bytes()),
            Format::Csv => formats::write_csv(self, out),
            Format::SemicolonCsv => formats::write_semicolon_csv(self, out),
            Format::Json => formats::write_json(self, out),
            Format::Xlsx => out.write_all(&formats::workbook(self).map_err(io::Error::other)?),
        }
    }

    /// Writes it as the contents of a file, which a clerk may open in a spreadsheet.
    pub fn write_as_file(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        if format == Format::Csv {
            // Without this mark, Excel takes UTF-8 for a legacy code page.
            out.write_all("\u{FEFF}".as_bytes())?;
        }
        self.write_as(format, out)
    }
}

fn pick<T: Clone>(items: &[T], positions: &[usize]) -> Vec<T> {
    let picked = positions.iter().map(|&position| items[position].clone());
    picked.collect()
}

macro_rules! cell_from {
    ($($kind:ty => |$value:ident| $cell:expr,)*) => {
        $(impl From<$kind> for Cell {
            fn from($value: $kind) -> Self {
                $cell
            }
        })*
    };
}

cell_from! {
    String => |text| Self::Text(text),
    &String => |text| Self::Text(text.clone()),
    &str => |text| Self::Text(text.into()),
    i64 => |whole| Self::Whole(whole),
    u32 => |whole| Self::Whole(whole.into()),
    u64 => |whole| i64::try_from(whole).map_or_else(|_| Self::Text(whole.to_string()), Self::Whole),
    usize => |whole| Self::from(whole.to_u64()),
    f64 => |real| Self::Real(real),
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// Escapes control characters and those that reverse the text after them, so that a cell cannot
/// steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers_a_terminal) {
        return Cow::Borrowed(text);
    }

    let mut escaped = String::new();
    for letter in text.chars() {
        if steers_a_terminal(letter) {
            escaped.extend(letter.escape_default());
        } else {
            escaped.push(letter);
        }
    }
    Cow::Owned(escaped)
}

fn steers_a_terminal(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
