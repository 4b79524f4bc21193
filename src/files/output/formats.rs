//! How a table is written in each format.

use std::borrow::Cow;
use std::io::{self, Write};

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format as CellStyle, Workbook, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::{Cell, Table, printable};
use crate::convert::Convert;
use crate::files::guard::guarded;

pub fn text(table: &Table) -> String {
    let layout = column_layouts(table);
    let mut text = String::new();

    let header = table.columns.iter().map(|name| printable(name));
    push_line(&mut text, header, &layout);
    for row in &table.rows {
        push_line(&mut text, row.iter().map(in_text), &layout);
    }
    text
}

struct ColumnLayout {
    width: usize,
    has_numbers: bool,
}

fn column_layouts(table: &Table) -> Vec<ColumnLayout> {
    let for_header = |name: &String| ColumnLayout {
        width: printable(name).width(),
        has_numbers: false,
    };
    let mut layout: Vec<_> = table.columns.iter().map(for_header).collect();

    for row in &table.rows {
        for (column, cell) in layout.iter_mut().zip(row) {
            column.width = column.width.max(in_text(cell).width());
            column.has_numbers |= matches!(cell, Cell::Whole(_) | Cell::Real(_));
        }
    }
    layout
}

fn push_line<'a>(
    text: &mut String,
    cells: impl Iterator<Item = Cow<'a, str>>,
    layout: &[ColumnLayout],
) {
    for (cell, column) in cells.zip(layout) {
        let padding = " ".repeat(column.width - cell.width());
        if column.has_numbers {
            text.push_str(&padding);
            text.push_str(&cell);
        } else {
            text.push_str(&cell);
            text.push_str(&padding);
        }
        text.push_str("  ");
    }

    text.truncate(text.trim_end_matches(' ').len());
    text.push('\n');
}

fn in_text(cell: &Cell) -> Cow<'_, str> {
    match cell {
        Cell::Text(text) => printable(text),
        Cell::Whole(whole) => whole.to_string().into(),
        Cell::Real(real) => format!("{real:.2}").into(),
        Cell::Empty => "".into(),
    }
}

pub fn write_csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    write_records(table, csv::Writer::from_writer(out), in_csv)
}

/// It is always meant for Excel, so even in a pipe it has the mark by which Excel knows UTF-8. A
/// `sep=` line would make Excel ignore that mark.
pub fn write_semicolon_csv(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    out.write_all("\u{FEFF}".as_bytes())?;
    let writer = csv::WriterBuilder::new()
        .delimiter(b';')
        .terminator(csv::Terminator::CRLF)
        .from_writer(out);

    write_records(table, writer, |cell| match cell {
        Cell::Real(real) => real.to_string().replace('.', ",").into(),
        other => in_csv(other),
    })
}

fn write_records(
    table: &Table,
    mut writer: csv::Writer<&mut dyn Write>,
    in_csv: fn(&Cell) -> Cow<'_, str>,
) -> io::Result<()> {
    let mut write_record = |cells: Vec<Cow<str>>| {
        let record = cells.iter().map(|cell| cell.as_bytes());
        writer.write_record(record).map_err(io_error)
    };

    write_record(table.columns.iter().map(|name| guarded(name)).collect())?;
    for row in &table.rows {
        write_record(row.iter().map(in_csv).collect())?;
    }
    writer.flush()
}

fn in_csv(cell: &Cell) -> Cow<'_, str> {
    match cell {
        Cell::Text(text) => guarded(text),
        Cell::Whole(whole) => whole.to_string().into(),
        Cell::Real(real) => real.to_string().into(),
        Cell::Empty => "".into(),
    }
}

/// Keeps the kind of a failed write, by which the caller knows a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), error),
        _ => io::Error::other(error),
    }
}

/// Writes piece by piece, since `serde_json`'s maps would sort the columns.
pub fn write_json(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    if table.rows.is_empty() {
        return out.write_all(b"[]\n");
    }
    let keys: Vec<String> = distinct_names(&table.columns)
        .into_iter()
        .map(|name| serde_json::Value::from(name).to_string())
        .collect();

    for (index, row) in table.rows.iter().enumerate() {
        let before_row = if index == 0 { "[" } else { "," };
        write!(out, "{before_row}\n  {{")?;

        for (position, (key, cell)) in keys.iter().zip(row).enumerate() {
            let separator = if position == 0 { "" } else { ", " };
            write!(out, "{separator}{key}: {}", in_json(cell))?;
        }
        out.write_all(b"}")?;
    }
    out.write_all(b"\n]\n")
}

/// A register may have a column called "term" of its own, and an object cannot hold one key twice.
fn distinct_names(columns: &[String]) -> Vec<String> {
    let mut names = Vec::new();
    for column in columns {
        let mut name = column.clone();
        let mut number = 1;
        while names.contains(&name) {
            number += 1;
            name = format!("{column} ({number})");
        }
        names.push(name);
    }
    names
}

fn in_json(cell: &Cell) -> serde_json::Value {
    match cell {
        Cell::Text(text) => text.as_str().into(),
        Cell::Whole(whole) => (*whole).into(),
        Cell::Real(real) => (*real).into(),
        Cell::Empty => serde_json::Value::Null,
    }
}

pub fn workbook(table: &Table) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // A fixed date gives the same table the same bytes.
    let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    let sheet = workbook.add_worksheet();

    let bold = CellStyle::new().set_bold();
    for (column, name) in (0..).zip(&table.columns) {
        sheet.write_string_with_format(0, column, name, &bold)?;
    }

    // Cells formatted as text stay text even after a clerk has edited them.
    let as_text = CellStyle::new().set_num_format("@");
    for (row, cells) in (1..).zip(&table.rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Text(text) => sheet.write_string_with_format(row, column, text, &as_text)?,
                Cell::Whole(whole) => sheet.write_number(row, column, whole.to_f64())?,
                Cell::Real(real) => sheet.write_number(row, column, *real)?,
                Cell::Empty => continue,
            };
        }
    }

    sheet.set_freeze_panes(1, 0)?.autofit();
    workbook.save_to_buffer()
}
