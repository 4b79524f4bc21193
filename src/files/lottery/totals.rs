//! Finds the totals among a quota file's counts of people, with the help of the pool.

use std::collections::{BTreeMap, BTreeSet};

use super::pool::PoolFile;
use super::quota_rows::{Line, conditions};
use crate::assembly::columns::find_column;
use crate::files::census::counts::{Count, CountColumn};
use crate::files::census::margins::{self, Margin};
use crate::files::census::table::Table;
use crate::files::census::warn_of;
use crate::files::census::words::{self, Hint};
use crate::files::findings::shape::Suspect;
use crate::files::sheet::Sheet;
use crate::population::text::fold;

/// Tells totals by their names alone. A value that a volunteer has is none.
pub struct Names<'a> {
    pool: &'a PoolFile,
    /// The values in those of the pool's columns that have been asked for.
    answers: BTreeMap<usize, BTreeSet<String>>,
}

impl<'a> Names<'a> {
    pub fn new(pool: &'a PoolFile) -> Self {
        let answers = BTreeMap::new();
        Self { pool, answers }
    }

    pub fn is_total(&mut self, feature: &str, value: &str) -> bool {
        if !words::is_total(value) {
            return false;
        }
        let Ok(column) = find_column(&self.pool.columns, feature) else {
            return true;
        };

        let answers = self.answers.entry(column).or_insert_with(|| {
            let volunteers = self.pool.volunteers.iter();
            volunteers.map(|one| fold(&one.cells[column])).collect()
        });
        !answers.contains(&fold(value))
    }
}

/// The indexes of the totals in a census table. `features` has the position of each of its
/// features, and the pool's column for it.
pub fn in_census(
    sheet: &mut Sheet,
    lines: &[Line],
    counts: &CountColumn,
    features: &[(usize, usize)],
    pool: &PoolFile,
) -> BTreeSet<usize> {
    let mut table = Table::new(sheet.header.columns.iter().cloned());

    for line in lines {
        let mut cells = Vec::from_iter(line.cells.iter().map(String::as_str));
        cells[counts.position] = "";
        table.push(line.row, cells.into_iter(), people(line, counts));
    }
    rows(sheet, &table, features, pool)
}

/// The indexes of the totals where each line names a feature and a value, at these positions.
pub fn among_features(
    sheet: &mut Sheet,
    lines: &[Line],
    (feature, value): (usize, usize),
    counts: &CountColumn,
    pool: &PoolFile,
) -> BTreeSet<usize> {
    let mut indexes_by_column: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, Line { cells, .. }) in lines.iter().enumerate() {
        if let Ok(&[(column, _)]) = conditions(&cells[feature], &cells[value], pool).as_deref() {
            indexes_by_column.entry(column).or_default().push(index);
        }
    }

    let mut totals = BTreeSet::new();
    for (column, indexes) in indexes_by_column {
        let mut table = Table::new([pool.columns[column].clone()]);
        for line in indexes.iter().map(|&index| &lines[index]) {
            let cells = [line.cells[value].as_str()].into_iter();
            table.push(line.row, cells, people(line, counts));
        }
        totals.extend(
            rows(sheet, &table, &[(0, column)], pool)
                .into_iter()
                .map(|row| indexes[row]),
        );
    }
    totals
}

fn people(line: &Line, counts: &CountColumn) -> Option<f64> {
    Count::read(&line.cells[counts.position], counts.decimal)?.people()
}

/// `in_pool` has the pool's column for each of the table's that is a feature. Warns of all that
/// it finds.
fn rows(
    sheet: &mut Sheet,
    table: &Table,
    in_pool: &[(usize, usize)],
    pool: &PoolFile,
) -> BTreeSet<usize> {
    if table.counts.is_empty() {
        return BTreeSet::new();
    }
    let answers = |&(column, position): &(usize, usize)| {
        let values = &table.columns[column].values;
        (column, Answers::new(values, pool, position))
    };
    let answers = BTreeMap::from_iter(in_pool.iter().map(answers));

    let hint = |column: usize, value: &str| match answers.get(&column) {
        Some(answers) => answers.hint(value),
        None => words::hint(value),
    };
    let mut found = margins::find(table, &hint);

    // No volunteer has such a value, so a plain name is enough.
    let is_plainly_named = |margin: &Margin| {
        let column = &table.columns[margin.column];
        let mut values = margin
            .rows
            .iter()
            .map(|&row| &column.values[column.of_row[row]]);
        values.all(|value| words::is_total(value) || words::is_of_which(value))
    };
    for margin in found.only_named {
        match is_plainly_named(&margin) {
            true => found.totals.push(margin),
            false => found.doubtful.push(margin),
        }
    }

    warn_of(sheet, table, &found.percentages, Suspect::Percentages);
    warn_of(sheet, table, &found.totals, Suspect::TotalsAmongQuotas);
    warn_of(sheet, table, &found.doubtful, Suspect::DoubtfulQuotas);
    let left_out = found.totals.into_iter().chain(found.percentages);
    left_out.flat_map(|margin| margin.rows).collect()
}

/// The values that volunteers have for one feature.
struct Answers {
    values: BTreeSet<String>,
    /// Whether the table has the values of nine volunteers in ten.
    is_covered: bool,
}

impl Answers {
    fn new(in_table: &[String], pool: &PoolFile, position: usize) -> Self {
        let in_table = BTreeSet::from_iter(in_table.iter().map(|value| fold(value)));
        let values = Vec::from_iter(pool.volunteers.iter().map(|one| fold(&one.cells[position])));
        let covered = values.iter().filter(|&value| in_table.contains(value));

        Self {
            is_covered: 10 * covered.count() >= 9 * values.len(),
            values: values.into_iter().collect(),
        }
    }

    /// Half of everybody may be a true group that the pool spells otherwise. But then many
    /// volunteers have a value that the table lacks.
    fn hint(&self, value: &str) -> Hint {
        if !value.is_empty() && self.values.contains(&fold(value)) {
            Hint::Group
        } else if self.is_covered {
            words::hint(value).max(Hint::Faint)
        } else {
            words::hint(value)
        }
    }
}
