//! What the readers of text and of workbooks both give.

use super::findings::{Detected, Warning};
use super::grid::Grid;

/// The cells of a file, before its header has been found.
pub struct Loaded {
    pub grid: Grid,
    pub origin: Origin,
    pub detected: Vec<Detected>,
    pub warnings: Vec<Warning>,
}

impl Loaded {
    /// Notes what the file was packed in.
    pub fn within(mut self, packing: Detected) -> Self {
        self.detected.insert(0, packing);
        self
    }
}

/// The kind of file that cells came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Cells may be guarded against formulas, and a stray delimiter may have shifted them.
    Text,
    /// Cells may have been stored as numbers, and empty ones at the end of a row are left out.
    Workbook,
}
