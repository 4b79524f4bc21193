//! Splits delimited text into cells.
//!
//! The `csv` crate will not do here. It forgives a quote that is never closed, which swallows the
//! people in the rows after it. It hides empty lines, which a spreadsheet numbers. And it takes a
//! line of any length into memory.

use crate::convert::Convert;
use crate::error::files::{BadText, FileLimit, Location, Unreadable};
use crate::error::{Error, Result};
use crate::files::findings::RowList;
use crate::files::grid::{Grid, SEPARATOR_BYTE};
use crate::files::source::too_large;
use crate::limits;

/// Excel may pad a row with empty cells, up to the last column that it has.
const PADDED_COLUMNS: usize = 16_384;
/// Ends a file from MS-DOS.
const END_OF_FILE: u8 = 0x1A;

/// Takes bytes in pieces of any size. They may be in any encoding that leaves ASCII alone.
pub struct Splitter<'a> {
    /// What messages call the file.
    name: &'a str,
    delimiter: u8,
    /// For each byte, whether it needs `step`. Runs of all others are copied in one go.
    is_special: [bool; 256],
    state: State,
    /// Whether the last byte was a carriage return, so that a line feed ends no second row.
    after_return: bool,
    bytes_read: u64,

    /// The number of the row being read, from 1.
    row_number: u32,
    /// Its cells so far, as the grid will hold them.
    row: Vec<u8>,
    /// Where in `row` the cell being read begins.
    cell_start: usize,
    cells_ended: usize,
    /// Whether a quoted cell of this row holds a line end.
    spans_lines: bool,

    grid: Grid<Vec<u8>>,
    /// The rows with a quoted cell that looks like whole rows.
    suspect_rows: RowList,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unquoted,
    Quoted,
    /// After a quote within quotes, which either closes the cell or is the first of two.
    AfterQuote,
    /// In the spaces after a closing quote.
    Closed,
}

impl<'a> Splitter<'a> {
    pub fn new(name: &'a str, delimiter: u8) -> Self {
        let mut is_special = [false; 256];
        for byte in [delimiter, b'"', b'\r', b'\n', 0] {
            is_special[usize::from(byte)] = true;
        }

        Self {
            name,
            delimiter,
            is_special,
            state: State::Unquoted,
            after_return: false,
            bytes_read: 0,
            row_number: 1,
            row: Vec::new(),
            cell_start: 0,
            cells_ended: 0,
            spans_lines: false,
            grid: Grid::default(),
            suspect_rows: RowList::default(),
        }
    }

    pub fn feed(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.bytes_read += bytes.len().to_u64();
        if self.bytes_read > limits::UNPACKED_BYTES {
            return Err(too_large(self.name, limits::UNPACKED_BYTES));
        }

        loop {
            if self.row.is_empty() && self.state == State::Unquoted {
                bytes = self.take_simple_cells(bytes);
            }
            if matches!(self.state, State::Unquoted | State::Quoted) {
                bytes = self.take_ordinary_bytes(bytes);
            }
            if self.cell().len() > limits::CELL_BYTES {
                return Err(self.cell_too_long());
            }

            let Some((&byte, rest)) = bytes.split_first() else {
                return Ok(());
            };
            self.step(byte)?;
            bytes = rest;
        }
    }

    /// Ends the last row, once every byte has been fed.
    pub fn finish(&mut self) -> Result<()> {
        if self.state == State::Quoted {
            return Err(self.unreadable(BadText::UnclosedQuote));
        }

        self.row.pop_if(|&mut last| last == END_OF_FILE);
        self.end_row()
    }

    /// The complete rows that are not empty, and those in which quotes may have swallowed others.
    pub fn into_rows(self) -> (Grid<Vec<u8>>, RowList) {
        (self.grid, self.suspect_rows)
    }

    /// Takes the start of a row in one go, up to its first quote or its end, and gives the bytes
    /// that are left. Most rows have no quote.
    fn take_simple_cells<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        // So few bytes cannot hold too many cells, or too long a one, so no limit needs a check.
        let window = &bytes[..bytes.len().min(limits::COLUMNS)];
        // The first comparison alone rules out nearly every byte.
        let ends_run = |&byte: &u8| byte <= b'"' && matches!(byte, b'"' | b'\r' | b'\n' | 0);
        let length = window.iter().position(ends_run).unwrap_or(window.len());
        let (run, rest) = bytes.split_at(length);

        let delimiter = self.delimiter;
        self.row.extend(run.iter().map(|&byte| {
            if byte == delimiter {
                SEPARATOR_BYTE
            } else {
                byte
            }
        }));

