//! Formulas whose result a workbook does not hold, since no spreadsheet has worked them out.

use crate::error::cell::CellFault;
use crate::files::faults::Faults;
use crate::files::header::Header;
use crate::files::loaded::Origin;

/// In a grid, such a cell is a `NUMBER_MARK` without digits. So it is empty wherever it decides nothing.
pub const UNSAVED: &str = "\u{1}";

pub fn is_unsaved(raw: &str) -> bool {
    raw == UNSAVED
}

impl Faults {
    /// Adds a fault for each of these positions that has such a formula. Says whether any has.
    pub fn add_unsaved(
        &mut self,
        header: &Header,
        row: u32,
        raw: &[&str],
        positions: impl IntoIterator<Item = usize>,
    ) -> bool {
        if header.origin == Origin::Text {
            return false;
        }

        let mut has_any = false;
        for position in positions {
            if raw.get(position).is_some_and(|cell| is_unsaved(cell)) {
                self.add_to_cell(row, &header.columns[position], CellFault::UnsavedFormula);
                has_any = true;
            }
        }
        has_any
    }
}
