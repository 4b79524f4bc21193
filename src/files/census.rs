//! Makes a statistics office's table into one row for each group of people, with a whole count.
//!
//! `wide` brings counts that stand across columns into one, `counts` reads them, and `margins`
//! finds the totals among them. Registers, quotas and `init` all go through these.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | Head | A wide table's rows of headings |
//! | Stub, lead | A column that says whom a row counts; the first of those |
//! | Level | A row of the head that tells the columns of counts apart |
//! | Margin | Rows whose people other rows count too, or may |
//! | Dimension | A column that is needed to tell the rows apart |
//! | Slice | One combination of values in all dimensions but the one that is searched |
//! | Series | One value's counts, slice by slice |
//! | Run, leader | Values that follow each other; the largest part of a sum |
//! | Witness | A slice in which a sum holds, and which is no multiple of another |
//! | Bits | An honest group would fit as well once in 2 to this power |
//! | Tiling | Subtotals that between them cover a column, each next to its parts |
//! | Twin | A district with a single town, which has that town's counts |

mod breakdown;
pub mod counts;
mod headings;
pub mod margins;
mod outline;
mod sums;
pub mod table;
pub mod wide;
pub mod words;

use std::collections::{BTreeMap, BTreeSet};

use self::counts::{Count, CountColumn};
use self::margins::{Margin, Margins};
use self::table::Table;
use self::wide::Wide;
use super::findings::shape::{Shape, Suspect, Values};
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
            if words::date(cell).is_some() {
                first_rows.entry(cell.to_owned()).or_insert(row.number);
                rows += 1;
            }
        }

        if first_rows.len() > 1 && 2 * first_rows.len() <= rows {
            let numbers = BTreeSet::from_iter(first_rows.values().copied());
            let values = first_rows.into_keys().collect();
            sheet.warn(
                Shape::Suspect(Suspect::Years, Values { column, values }),
                numbers,
            );
        }
    }
}

/// Takes out footnotes and totals, and makes the counts at `position` whole numbers. Whatever is
/// no count stays, to be refused with its row.
pub fn settle(sheet: &mut Sheet, position: usize, options: &ReadOptions) {
    skip_footnotes(sheet, position);
    outline::fill_down(sheet, position);

    let counts = CountColumn::of(sheet, position, options.decimal);
    if options.totals != Totals::Keep {
        let table = Table::of(&sheet.header, sheet.body(), &counts);
        let Margins {
            mut totals,
            percentages,
            mut doubtful,
            mut only_named,
            wrong_sum,
        } = margins::find(&table, &|_, value| words::hint(value));
        if options.totals == Totals::Drop {
            totals.append(&mut doubtful);
            totals.append(&mut only_named);
        }

        warn_of(sheet, &table, &percentages, Suspect::Percentages);
        warn_of(sheet, &table, &totals, Suspect::Totals);
        warn_of(sheet, &table, &doubtful, Suspect::DoubtfulTotals);
        warn_of(sheet, &table, &only_named, Suspect::NamedLikeTotals);
        if let Some((total, kept)) = wrong_sum {
            let stated = whole(table.people(total.rows.iter().copied()).round());
            warn_by_column(sheet, &table, &[total], |total| Shape::WrongSum {
                total,
                stated,
                kept: whole(kept.round()),
            });
        }

        let left_out = totals.into_iter().chain(percentages);
        sheet.remove_rows(&left_out.flat_map(|margin| margin.rows).collect());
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

pub fn warn_of(sheet: &mut Sheet, table: &Table, margins: &[Margin], finding: Suspect) {
    warn_by_column(sheet, table, margins, |values| {
        Shape::Suspect(finding, values)
    });
}

fn warn_by_column(
    sheet: &mut Sheet,
    table: &Table,
    margins: &[Margin],
    shape: impl Fn(Values) -> Shape,
) {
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
