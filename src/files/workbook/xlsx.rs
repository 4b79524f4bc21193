//! Reads Excel's format, cell by cell.
//!
//! Asking calamine for a whole range would let one far-away cell fill the memory.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use quick_xml::events::BytesStart;

use super::cells::{number_cell, text_cell, without_midnight};
use super::damage::{damaged, library_failure};
use super::formulas::{Results, Saved};
use super::worksheets::{CellPosition, Visibility, Worksheets};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::WorkbookDamage;
use crate::files::unsaved::UNSAVED;

/// 31 December 9999, in Excel's count of days.
const LAST_DAY: f64 = 2_958_465.0;
/// The most digits that a number is padded to.
const PADDED_DIGITS: usize = 32;
/// The longest number format that Excel takes.
const FORMAT_LETTERS: usize = 255;

/// What a workbook says of its formulas, which calamine does not tell along with their cells.
#[derive(Clone, Copy, Default)]
pub struct Formulas {
    are_present: bool,
    /// The program that wrote it asks for all to be calculated, as one does that cannot.
    are_due: bool,
}

impl Formulas {
    /// Takes every element of every part.
    pub fn note(&mut self, element: &BytesStart) {
        match element.local_name().as_ref() {
            "f" => self.are_present = true,
            "calcPr" => {
                let flag = element.try_get_attribute("fullCalcOnLoad").ok().flatten();
                self.are_due |= flag.is_some_and(|flag| matches!(&*flag.value, "1" | "true"));
            }
            _ => {}
        }
    }
}

/// calamine has no limits of its own, so every part must have passed `Estimate::charge`.
pub fn read(bytes: &[u8], formulas: Formulas, worksheets: &mut Worksheets) -> Result<()> {
    // calamine indexes and adds by what the file says, so a damaged file can make it panic.
    match catch_unwind(AssertUnwindSafe(|| {
        read_sheets(bytes, formulas, worksheets)
    })) {
        Ok(result) => result,
        Err(_) => Err(damaged(worksheets.file, WorkbookDamage::BadStructure)),
    }
}

fn read_sheets(bytes: &[u8], formulas: Formulas, worksheets: &mut Worksheets) -> Result<()> {
    let last_seek = Cell::new(0);
    let archive = WatchedArchive {
        bytes: Cursor::new(bytes),
        last_seek: &last_seek,
    };
    let mut workbook =
        Xlsx::new(archive).map_err(|error| library_failure(worksheets.file, error))?;

    let mut parts_read = BTreeSet::new();
    let sheets = workbook.sheets_metadata().to_vec();
    for sheet in sheets {
        if sheet.typ != SheetType::WorkSheet {
            continue;
        }
        let visibility = match sheet.visible {
            SheetVisible::Visible => Visibility::Visible,
            SheetVisible::Hidden | SheetVisible::VeryHidden => Visibility::Hidden,
        };

        worksheets.begin_sheet(&sheet.name, visibility)?;
        let unsaved = unsaved_cells(&mut workbook, &sheet.name, formulas, worksheets)?;
        read_cells(&mut workbook, &sheet.name, &unsaved, worksheets)?;
        worksheets.end_sheet();

        // The limits count each part once, so no part may serve as many sheets.
        if !parts_read.insert(last_seek.get()) {
            return Err(damaged(worksheets.file, WorkbookDamage::BadStructure));
        }
    }
    Ok(())
}

/// The row and column of each formula that has no result, in order.
fn unsaved_cells(
    workbook: &mut Xlsx<WatchedArchive>,
    title: &str,
    formulas: Formulas,
    worksheets: &mut Worksheets,
) -> Result<Vec<(u32, u32)>> {
    if !formulas.are_present {
        return Ok(Vec::new());
    }
    let file = worksheets.file;
    let failure = |error: XlsxError| library_failure(file, error);

    let mut results = Results::default();
    let mut cells = workbook.worksheet_cells_reader(title).map_err(failure)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(failure)? {
        if cell.formula.is_none() {
            continue;
        }
        worksheets.count(size_of_val(&cell.pos).to_u64())?;
        results.note(cell.pos, saved(&cell.value));
    }
    Ok(results.unsaved(!formulas.are_due))
}