        let last_delimiter = run.iter().rposition(|&byte| byte == delimiter);
        self.cell_start = last_delimiter.map_or(0, |last| last + 1);
        self.cells_ended = occurrences(run, delimiter);
        self.after_return &= run.is_empty();
        rest
    }

    /// Adds everything before the next special byte to the cell, and gives the bytes that are left.
    fn take_ordinary_bytes<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        let length = bytes
            .iter()
            .position(|&byte| self.is_special[usize::from(byte)])
            .unwrap_or(bytes.len());
        let (run, rest) = bytes.split_at(length);

        self.row.extend_from_slice(run);
        self.after_return &= run.is_empty();
        rest
    }

    fn step(&mut self, byte: u8) -> Result<()> {
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');

        match (self.state, byte) {
            (_, 0) => return Err(self.unreadable(BadText::NulByte)),

            // Within quotes, only a quote has a meaning.
            (State::Quoted, b'"') => self.state = State::AfterQuote,
            (State::Quoted, _) | (State::AfterQuote, b'"') => {
                self.spans_lines |= matches!(byte, b'\r' | b'\n');
                self.row.push(byte);
                self.state = State::Quoted;
            }

            _ if byte == self.delimiter => self.end_cell()?,
            (_, b'\n') if after_return => {}
            (_, b'\r' | b'\n') => self.end_row()?,

            // A quote opens a cell only if nothing but spaces came before it.
            (State::Unquoted, b'"') if self.cell().iter().all(|&before| before == b' ') => {
                self.row.truncate(self.cell_start);
                self.state = State::Quoted;
            }
            (State::Unquoted, _) => self.row.push(byte),

            (State::AfterQuote | State::Closed, b' ' | b'\t' | END_OF_FILE) => {
                self.state = State::Closed;
            }
            (State::AfterQuote | State::Closed, _) => self.restore_quotes(byte)?,
        }
        Ok(())
    }

    /// Text follows the closing quote, as in `"Jo" Smith`, so the quotes were text too. That is
    /// harmless, provided that they hid no delimiter or line end.
    fn restore_quotes(&mut self, next: u8) -> Result<()> {
        let cell_endings = [self.delimiter, b'\r', b'\n'];
        if self.cell().iter().any(|byte| cell_endings.contains(byte)) {
            return Err(self.unreadable(BadText::UnclosedQuote));
        }

        self.row.insert(self.cell_start, b'"');
        self.row.push(b'"');
        if self.state == State::Closed {
            self.row.push(b' ');
        }
        self.row.push(next);
        self.state = State::Unquoted;
        Ok(())
    }

    fn end_cell(&mut self) -> Result<()> {
        if self.cells_ended < limits::COLUMNS {
            self.row.push(SEPARATOR_BYTE);
        } else if self.cell().trim_ascii().is_empty() && self.cells_ended < PADDED_COLUMNS {
            self.row.truncate(self.cell_start);
        } else {
            return Err(self.location().over_limit(FileLimit::TextColumns));
        }
        if self.row.len() > limits::ROW_BYTES {
            return Err(self.location().over_limit(FileLimit::RowLength));
        }

        self.cells_ended += 1;
        self.cell_start = self.row.len();
        self.state = State::Unquoted;
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.end_cell()?;
        // No separator follows the last cell.
        self.row.pop();

        let is_blank = self.row.iter().all(|&byte| byte <= b' ');
        if !is_blank {
            if self.spans_lines && self.has_cell_like_rows() {
                self.suspect_rows.add(self.row_number);
            }
            self.grid.push(self.row_number, &self.row);
        }

        // The header, and the empty row after the last line end, come on top of the limit.
        if self.row_number.to_usize() > limits::ROWS + 2 {
            return Err(Location::file(self.name).over_limit(FileLimit::TextRows));
        }

        self.row_number += 1;
        self.row.clear();
        self.cell_start = 0;
        self.cells_ended = 0;
        self.spans_lines = false;
        Ok(())
    }

    /// Two stray quotes in one column enclose exactly one row's delimiters for each line end.
    fn has_cell_like_rows(&self) -> bool {
        let delimiters_in_row = self.cells_ended - 1;

        self.row.split(|&byte| byte == SEPARATOR_BYTE).any(|cell| {
            let line_ends = occurrences(cell, b'\n').max(occurrences(cell, b'\r'));
            line_ends > 0 && occurrences(cell, self.delimiter) == line_ends * delimiters_in_row
        })
    }

    /// The cell being read.
    fn cell(&self) -> &[u8] {
        &self.row[self.cell_start..]
    }

    #[cold]
    fn location(&self) -> Location {
        Location {
            row: Some(self.row_number.into()),
            column: Some(self.cells_ended.to_u64() + 1),
            ..Location::file(self.name)
        }
    }

    #[cold]
    fn unreadable(&self, reason: BadText) -> Error {
        self.location().unreadable(Unreadable::Text(reason))
    }

    #[cold]
    fn cell_too_long(&self) -> Error {
        let limit = match self.state {
            State::Unquoted => FileLimit::UnquotedCellLength,
            State::Quoted | State::AfterQuote | State::Closed => FileLimit::QuotedCellLength,
        };
        self.location().over_limit(limit)
    }
}

#[inline]
fn occurrences(bytes: &[u8], wanted: u8) -> usize {
    bytes.iter().filter(|&&byte| byte == wanted).count()
}
