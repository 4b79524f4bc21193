//! What the readers of text and of workbooks both give.

use super::findings::shape::Shape;
use super::findings::{Detected, RowList, Warning};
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

    /// Warns of other files or sheets in which the table may go on, as a split export does.
    pub fn beside(mut self, parts: Vec<String>) -> Self {
        if !parts.is_empty() {
            let shape = Shape::PartsSetAside(parts);
            self.warnings
                .push(Warning::Shape(shape, RowList::default()));
        }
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
