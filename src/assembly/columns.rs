//! Finds the columns that settings name among those that a register has.

use crate::error::cell::{CellFault, ColumnHint};
use crate::error::{Place, Problem};
use crate::population::text::{fold, nearest, trim};

/// How many of a register's columns are offered in place of one that it lacks.
const COLUMNS_LISTED: usize = 20;

/// The one column of this name. An exact spelling wins over a loose one.
pub fn find_column(columns: &[String], name: &str) -> Result<usize, Problem> {
    let key = column_key(name);
    let loose: Vec<usize> = (0..columns.len())
        .filter(|&column| column_key(&columns[column]) == key)
        .collect();
    let exact: Vec<usize> = loose
        .iter()
        .copied()
        .filter(|&column| trim(&columns[column]) == trim(name))
        .collect();

    let fault = match (loose.as_slice(), exact.as_slice()) {
        (&[column], _) | (_, &[column]) => return Ok(column),
        ([], _) => CellFault::NoSuchColumn(hint(columns, name)),
        _ => CellFault::AmbiguousColumn {
            columns: loose.len(),
        },
    };
    Err(Problem::new(Place::Column(name.into()), fault))
}

/// What is left of a column's name when case, spaces, `_` and `-` are set aside.
pub fn column_key(name: &str) -> String {
    fold(name).replace([' ', '_', '-'], "")
}

fn hint(columns: &[String], name: &str) -> ColumnHint {
    if columns.is_empty() {
        return ColumnHint::NoColumns;
    }

    match nearest(name, columns.iter().map(String::as_str)) {
        Some(near) => ColumnHint::Nearest(near.into()),
        None => ColumnHint::Others {
            first: columns.iter().take(COLUMNS_LISTED).cloned().collect(),
            has_more: columns.len() > COLUMNS_LISTED,
        },
    }
}
