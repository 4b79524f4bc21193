//! Collects a workbook's cells into one grid for each sheet, within the limits.

use std::ops::ControlFlow;

use crate::convert::Convert;
use crate::error::files::{BadWorkbook, FileLimit, Location, Unreadable};
use crate::error::{Error, Result};
use crate::files::grid::{Grid, SEPARATOR};
use crate::files::source::grows_too_much;
use crate::limits;
use crate::population::text::trim;

/// A cell costs some bytes in any file. If they were not counted, repeated rows of short cells
/// would come almost free.
const BYTES_FOR_A_CELL: usize = 8;

/// The sheets of a workbook that is being read. Cells go into the last one.
pub struct Worksheets<'a> {
    /// What messages call the file.
    pub file: &'a str,
    sheets: Vec<Worksheet>,
    /// How much more text may come. Shared strings and repeated rows grow beyond what unpacking
    /// shows.
    bytes_left: u64,
}

/// One sheet, filled cell by cell from the top left.
pub struct Worksheet {
    pub title: String,
    pub grid: Grid,
    visibility: Visibility,
    /// Why the sheet took no more cells. It is reported only if this sheet is chosen.
    refusal: Option<Error>,

    /// The number of the row being filled, from 1.
    row_number: u32,
    /// Its cells so far, as the grid will hold them.
    row: String,
    row_width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Visible,
    Hidden,
}

/// Where a cell is in its sheet. Both count from 0.
#[derive(Clone, Copy)]
pub struct CellPosition {
    pub row: u64,
    pub column: u64,
}

impl<'a> Worksheets<'a> {
    pub fn new(file: &'a str, most_bytes: u64) -> Self {
        Self {
            file,
            sheets: Vec::new(),
            bytes_left: most_bytes,
        }
    }

    pub fn begin_sheet(&mut self, title: &str, visibility: Visibility) -> Result<()> {
        if self.sheets.len() == limits::SHEETS {
            return Err(Location::file(self.file).over_limit(FileLimit::Sheets));
        }

        self.sheets.push(Worksheet {
            title: title.into(),
            grid: Grid::default(),
            visibility,
            refusal: None,
            row_number: 0,
            row: String::new(),
            row_width: 0,
        });
        Ok(())
    }

    /// Sets a cell of the present sheet. Gives `Break` if that sheet takes no more cells.
    pub fn set(&mut self, position: CellPosition, text: &str) -> Result<ControlFlow<()>> {
        let present = self.sheets.last_mut();
        let Some(sheet) = present.filter(|sheet| sheet.refusal.is_none()) else {
            return Ok(ControlFlow::Break(()));
        };
        if trim(text).is_empty() {
            // One long shared string of spaces could otherwise be gone through for every cell.
            self.count(text.len().to_u64())?;
            return Ok(ControlFlow::Continue(()));
        }

        match sheet.set(self.file, position, text) {
            Ok(bytes) => {
                self.count(bytes)?;
                Ok(ControlFlow::Continue(()))
            }
            Err(refusal) => {
                sheet.refusal = Some(refusal);
                Ok(ControlFlow::Break(()))
            }
        }
    }

    /// Counts text that the file has grown by.
    pub fn count(&mut self, bytes: u64) -> Result<()> {
        let bytes_left = self.bytes_left.checked_sub(bytes);
        self.bytes_left = bytes_left.ok_or_else(|| grows_too_much(self.file))?;
        Ok(())
    }

    pub fn end_sheet(&mut self) {
        if let Some(sheet) = self.sheets.last_mut() {
            sheet.end_row();
        }
    }

    pub fn into_sheets(self) -> Vec<Worksheet> {
        self.sheets
    }
}

impl Worksheet {
    pub fn is_visible(&self) -> bool {
        self.visibility == Visibility::Visible
    }

    /// Fails if the sheet could not be read to its end.
    pub fn into_grid(self) -> Result<Grid> {
        match self.refusal {
            Some(refusal) => Err(refusal),
            None => Ok(self.grid),
        }
    }

    /// Gives the number of bytes that the cell counts for.
    fn set(&mut self, file: &str, position: CellPosition, text: &str) -> Result<u64> {
        if let Some(limit) = exceeded_limit(position, text) {
            return Err(self.location(file, position).over_limit(limit));
        }

        let row_number = position.row.to_u32() + 1;
        let column = position.column.to_usize();
        if (row_number, column) < (self.row_number, self.row_width) {
            let reason = Unreadable::Workbook(BadWorkbook::CellOutOfOrder);
            return Err(self.location(file, position).unreadable(reason));
        }
        if row_number > self.row_number {
            self.end_row();
            self.row_number = row_number;
        }

        // Each empty cell that was left out needs a separator too.
        let separators = column - self.row_width.saturating_sub(1);
        self.row.extend(std::iter::repeat_n(SEPARATOR, separators));
        self.row.push_str(text);
        self.row_width = column + 1;
        if self.row.len() > limits::ROW_BYTES {
            return Err(self
                .location(file, position)
                .over_limit(FileLimit::RowLength));
        }

        Ok((separators + text.len() + BYTES_FOR_A_CELL).to_u64())
    }

    fn end_row(&mut self) {
        if !self.row.is_empty() {
            self.grid.push(self.row_number, &self.row);
        }
        self.row.clear();
        self.row_width = 0;
    }

    #[cold]
    fn location(&self, file: &str, position: CellPosition) -> Location {
        Location {
            file: file.into(),
            sheet: Some(self.title.clone()),
            row: Some(position.row + 1),
            column: Some(position.column + 1),
        }
    }
}

fn exceeded_limit(position: CellPosition, text: &str) -> Option<FileLimit> {
    if position.column >= limits::COLUMNS.to_u64() {
        Some(FileLimit::WorkbookColumns)
    } else if position.row > limits::ROWS.to_u64() {
        Some(FileLimit::WorkbookRows)
    } else if text.len() > limits::CELL_BYTES {
        Some(FileLimit::WorkbookCellLength)
    } else {
        None
    }
}
