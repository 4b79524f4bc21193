//! Recognises a header by the names of the columns that the caller will look for.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::grid::{Grid, NUMBER_MARK, TOP_ROWS};
use super::guard::unguarded;
use crate::assembly::columns::column_key;
use crate::assembly::intake::with_parts;

/// The columns that the caller will look for. Where their names turn up shows the delimiter, the
/// sheet and the header's row.
#[derive(Default)]
pub struct Wanted {
    keys: BTreeSet<String>,
}

/// A row that names some of the wanted columns.
pub struct NamingRow {
    /// Its index in the grid.
    pub index: usize,
    pub names_found: usize,
}

impl Wanted {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            keys: names
                .into_iter()
                .flat_map(with_parts)
                .map(column_key)
                .collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// How many of the wanted columns these cells name.
    pub fn found_in<'a>(&self, cells: impl Iterator<Item = &'a str>) -> usize {
        if self.is_empty() {
            return 0;
        }

        let found: BTreeSet<String> = cells
            .map(|cell| column_key(unguarded(cell).trim_start_matches(NUMBER_MARK)))
            .filter(|key| self.keys.contains(key))
            .collect();
        found.len()
    }

    /// The first of the top rows that names most of the wanted columns, if any names one.
    pub fn best_row(&self, grid: &Grid) -> Option<NamingRow> {
        let rows = grid.rows().take(TOP_ROWS).enumerate();
        rows.map(|(index, row)| NamingRow {
            index,
            names_found: self.found_in(row.cells()),
        })
        .filter(|row| row.names_found > 0)
        .min_by_key(|row| Reverse(row.names_found))
    }
}
