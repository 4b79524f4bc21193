//! Excel's format, cell by cell. Asking calamine for a whole range would let one far-away cell fill the memory.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::{Book, damaged, typed, untyped};
use crate::error::Result;

pub fn read(bytes: &[u8], book: &mut Book) -> Result<()> {
    let name = book.name;
    // calamine indexes and adds by what the file says.
    catch_unwind(AssertUnwindSafe(|| read_sheets(bytes, book)))
        .unwrap_or_else(|_| Err(damaged(name, "bad structure")))
}

fn read_sheets(bytes: &[u8], book: &mut Book) -> Result<()> {
    let name = book.name;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
    let sheets = workbook.sheets_metadata().to_vec();
    for sheet in sheets
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        book.begin_sheet(&sheet.name, sheet.visible != SheetVisible::Visible)?;
        let mut cells = workbook
            .worksheet_cells_reader(&sheet.name)
            .map_err(|error| damaged(name, error))?;
        while let Some((cell, style)) = cells
            .next_cell_with_style_id()
            .map_err(|error| damaged(name, error))?
        {
            let format = cells
                .styles()
                .get(style)
                .and_then(|style| style.number_format.as_ref());
            let text = text(
                cell.get_value(),
                format.map_or("", |format| &format.format_code),
            );
            let (row, column) = cell.get_position();
            if !book.set(row.into(), column.into(), &text)? {
                break;
            }
        }
        book.end_sheet();
    }
    Ok(())
}

fn text(value: &DataRef, format: &str) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::SharedString(text) => untyped(text),
        DataRef::String(text) | DataRef::DurationIso(text) => untyped(text),
        DataRef::DateTimeIso(text) => untyped(text.trim_end_matches("T00:00:00")),
        DataRef::Int(whole) => number(*whole as f64, format),
        DataRef::Float(real) => number(*real, format),
        DataRef::Bool(truth) => if *truth { "TRUE" } else { "FALSE" }.into(),
        DataRef::DateTime(time) => date(time),
        DataRef::Error(error) => error.to_string(),
    }
}

/// The format `00000` is how a sheet shows the leading zeros of an id or a postcode.
fn number(value: f64, format: &str) -> String {
    let pads = format.len() > 1 && format.bytes().all(|byte| byte == b'0');
    if pads && value >= 0.0 && value.fract() == 0.0 {
        format!("{value:0width$}", width = format.len().min(32))
    } else {
        typed(value)
    }
}

fn date(time: &ExcelDateTime) -> String {
    /// 31 December 9999.
    const LAST_DAY: f64 = 2_958_465.0;
    if time.is_duration() || !(0.0..=LAST_DAY).contains(&time.as_f64()) {
        return typed(time.as_f64());
    }
    match time.to_ymd_hms_milli() {
        (.., hour, minute, second, _) if time.as_f64() < 1.0 => {
            format!("{hour:02}:{minute:02}:{second:02}")
        }
        (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, second, _) => {
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
    }
}
