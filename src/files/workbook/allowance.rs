//! What a workbook may cost beside its cells. Both shares grow with the size of the file.

use crate::error::files::{FileLimit, Location};
use crate::error::{Error, Result};
use crate::limits;

pub struct Allowance<'a> {
    /// What messages call the file.
    pub file: &'a str,
    /// Memory for shared strings, styles and the like.
    bytes_left: u64,
    /// Time, counted in tags and texts.
    pieces_left: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(file: &'a str, packed_bytes: u64) -> Self {
        let bytes = packed_bytes.saturating_mul(limits::BESIDE_CELLS_RATIO);
        let pieces = packed_bytes.saturating_mul(limits::XML_PIECES_RATIO);

        Self {
            file,
            bytes_left: bytes.clamp(limits::BESIDE_CELLS_FREELY, limits::BESIDE_CELLS_BYTES),
            pieces_left: pieces.max(limits::XML_PIECES_FREELY),
        }
    }

    /// Counts something that will stay in memory while the cells are read.
    pub fn hold(&mut self, bytes: u64) -> Result<()> {
        let left = self.bytes_left.checked_sub(bytes);
        self.bytes_left = left.ok_or_else(|| self.over(FileLimit::BesideCells))?;
        Ok(())
    }

    pub fn count_piece(&mut self) -> Result<()> {
        let left = self.pieces_left.checked_sub(1);
        self.pieces_left = left.ok_or_else(|| self.over(FileLimit::XmlPieces))?;
        Ok(())
    }

    #[cold]
    pub fn over(&self, limit: FileLimit) -> Error {
        Location::file(self.file).over_limit(limit)
    }
}
