//! Reads the workbooks of Excel 95 to 2003, cell by cell.
//!
//! calamine would first copy every shared text into each of its cells and spell out every formula,
//! with no limit on the memory, and it does not tell a cell's format. So the `cfb` crate opens the
//! container, and the few records that hold values are read here.

mod book;
mod records;

use std::collections::BTreeSet;
use std::io::{Cursor, ErrorKind, Read};
use std::panic::catch_unwind;

use self::book::{BEGIN, Book};
use self::records::Record;
use super::cells::text_cell;
use super::damage::{damaged, library_failure};
use super::formulas::{Results, Saved};
use super::worksheets::{CellPosition, Worksheets};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::{ForeignFormat, Location, Unreadable, WorkbookDamage};
use crate::files::unsaved::UNSAVED;

const FORMULA: u16 = 0x0006;
const END: u16 = 0x000A;
const PASSWORD: u16 = 0x002F;
const SHORT_NUMBERS: u16 = 0x00BD;
const RICH_TEXT: u16 = 0x00D6;
const SHARED_TEXT: u16 = 0x00FD;
const NUMBER: u16 = 0x0203;
const TEXT: u16 = 0x0204;
const TRUTH_OR_ERROR: u16 = 0x0205;
const TEXT_OF_FORMULA: u16 = 0x0207;
const SHORT_NUMBER: u16 = 0x027E;

pub fn read(bytes: &[u8], worksheets: &mut Worksheets) -> Result<()> {
    let file = worksheets.file;
    let broken = || damaged(file, WorkbookDamage::BadStructure);
    let stream = catch_unwind(|| workbook_stream(file, bytes)).map_err(|_| broken())??;

    let mut book = Book::new();
    let mut is_locked = false;
    let globals = walk(&stream, |record| {
        is_locked |= record.kind == PASSWORD;
        book.take(record).filter(|()| !is_locked)
    });
    if is_locked {
        return Err(Location::file(file).unreadable(Unreadable::Foreign(ForeignFormat::Locked)));
    }
    globals.ok_or_else(broken)?;

    // No bytes may serve as many sheets.
    let mut bytes_left = stream.len();
    for sheet in &book.sheets {
        let mut cells = Cells::default();
        let records = stream.get(sheet.offset..).unwrap_or_default();
        let length = walk(records, |record| cells.take(record, &book));
        bytes_left = length
            .and_then(|length| bytes_left.checked_sub(length))
            .ok_or_else(broken)?;

        worksheets.begin_sheet(&sheet.title, sheet.visibility)?;
        cells.write(&book, worksheets)?;
        worksheets.end_sheet();
    }
    Ok(())
}

fn workbook_stream(file: &str, bytes: &[u8]) -> Result<Vec<u8>> {
    let failure = |error| library_failure(file, error);
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(failure)?;

    let name = if container.is_stream("Workbook") {
        "Workbook"
    } else {
        "Book"
    };
    let stream = container
        .open_stream(name)
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                Location::file(file).unreadable(Unreadable::Foreign(ForeignFormat::Locked))
            }
            _ => failure(error),
        })?;

    let mut content = Vec::new();
    let mut stream = stream.take(bytes.len().to_u64());
    stream.read_to_end(&mut content).map_err(failure)?;
    Ok(content)
}

/// Visits the records of one sheet or of the book, but not those of charts within. Gives their
/// length in bytes.
fn walk(stream: &[u8], mut visit: impl FnMut(&mut Record) -> Option<()>) -> Option<usize> {
    let mut record = Record::first_in(stream).filter(|first| first.kind == BEGIN)?;
    let mut depth = 0_usize;

    loop {
        depth += usize::from(record.kind == BEGIN);
        if depth == 1 {
            visit(&mut record)?;
        }
        depth -= usize::from(record.kind == END);
        if depth == 0 {
            return Some(stream.len() - record.after.len());
        }
        record = Record::first_in(record.after)?;
    }
}

/// A sheet's cells by row and column, which may come in any order. They take at most a few times
/// their bytes in the file.
#[derive(Default)]
struct Cells<'a> {
    list: Vec<([u16; 2], Value<'a>)>,
    /// The last formula, whose text follows in a record of its own.
    formula: [u16; 2],
    formulas: BTreeSet<[u16; 2]>,
}

