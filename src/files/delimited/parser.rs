//! Splits delimited text into cells.
//!
//! The `csv` crate will not do here. It forgives a quote that is never closed, which swallows the people in the rows
//! after it; it hides empty lines, which a spreadsheet numbers; and it takes a line of any length into memory.

use crate::error::{Error, Result};
use crate::files::faults::{RowList, over_limit, unreadable};
use crate::files::grid::{BETWEEN, Grid};
use crate::files::source::too_large;
use crate::limits;

/// Excel pads a row with empty cells up to its last column, at most.
const PADDED_COLUMNS: usize = 16_384;
/// Ends a file from MS-DOS.
const END_OF_FILE: u8 = 0x1A;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Plain,
    Quoted,
    /// After a quote within quotes, which either closes the cell or is the first of two.
    Quote,
    /// In the spaces after a closing quote.
    Closed,
}

/// Takes bytes in pieces of any size. They may be in any encoding that leaves ASCII alone.
pub struct Parser<'a> {
    name: &'a str,
    delimiter: u8,
    /// The bytes that mean something outside quotes.
    special: [bool; 256],
    state: State,
    after_return: bool,
    bytes_read: u64,
    number: u32,
    row: Vec<u8>,
    cell_start: usize,
    cells: usize,
    spans_lines: bool,
    pub grid: Grid<Vec<u8>>,
    /// Rows with a quoted cell that looks like whole rows.
    pub swallowing: RowList,
}

impl<'a> Parser<'a> {
    pub fn new(name: &'a str, delimiter: u8) -> Self {
        Self {
            name,
            delimiter,
            special: std::array::from_fn(|byte| {
                [delimiter, b'"', b'\r', b'\n', 0].contains(&(byte as u8))
            }),
            state: State::Plain,
            after_return: false,
            bytes_read: 0,
            number: 1,
            row: Vec::new(),
            cell_start: 0,
            cells: 0,
            spans_lines: false,
            grid: Grid::default(),
            swallowing: RowList::default(),
        }
    }

