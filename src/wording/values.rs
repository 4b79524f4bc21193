//! What was found in single cells, in words.

use std::fmt;

use super::quoted;
use crate::files::findings::{CellFinding, CellWarning, RowList, Spelling};
use crate::files::values::time_of;
use crate::numerals::count;
use crate::population::text::{date, year_typed_as};

/// An earlier extract may have been stored before such cells were understood.
const CHANGES: &str = "anybody enrolled with the other reading counts as changed";
/// The settings stand still while a planned cycle runs.
const IN_SETTINGS: &str = "under [values] in the settings, unless a planned cycle is running";

impl fmt::Display for CellWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = quoted(&self.column);
        let example = quoted(&self.example);

        // An age limit refuses a missing age.
        let code_cure = match self.serves_age_limit {
            true => "they decide who is of age, so correct them or remove the rows".into(),
            false => format!("correct them, or list a code for unknown as `missing` {IN_SETTINGS}"),
        };

        let (found, sequel) = match self.finding {
            CellFinding::Emptied => (
                format!("cells such as {example} were read as empty"),
                CHANGES.into(),
            ),
            CellFinding::MayBeCode => (
                format!("{example} counts as missing, though it looks like the other codes"),
                format!(
                    "if it is one, write it out, or add not_missing = {{ {column} = [{example}] }} {IN_SETTINGS}"
                ),
            ),
            CellFinding::MinusOneBesideOne => (
                format!("{example} counts as yes, though other rows have 1"),
                code_cure,
            ),
            CellFinding::NextDay => (
                format!(
                    "times such as {} were taken for local midnight written in UTC, and so for the next day",
                    quoted(time_of(&self.example))
                ),
                CHANGES.into(),
            ),
            CellFinding::PartialDate => (
                "dates lack their day or month".into(),
                "each counts as the last day that it can be".into(),
            ),
            CellFinding::SerialDate => (
                "numbers were taken for a spreadsheet's days since 1900".into(),
                format!("check that the first is {example}"),
            ),
            CellFinding::ImpossibleAge => (
                format!(
                    "numbers such as {example} are codes or impossible ages, but count as written"
                ),
                code_cure,
            ),
            CellFinding::ImpossibleBirth => (
                format!("births such as {example} give an impossible age, but count as written"),
                code_cure,
            ),
            CellFinding::YearAsDay => (
                format!("births such as {example} give an impossible age, but count as written"),
                typed_year(&self.example),
            ),
        };
        write!(f, "in {column}, {found} ({}); {sequel}", self.rows)
    }
}

fn typed_year(day: &str) -> String {
    let year = date(day).ok().and_then(year_typed_as).unwrap_or_default();
    format!("that is the year {year} typed into a date cell, so format such cells as numbers")
}

pub fn alike(column: &str, spellings: &[Spelling; 2], more: u64) -> String {
    let [one, other] = spellings.each_ref().map(|spelling| {
        let rows = count(spelling.rows, "row", "rows");
        let first_row = spelling.first_row;
        format!(
            "{} ({rows}, first in row {first_row})",
            quoted(&spelling.text)
        )
    });
    let others = match more {
        0 => String::new(),
        _ => format!(", and so for {}", count(more, "more value", "more values")),
    };

    format!(
        "in {}, {one} and {other} differ only in leading zeros, decimals, spacing or spelling, but \
         count as two values{others}; if they are one, write them alike, or in an assembly merge them with \
         `allot rename`",
        quoted(column)
    )
}

pub fn respelt_addresses(
    earlier_row: u32,
    [earlier, later]: &[String; 2],
    rows: &RowList,
) -> String {
    format!(
        "nearly equal addresses count as different households, such as {} in row {earlier_row} and \
         {} ({rows}); to join them, write them alike, or add addresses = \"loose\" {IN_SETTINGS}",
        quoted(earlier),
        quoted(later)
    )
}

pub fn incomplete_addresses(column: &str, rows: &RowList) -> String {
    format!(
        "{rows} lack {}, and count as one household by the rest of their address; if they are \
         not, fill it in, if need be with a mark of each household's own, such as an id",
        quoted(column)
    )
}

pub fn stale_cells(column: &str, example: &str, rows: u64) -> String {
    format!(
        "in {}, stored cells such as {} keep the meaning of their text ({}); enroll the extract \
         again with --update to have them read as in a new file",
        quoted(column),
        quoted(example),
        count(rows, "row", "rows")
    )
}
