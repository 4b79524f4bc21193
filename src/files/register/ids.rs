//! Finds repeated ids among millions without a second copy of them, and ids that a spreadsheet has
//! rounded.

use std::hash::{BuildHasher, RandomState};

use crate::convert::Convert;
use crate::files::grid::Grid;
use crate::files::header::Header;
use crate::population::text::all_digits;

/// A spreadsheet keeps this many digits of a number.
const DIGITS_KEPT: usize = 15;

/// A hash table, with linear probing, of the rows of a grid whose first cell is their id.
pub struct RowsById {
    /// Each slot holds the low half of an id's hash, and its row's index plus 1, which is 0 in a
    /// free slot. Unlike a struct, a pair of zeros lets the table be allocated without being
    /// written.
    slots: Vec<(u32, u32)>,
    hasher: RandomState,
}

impl RowsById {
    /// The table never grows, and a third of it stays free.
    pub fn new(most_rows: usize) -> Self {
        Self {
            slots: vec![(0, 0); most_rows + most_rows / 2 + 1],
            hasher: RandomState::new(),
        }
    }

    /// The index of the row that has this id. If none has, the id is noted for the row that will be
    /// pushed next.
    pub fn find_or_note(&mut self, id: &str, rows: &Grid) -> Option<usize> {
        let hash = self.hasher.hash_one(id);
        let low_half = (hash & u64::from(u32::MAX)).to_u32();
        // This scales the high half to the table's size, without a division.
        let mut slot = (((hash >> 32) * self.slots.len().to_u64()) >> 32).to_usize();

        loop {
            let (stored_half, index_plus_one) = self.slots[slot];
            let Some(index) = index_plus_one.to_usize().checked_sub(1) else {
                self.slots[slot] = (low_half, rows.len().to_u32() + 1);
                return None;
            };

            if stored_half == low_half && rows.row(index).cells().next() == Some(id) {
                return Some(index);
            }
            slot = (slot + 1) % self.slots.len();
        }
    }
}

/// Whether a spreadsheet has taken this id for a number, and rounded it.
pub fn has_lost_digits(header: &Header, raw: &str) -> bool {
    if header.is_typed(raw) {
        is_rounded_number(header.bare(raw))
    } else {
        is_scientific_notation(header.bare(raw))
    }
}

/// Whether an id that a workbook stored as a number has more digits than it can have kept.
fn is_rounded_number(id: &str) -> bool {
    id.len() > DIGITS_KEPT && all_digits(id)
}

/// Whether an id looks like `1.23457E+15`, which is how Excel writes a long one into a CSV file.
fn is_scientific_notation(id: &str) -> bool {
    if !matches!(id.as_bytes(), [b'1'..=b'9', b'.' | b',' | b'E', ..]) {
        return false;
    }
    let Some((mantissa, exponent)) = id.split_once("E+") else {
        return false;
    };

    all_digits(&mantissa.replace(['.', ','], "")) && !exponent.is_empty() && all_digits(exponent)
}