    pub fn feed(&mut self, mut bytes: &[u8]) -> Result<()> {
        self.bytes_read += bytes.len() as u64;
        if self.bytes_read > limits::UNPACKED_BYTES {
            return Err(too_large(self.name, limits::UNPACKED_BYTES));
        }
        loop {
            if self.row.is_empty() && self.state == State::Plain {
                bytes = self.take_simple_cells(bytes);
            }
            if matches!(self.state, State::Plain | State::Quoted) {
                let run = bytes
                    .iter()
                    .position(|&byte| self.special[usize::from(byte)])
                    .unwrap_or(bytes.len());
                self.row.extend_from_slice(&bytes[..run]);
                self.after_return &= run == 0;
                bytes = &bytes[run..];
            }
            if self.cell().len() > limits::CELL_BYTES {
                return Err(self.long_cell());
            }
            let Some((&byte, rest)) = bytes.split_first() else {
                return Ok(());
            };
            self.step(byte)?;
            bytes = rest;
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        if self.state == State::Quoted {
            return Err(self.stray_quote());
        }
        self.row.pop_if(|&mut last| last == END_OF_FILE);
        self.end_row()
    }

    /// Takes the start of a row in one go, up to its first quote or its end. Most rows have no quote.
    fn take_simple_cells<'b>(&mut self, bytes: &'b [u8]) -> &'b [u8] {
        // So few bytes cannot hold too many cells, or too long a one.
        let near = &bytes[..bytes.len().min(limits::COLUMNS)];
        let ends_run = |&byte: &u8| byte <= b'"' && matches!(byte, b'"' | b'\r' | b'\n' | 0);
        let (run, rest) = bytes.split_at(near.iter().position(ends_run).unwrap_or(near.len()));
        let delimiter = self.delimiter;
        self.row.extend(run.iter().map(|&byte| {
            if byte == delimiter {
                BETWEEN as u8
            } else {
                byte
            }
        }));
        self.cells = run.iter().filter(|&&byte| byte == delimiter).count();
        self.cell_start = run
            .iter()
            .rposition(|&byte| byte == delimiter)
            .map_or(0, |last| last + 1);
        self.after_return &= run.is_empty();
        rest
    }

    fn step(&mut self, byte: u8) -> Result<()> {
        let after_return = std::mem::replace(&mut self.after_return, byte == b'\r');
        match (self.state, byte) {
            (_, 0) => {
                let cure = "check that it is the right file, and save it as \"CSV UTF-8\" or xlsx";
                return Err(unreadable(
                    &self.place(),
                    "there is a NUL byte, so this is not text",
                    cure,
                ));
            }
            (State::Quoted, b'"') => self.state = State::Quote,
            (State::Quoted, _) | (State::Quote, b'"') => {
                self.spans_lines |= matches!(byte, b'\r' | b'\n');
                self.row.push(byte);
                self.state = State::Quoted;
            }
            _ if byte == self.delimiter => self.end_cell()?,
            (_, b'\n') if after_return => {}
            (_, b'\r' | b'\n') => self.end_row()?,
            (State::Plain, b'"') if self.cell().iter().all(|&before| before == b' ') => {
                self.row.truncate(self.cell_start);
                self.state = State::Quoted;
            }
            (State::Plain, _) => self.row.push(byte),
            (State::Quote | State::Closed, b' ' | b'\t' | END_OF_FILE) => {
                self.state = State::Closed
            }
            (State::Quote | State::Closed, _) => self.quotes_were_text(byte)?,
        }
        Ok(())
    }

    /// `"Jo" Smith` is harmless, provided that the quotes hid no delimiter or line end.
    fn quotes_were_text(&mut self, next: u8) -> Result<()> {
        if self
            .cell()
            .iter()
            .any(|byte| [self.delimiter, b'\r', b'\n'].contains(byte))
        {
            return Err(self.stray_quote());
        }
        self.row.insert(self.cell_start, b'"');
        self.row.extend_from_slice(if self.state == State::Closed {
            b"\" "
        } else {
            b"\""
        });
        self.row.push(next);
        self.state = State::Plain;
        Ok(())
    }

    fn end_cell(&mut self) -> Result<()> {
        if self.cells < limits::COLUMNS {
            self.row.push(BETWEEN as u8);
        } else if self.cell().trim_ascii().is_empty() && self.cells < PADDED_COLUMNS {
            self.row.truncate(self.cell_start);
        } else {
            let cure = "leave out the columns that are not needed";
            return Err(over_limit(
                &self.place(),
                "the number of columns",
                limits::COLUMNS,
                cure,
            ));
        }
        if self.row.len() > limits::ROW_BYTES {
            return Err(over_limit(
                &self.place(),
                "the row's length in bytes",
                limits::ROW_BYTES,
                "shorten it",
            ));
        }
        self.cells += 1;
        self.cell_start = self.row.len();
        self.state = State::Plain;
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.end_cell()?;
        self.row.pop();
        if self.row.iter().any(|&byte| byte > b' ') {
            if self.spans_lines
                && self
                    .row
                    .split(|&byte| byte == BETWEEN as u8)
                    .any(|cell| self.is_rows(cell))
            {
                self.swallowing.add(self.number);
            }
            self.grid.push(self.number, &self.row);
        }
        // The header, and the end of the last line, come on top of the limit.
        if self.number as usize > limits::ROWS + 2 {
            return Err(over_limit(
                self.name,
                "the number of rows",
                limits::ROWS,
                "use a count column",
            ));
        }
        self.row.clear();
        (self.number, self.cells, self.cell_start, self.spans_lines) =
            (self.number + 1, 0, 0, false);
        Ok(())
    }

    /// Two stray quotes in one column enclose exactly one row's delimiters for each line end.
    fn is_rows(&self, cell: &[u8]) -> bool {
        let count = |wanted: u8| cell.iter().filter(|&&byte| byte == wanted).count();
        let line_ends = count(b'\n').max(count(b'\r'));
        line_ends > 0 && count(self.delimiter) == line_ends * (self.cells - 1)
    }

    fn cell(&self) -> &[u8] {
        &self.row[self.cell_start..]
    }

    fn place(&self) -> String {
        format!(
            "{}, row {}, column {}",
            self.name,
            self.number,
            self.cells + 1
        )
    }

    fn stray_quote(&self) -> Error {
        let cure = "remove it, or put the whole cell in quotes and double those within, as in \"O\"\"Neil, Jo\"";
        unreadable(
            &self.place(),
            "a quote opens the cell, but none closes it",
            cure,
        )
    }

    fn long_cell(&self) -> Error {
        let cure = match self.state {
            State::Plain => "shorten it, or give --delimiter if this is really a whole row",
            _ => "shorten it, or close the quote that opens it",
        };
        over_limit(
            &self.place(),
            "the cell's length",
            format!("{} bytes", limits::CELL_BYTES),
            cure,
        )
    }
}
