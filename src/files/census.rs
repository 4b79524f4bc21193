//! Makes a statistics office's table into one row for each group of people, with a whole count.
//!
//! `wide` brings counts that stand across columns into one, `counts` reads them, and `margins`
//! finds the totals among them. Registers, quotas and `init` all go through these.

mod breakdown;
pub mod counts;
mod headings;
pub mod margins;
mod sums;
pub mod table;
pub mod wide;
pub mod words;

use std::collections::{BTreeMap, BTreeSet};

use self::counts::{Count, CountColumn};
use self::margins::{Margin, Margins};
use self::table::Table;
use self::wide::Wide;
use super::findings::shape::{Shape, Values};
use super::findings::{RowWarning, Warning};
use super::options::{ReadOptions, Totals};
use super::sheet::Sheet;
use crate::assembly::columns::{column_key, find_column};
use crate::assembly::settings::Settings;
use crate::convert::whole;
use crate::error::Result;

/// Leaves a sheet as it is unless the settings have a count column.
pub fn shape(mut sheet: Sheet, settings: &Settings, options: &ReadOptions) -> Result<Sheet> {
    let Some(count_column) = &settings.count_column else {
        return Ok(sheet);
    };

    if find_column(&sheet.header.columns, count_column).is_err()
        && let Some(wide) = Wide::for_columns(&sheet, count_column, &settings.columns())
    {
        sheet = wide.lengthen(sheet)?;
    }

    // A column that is still missing is reported with any others.
    if let Ok(position) = find_column(&sheet.header.columns, count_column) {
        settle(&mut sheet, position, options);
        warn_of_years(&mut sheet, &settings.columns());
    }
    Ok(sheet)
}

/// A column of years that the settings do not read has the same people once for each year.
fn warn_of_years(sheet: &mut Sheet, columns_read: &[&str]) {
    for (position, column) in sheet.header.columns.clone().into_iter().enumerate() {
        let is_it = |read: &&str| column_key(read) == column_key(&column);
        if !words::is_time(&column) || columns_read.iter().any(is_it) {
            continue;
        }

        let mut first_rows = BTreeMap::new();
        let mut rows = 0;
        for row in sheet.body() {
            let cell = sheet.header.bare(row.cells().nth(position).unwrap_or(""));
            if words::year(cell).is_some() {
                first_rows.entry(cell.to_owned()).or_insert(row.number);
                rows += 1;
            }
        }

        if first_rows.len() > 1 && 2 * first_rows.len() <= rows {
            let numbers = BTreeSet::from_iter(first_rows.values().copied());
            let values = first_rows.into_keys().collect();
            sheet.warn(Shape::Years(Values { column, values }), numbers);
        }
    }
}

/// Takes out footnotes and totals, and makes the counts at `position` whole numbers. Whatever is
/// no count stays, to be refused with its row.
pub fn settle(sheet: &mut Sheet, position: usize, options: &ReadOptions) {
    skip_footnotes(sheet, position);

    let counts = CountColumn::of(sheet, position, options.decimal);
    if options.totals != Totals::Keep {
        let table = Table::of(&sheet.header, sheet.body(), &counts);
        let Margins {
            mut totals,
            mut doubtful,
            mut only_named,
            wrong_sum,
        } = margins::find(&table, &|_, value| words::hint(value));
        if options.totals == Totals::Drop {
            totals.append(&mut doubtful);
            totals.append(&mut only_named);
        }

        warn_of(sheet, &table, &totals, Shape::Totals);
        warn_of(sheet, &table, &doubtful, Shape::DoubtfulTotals);
        warn_of(sheet, &table, &only_named, Shape::NamedLikeTotals);
        if let Some((total, kept)) = wrong_sum {
            let stated = whole(table.people(total.rows.iter().copied()).round());
            warn_of(sheet, &table, &[total], |total| Shape::WrongSum {
                total,
                stated,
                kept: whole(kept.round()),
            });
        }

        let left_out = BTreeSet::from_iter(totals.into_iter().flat_map(|margin| margin.rows));
        sheet.remove_rows(&left_out);
    }
    counts.make_whole(sheet);
}

/// Below the last count, a row with a single cell is a note.
fn skip_footnotes(sheet: &mut Sheet, position: usize) {
    let header = &sheet.header;
    let mut notes = Vec::new();

    for (index, row) in sheet.body().enumerate() {
        let mut filled = row.cells().map(|raw| header.bare(raw)).enumerate();
        let mut next = || filled.find(|(_, text)| !text.is_empty());

        // With two columns, a lone name is more likely a group that has lost its count.
        let is_note = match (next(), next()) {
            (Some((at, text)), None) => {
                let is_count = at == position && Count::may_be(text);
                !is_count && (header.columns.len() > 2 || text.contains([' ', ':']))
            }
            _ => false,
        };
        if is_note {
            notes.push((index, row.number));
        } else {
            notes.clear();
        }
    }
    sheet.skip_rows(&notes, |rows| Warning::Rows(RowWarning::Filler, rows));
}

/// Gives one warning for each column.
fn warn_of(sheet: &mut Sheet, table: &Table, margins: &[Margin], shape: impl Fn(Values) -> Shape) {
    for column in BTreeSet::from_iter(margins.iter().map(|margin| margin.column)) {
        let of_column = margins.iter().filter(|margin| margin.column == column);
        let rows = BTreeSet::from_iter(of_column.flat_map(|margin| margin.rows.iter().copied()));

        let column = &table.columns[column];
        let values = BTreeSet::from_iter(rows.iter().map(|&row| column.of_row[row]));
        let values = Values {
            column: column.name.clone(),
            values: Vec::from_iter(values.into_iter().map(|value| column.values[value].clone())),
        };
        sheet.warn(shape(values), rows.iter().map(|&row| table.numbers[row]));
    }
}
