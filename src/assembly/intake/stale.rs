//! Finds stored cells that would be mended if they arrived today, but keep their meaning.

use std::collections::BTreeMap;

use crate::assembly::columns::column_key;
use crate::assembly::settings::Settings;
use crate::population::text::{date, is_next_midnight, is_null};

/// Cells are mended only in the columns that the settings read when they arrive.
pub struct StaleCells<'a> {
    settings: &'a Settings,
    /// For each column that has any, the first such cell and the number of all.
    pub found: BTreeMap<&'a str, (String, u64)>,
}

impl<'a> StaleCells<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let found = BTreeMap::new();
        Self { settings, found }
    }

    pub fn note(&mut self, fields: &BTreeMap<String, String>) {
        let stale = fields
            .iter()
            .filter(|(_, cell)| is_null(cell) || (is_next_midnight(cell) && date(cell).is_ok()));

        for (name, cell) in stale {
            let key = column_key(name);
            let columns = self.settings.columns();
            let Some(column) = columns.into_iter().find(|read| column_key(read) == key) else {
                continue;
            };

            let marks = self.settings.values.marks(column);
            if !marks.is_missing(cell) && !marks.keeps(cell) {
                self.found.entry(column).or_insert((cell.clone(), 0)).1 += 1;
            }
        }
    }
}
