//! Tells whether a register's rows are groups of people, and which column counts them.
//!
//! A wrong guess here would change everybody's chance, so the rows must not look like single
//! people.

use super::survey::{Survey, SurveyedColumn};
use crate::assembly::columns::column_key;
use crate::convert::{Convert, whole};
use crate::files::census::counts::CountColumn;
use crate::files::census::table::Table;
use crate::files::names::{Topic, id_rank, is_code, may_name_counts};
use crate::files::options::ReadOptions;
use crate::files::sheet::Sheet;

/// So many rows show whether a table is one of groups.
const SAMPLE_ROWS: usize = 100_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Groups {
    /// Each row seems to be one person.
    No,
    CountedBy(String),
    /// The rows look like groups, but this column's name does not say that it counts them.
    PerhapsCountedBy(String),
    /// They may be counted across several columns, whose headings would then have this name.
    PerhapsAcross(String),
}

pub fn find(sheet: &Sheet, survey: &Survey, options: &ReadOptions) -> Groups {
    let columns = &survey.columns;
    let is_named = |column: &&SurveyedColumn| column.topic == Topic::Count;
    let is_vaguely_named = |column: &&SurveyedColumn| may_name_counts(&column.name);
    let last_unnamed = columns.iter().rfind(|column| {
        column.topic == Topic::Other && !is_code(&column.name) && id_rank(&column.name) == 0
    });

    for column in (columns.iter().filter(is_named)).chain(columns.iter().filter(is_vaguely_named)) {
        let Some((counts, mean)) = counts_in(sheet, column, options) else {
            continue;
        };
        let says_enough = column.topic == Topic::Count || columns.len() == 2;
        if (says_enough && mean >= 10.0 && is_varied(column, survey))
            || (mean > 1.0 && is_cross_table(sheet, &counts))
        {
            return Groups::CountedBy(column.name.clone());
        }
    }

    if let Some(column) = last_unnamed
        && let Some((counts, mean)) = counts_in(sheet, column, options)
        && mean >= 3.0
        && is_cross_table(sheet, &counts)
    {
        return Groups::PerhapsCountedBy(column.name.clone());
    }
    Groups::No
}

/// The people in all rows, once the counts are whole.
pub fn people(column: &SurveyedColumn) -> u64 {
    let values = column.values.iter();
    let of_values = values.map(|value| value.text.parse().unwrap_or(0.0) * value.rows.to_f64());
    whole(of_values.sum())
}

/// The column as counts, and their mean.
fn counts_in(
    sheet: &Sheet,
    column: &SurveyedColumn,
    options: &ReadOptions,
) -> Option<(CountColumn, f64)> {
    // Settings could not tell two columns of one name apart.
    let key = column_key(&column.name);
    let names = sheet.header.columns.iter();
    if names.filter(|name| column_key(name) == key).count() > 1 {
        return None;
    }

    let counts = CountColumn::of(sheet, column.position, options.decimal);
    let mean = counts.mean(sheet)?;
    Some((counts, mean))
}

/// A column that repeats a few values more likely gives the size of each person's town.
fn is_varied(column: &SurveyedColumn, survey: &Survey) -> bool {
    let has = |topic| survey.columns.iter().any(|column| column.topic == topic);

    if has(Topic::Sex) || has(Topic::Age) || has(Topic::Education) {
        column.is_nearly_unique() && !has(Topic::Personal)
    } else {
        50 * column.values.len().to_u64() >= survey.rows
    }
}

/// Whether each row is another combination of a few columns' values, where among single people
/// some would be alike.
fn is_cross_table(sheet: &Sheet, counts: &CountColumn) -> bool {
    let rows = sheet.body().filter(|row| row.filled() > 1);
    let table = Table::of(&sheet.header, rows.take(SAMPLE_ROWS), counts);
    let dimensions = table.dimensions();
    let rows = table.counts.len().to_f64();

    let sizes = dimensions
        .iter()
        .map(|&index| table.columns[index].values.len().to_f64());
    let combinations: f64 = sizes.clone().product();
    let is_dense = 2.0 * rows >= combinations || rows * rows >= 20.0 * combinations;

    is_dense
        && sizes.fold(0.0, f64::max) <= 2.0 * rows / 3.0
        && dimensions.len() > 1
        && table.is_told_apart_by(&dimensions)
}
