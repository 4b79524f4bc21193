//! A workbook's numbers and texts, as a grid holds them.

use crate::files::grid::{NUMBER_MARK, SEPARATOR};

/// A number as a spreadsheet shows it: to 15 digits, which hides the rounding errors of formulas.
pub fn number_cell(number: f64) -> String {
    let shown = if number.fract() == 0.0 {
        number
    } else {
        format!("{number:.14e}").parse().unwrap_or(number)
    };
    format!("{NUMBER_MARK}{shown}")
}

/// A cell's own text, in which nothing may pass for one of the grid's marks.
pub fn text_cell(text: &str) -> String {
    text.replace([SEPARATOR, NUMBER_MARK], "\u{FFFD}")
}

/// An ISO 8601 date, without its time if that is midnight.
pub fn without_midnight(date: &str) -> &str {
    date.trim_end_matches("T00:00:00")
}
