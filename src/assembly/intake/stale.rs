//! Finds stored cells that would be mended if they arrived today, but keep their meaning.

use std::collections::BTreeMap;

use crate::assembly::columns::column_key;
use crate::assembly::settings::Settings;
use crate::assembly::value_rules::Marks;
use crate::population::text::{date, is_next_midnight, is_null};

/// Counts such cells. A column has them if the settings did not read it when they arrived.
pub struct StaleCells<'a> {
    /// The columns that the settings read, by key.
    columns: BTreeMap<String, (&'a str, Marks)>,
    /// For each column that has any, the first such cell and the number of all.
    pub found: BTreeMap<&'a str, (String, u64)>,
}

impl<'a> StaleCells<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let with_marks = |name| (column_key(name), (name, settings.values.marks(name)));
        Self {
            columns: settings.columns().into_iter().map(with_marks).collect(),
            found: BTreeMap::new(),
        }
    }

    pub fn note(&mut self, fields: &BTreeMap<String, String>) {
        let stale = fields
            .iter()
            .filter(|(_, cell)| is_null(cell) || (is_next_midnight(cell) && date(cell).is_ok()));

        for (name, cell) in stale {
            if let Some((column, marks)) = self.columns.get(&column_key(name))
                && !marks.is_missing(cell)
                && !marks.keeps(cell)
            {
                let first = || (cell.clone(), 0);
                self.found.entry(*column).or_insert_with(first).1 += 1;
            }
        }
    }
}