enum Value<'a> {
    Number {
        number: f64,
        style: u16,
    },
    Text(Box<str>),
    Shared(&'a str),
    /// A formula's text, until its record has come.
    Awaited,
}

impl Value<'_> {
    fn saved(&self) -> Saved {
        match self {
            Self::Awaited => Saved::Nothing,
            Self::Number { number: 0.0, .. } | Self::Shared("") => Saved::ZeroOrEmpty,
            Self::Text(text) if text.is_empty() => Saved::ZeroOrEmpty,
            Self::Number { .. } | Self::Text(_) | Self::Shared(_) => Saved::Other,
        }
    }
}

impl<'a> Cells<'a> {
    fn take(&mut self, record: &mut Record, book: &'a Book) -> Option<()> {
        match record.kind {
            TEXT_OF_FORMULA => {
                let text = record.text(book.letters)?;
                self.list.push((self.formula, Value::Text(text.into())));
            }
            SHORT_NUMBERS => {
                let row = record.u16()?;
                let mut column = record.u16()?;
                // The last two bytes repeat the column.
                while record.data.len() > 2 {
                    let style = record.u16()?;
                    let number = record.short_number()?;
                    self.list
                        .push(([row, column], Value::Number { number, style }));
                    column = column.checked_add(1)?;
                }
            }
            FORMULA | RICH_TEXT | SHARED_TEXT | NUMBER | TEXT | TRUTH_OR_ERROR | SHORT_NUMBER => {
                let place = [record.u16()?, record.u16()?];
                if record.kind == FORMULA {
                    self.formula = place;
                    self.formulas.insert(place);
                }
                self.list.push((place, value(record, book)?));
            }
            _ => {}
        }
        Some(())
    }

    /// Of two values for one cell, the later holds.
    fn write(mut self, book: &Book, worksheets: &mut Worksheets) -> Result<()> {
        self.list.sort_by_key(|&(place, _)| place);

        let same_cells = self.list.chunk_by(|one, other| one.0 == other.0);
        let cells = same_cells.filter_map(<[_]>::last);
        let place = |row: &u16, column: &u16| (u32::from(*row), u32::from(*column));

        let mut results = Results::default();
        for (at @ [row, column], value) in cells.clone() {
            if self.formulas.contains(at) {
                results.note(place(row, column), value.saved());
            }
        }
        let unsaved = results.unsaved(book.is_calculated);

        for ([row, column], value) in cells {
            let text = match value {
                _ if unsaved.binary_search(&place(row, column)).is_ok() => UNSAVED.into(),
                Value::Number { number, style } => book.number_text(*number, *style),
                Value::Text(text) => text_cell(text),
                Value::Shared(text) => text_cell(text),
                Value::Awaited => UNSAVED.into(),
            };
            let position = CellPosition {
                row: row.to_u64(),
                column: column.to_u64(),
            };
            if worksheets.set(position, &text)?.is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// The rest of a record for one cell, after its row and column.
fn value<'a>(record: &mut Record, book: &'a Book) -> Option<Value<'a>> {
    let style = record.u16()?;
    let number = |number| Value::Number { number, style };

    Some(match record.kind {
        SHARED_TEXT => Value::Shared(book.shared_text(record.u32()?)?),
        TEXT | RICH_TEXT => Value::Text(record.text(book.letters)?.into()),
        SHORT_NUMBER => number(record.short_number()?),
        TRUTH_OR_ERROR => match record.bytes()? {
            [truth, 0] => Value::Shared(truth_text(truth)),
            [error, _] => Value::Shared(error_text(error)),
        },
        _ => match (record.kind, record.bytes::<8>()?) {
            (FORMULA, [0, .., 0xFF, 0xFF]) => Value::Awaited,
            (FORMULA, [1, _, truth, .., 0xFF, 0xFF]) => Value::Shared(truth_text(truth)),
            (FORMULA, [2, _, error, .., 0xFF, 0xFF]) => Value::Shared(error_text(error)),
            (FORMULA, [.., 0xFF, 0xFF]) => Value::Shared(""),
            (_, bytes) => number(f64::from_le_bytes(bytes)),
        },
    })
}

fn truth_text(truth: u8) -> &'static str {
    if truth == 0 { "FALSE" } else { "TRUE" }
}

fn error_text(code: u8) -> &'static str {
    match code {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2A => "#N/A",
        _ => "#VALUE!",
    }
}
