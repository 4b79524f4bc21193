//! Finds the formulas of a sheet that have no result.
//!
//! Some programs that cannot calculate write 0 or empty text for every result. So in a workbook that
//! no spreadsheet has calculated, those are results only in a column that has other results too.

use std::collections::BTreeSet;

/// What a workbook holds for a formula.
#[derive(Clone, Copy)]
pub enum Saved {
    Nothing,
    ZeroOrEmpty,
    Other,
}

/// A cell's row and column.
type Place = (u32, u32);

#[derive(Default)]
pub struct Results {
    missing: Vec<Place>,
    zeros: Vec<Place>,
    columns_with_others: BTreeSet<u32>,
}

impl Results {
    pub fn note(&mut self, place: Place, saved: Saved) {
        match saved {
            Saved::Nothing => self.missing.push(place),
            Saved::ZeroOrEmpty => self.zeros.push(place),
            Saved::Other => _ = self.columns_with_others.insert(place.1),
        }
    }

    /// In rising order.
    pub fn unsaved(mut self, is_calculated: bool) -> Vec<Place> {
        if !is_calculated {
            let is_stand_in = |(_, column): &Place| !self.columns_with_others.contains(column);
            self.missing
                .extend(self.zeros.into_iter().filter(is_stand_in));
        }
        self.missing.sort_unstable();
        self.missing
    }
}
