//! Finds the totals among a quota file's counts of people, with the pool as a witness.

use std::collections::{BTreeMap, BTreeSet};

use super::pool::PoolFile;
use super::quota_rows::{Line, conditions};
use crate::files::census::counts::{Count, CountColumn};
use crate::files::census::margins;
use crate::files::census::table::Table;
use crate::files::census::words::{self, Hint};
use crate::population::text::fold;

/// The indexes of the totals in a census table. `features` has the position of each of its
/// features, and the pool's column for it.
pub fn in_census(
    lines: &[Line],
    counts: &CountColumn,
    features: &[(usize, usize)],
    pool: &PoolFile,
) -> BTreeSet<usize> {
    let width = lines.iter().map(|line| line.cells.len()).min().unwrap_or(0);
    let mut table = Table::new(vec![String::new(); width]);

    for line in lines {
        let mut cells = Vec::from_iter(line.cells.iter().map(String::as_str));
        cells[counts.position] = "";
        table.push(line.row, cells.into_iter(), people(line, counts));
    }
    rows(&table, features, pool)
}

/// The indexes of the totals where each line names a feature and a value, at these positions.
pub fn among_features(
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
        let mut table = Table::new([String::new()]);
        for line in indexes.iter().map(|&index| &lines[index]) {
            let cells = [line.cells[value].as_str()].into_iter();
            table.push(line.row, cells, people(line, counts));
        }
        totals.extend(
            rows(&table, &[(0, column)], pool)
                .into_iter()
                .map(|row| indexes[row]),
        );
    }
    totals
}

fn people(line: &Line, counts: &CountColumn) -> Option<f64> {
    Count::read(&line.cells[counts.position], counts.decimal)?.people()
}

/// `in_pool` has the pool's column for each of the table's that is a feature.
fn rows(table: &Table, in_pool: &[(usize, usize)], pool: &PoolFile) -> BTreeSet<usize> {
    if table.counts.is_empty() {
        return BTreeSet::new();
    }
    let witness = |&(column, position): &(usize, usize)| {
        let values = &table.columns[column].values;
        (column, Witness::new(values, pool, position))
    };
    let witnesses = BTreeMap::from_iter(in_pool.iter().map(witness));

    let hint = |column: usize, value: &str| match witnesses.get(&column) {
        Some(witness) => witness.hint(value),
        None => words::hint(value),
    };
    // No volunteer has such a value, so its name is enough.
    let found = margins::find(table, &hint);
    let totals = found.totals.into_iter().chain(found.only_named);
    totals.flat_map(|margin| margin.rows).collect()
}

/// The values that volunteers have for one feature.
struct Witness {
    values: BTreeSet<String>,
    /// Whether the table has the values of nine volunteers in ten.
    is_covered: bool,
}

impl Witness {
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
            Hint::Never
        } else if self.is_covered {
            words::hint(value).max(Hint::Whole)
        } else {
            words::hint(value)
        }
    }
}
