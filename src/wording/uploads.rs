//! Warnings about the way in which a register was sent.

use crate::numerals::count;

pub fn uncounted_removal(rows: u64) -> String {
    format!(
        "{} left the register by an upload without `expected_rows`; if it was cut short, send the \
         whole register again before the next draw, and they return as the same people",
        count(rows, "row", "rows")
    )
}