fn saved(value: &DataRef) -> Saved {
    match value {
        DataRef::Empty => Saved::Nothing,
        DataRef::String(text) if text.is_empty() => Saved::ZeroOrEmpty,
        DataRef::DateTime(time) if time.as_f64() == 0.0 => Saved::ZeroOrEmpty,
        DataRef::Int(0) | DataRef::Float(0.0) => Saved::ZeroOrEmpty,
        _ => Saved::Other,
    }
}

fn read_cells(
    workbook: &mut Xlsx<WatchedArchive>,
    title: &str,
    unsaved: &[(u32, u32)],
    worksheets: &mut Worksheets,
) -> Result<()> {
    let file = worksheets.file;
    let failure = |error: XlsxError| library_failure(file, error);

    let mut cells = workbook.worksheet_cells_reader(title).map_err(failure)?;
    while let Some((cell, style_id)) = cells.next_cell_with_style_id().map_err(failure)? {
        let style = cells.styles().get(style_id);
        let format = style.and_then(|style| style.number_format.as_ref());
        let format_code = format.map_or("", |format| &format.format_code);
        let text = match unsaved.binary_search(&cell.get_position()) {
            Ok(_) => UNSAVED.into(),
            Err(_) => cell_text(cell.get_value(), format_code),
        };

        let (row, column) = cell.get_position();
        let position = CellPosition {
            row: row.into(),
            column: column.into(),
        };
        if worksheets.set(position, &text)?.is_break() {
            break;
        }
    }
    Ok(())
}

pub(super) fn cell_text(value: &DataRef, format_code: &str) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => text_cell(text),
        DataRef::String(text) | DataRef::DurationIso(text) => text_cell(text),
        DataRef::DateTimeIso(text) => text_cell(without_midnight(text)),
        DataRef::Int(number) => formatted_number(number.to_f64(), format_code),
        DataRef::Float(number) => formatted_number(*number, format_code),
        DataRef::Bool(true) => "TRUE".into(),
        DataRef::Bool(false) => "FALSE".into(),
        DataRef::DateTime(time) => date_or_time(time),
        DataRef::Error(error) => error.to_string(),
    }
}

/// The format `00000` is how a sheet shows the leading zeros of an id or a postcode.
fn formatted_number(number: f64, format_code: &str) -> String {
    let mut letters = format_code.bytes().take(FORMAT_LETTERS);
    let pads_with_zeros = format_code.len() > 1 && letters.all(|byte| byte == b'0');
    if pads_with_zeros && number >= 0.0 && number.fract() == 0.0 {
        let width = format_code.len().min(PADDED_DIGITS);
        format!("{number:0width$}")
    } else {
        number_cell(number)
    }
}

/// In ISO 8601. A duration, or a day that no calendar shows, stays a number.
fn date_or_time(time: &ExcelDateTime) -> String {
    let days = time.as_f64();
    if time.is_duration() || !(0.0..=LAST_DAY).contains(&days) {
        return number_cell(days);
    }

    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    if days < 1.0 {
        format!("{hour:02}:{minute:02}:{second:02}")
    } else if hour == 0 && minute == 0 && second == 0 {
        format!("{year:04}-{month:02}-{day:02}")
    } else {
        format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
    }
}

/// calamine does not say which part it reads for a sheet, but it seeks to where that part begins.
struct WatchedArchive<'a> {
    bytes: Cursor<&'a [u8]>,
    last_seek: &'a Cell<u64>,
}

impl Read for WatchedArchive<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer)
    }
}

impl Seek for WatchedArchive<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = self.bytes.seek(to)?;
        self.last_seek.set(position);
        Ok(position)
    }
}
