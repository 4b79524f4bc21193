//! Finds repeated ids among millions, without a second copy of them.

use std::hash::{BuildHasher, RandomState};

use crate::files::grid::Grid;

/// An open hash table of rows, whose first cell is their id.
pub struct Ids {
    /// Half of the id's hash, and the row's index plus 1; that is 0 in a free slot.
    slots: Vec<(u32, u32)>,
    hasher: RandomState,
}

impl Ids {
    /// For at most this many rows.
    pub fn new(rows: usize) -> Self {
        Self {
            slots: vec![(0, 0); rows + rows / 2 + 1],
            hasher: RandomState::new(),
        }
    }

    /// The row that has this id. If none has, the id is noted for the row that will be pushed next.
    pub fn find_or_note(&mut self, id: &str, rows: &Grid) -> Option<usize> {
        let hash = self.hasher.hash_one(id);
        let mut slot = (((hash >> 32) * self.slots.len() as u64) >> 32) as usize;
        while let Some(row) = self.slots[slot].1.checked_sub(1) {
            if self.slots[slot].0 == hash as u32
                && rows.row(row as usize).cells().next() == Some(id)
            {
                return Some(row as usize);
            }
            slot = (slot + 1) % self.slots.len();
        }
        self.slots[slot] = (hash as u32, rows.len() as u32 + 1);
        None
    }
}

/// Excel turns a long id into `1.23457E+15` in a CSV file, and keeps only 15 of its digits in a workbook.
pub fn lost_digits(id: &str, stored_as_number: bool) -> bool {
    if stored_as_number {
        return id.len() > 15 && id.bytes().all(|byte| byte.is_ascii_digit());
    }
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    matches!(id.as_bytes(), [b'1'..=b'9', b'.' | b',' | b'E', ..])
        && id.split_once("E+").is_some_and(|(mantissa, power)| {
            digits(&mantissa.replace(['.', ','], "")) && digits(power)
        })
}
