//! Writes tables: aligned for people, or as CSV, JSON or xlsx.

use std::borrow::Cow;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, XlsxError};
use unicode_width::UnicodeWidthStr;

use super::guard::guarded;
use crate::error::{Code, Error, Result};

/// Rows in an Excel sheet, the header among them.
const SHEET_ROWS: usize = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Whole(i64),
    Real(f64),
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned columns, for people
    Text,
    /// Comma-separated UTF-8
    Csv,
    /// An array with one object for each row
    Json,
    /// An Excel workbook
    Xlsx,
}

macro_rules! cell_from {
    ($($kind:ty => |$value:ident| $cell:expr,)*) => {
        $(impl From<$kind> for Cell {
            fn from($value: $kind) -> Self {
                $cell
            }
        })*
    };
}

cell_from! {
    String => |text| Self::Text(text),
    &String => |text| Self::Text(text.clone()),
    &str => |text| Self::Text(text.into()),
    i64 => |whole| Self::Whole(whole),
    u32 => |whole| Self::Whole(whole.into()),
    u64 => |whole| i64::try_from(whole).map_or_else(|_| Self::Text(whole.to_string()), Self::Whole),
    usize => |whole| Self::from(whole as u64),
    f64 => |real| Self::Real(real),
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell {
    fn shown(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => printable(text),
            Self::Whole(whole) => whole.to_string().into(),
            Self::Real(real) => format!("{real:.2}").into(),
            Self::Empty => "".into(),
        }
    }

    fn in_csv(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => guarded(text),
            Self::Real(real) => real.to_string().into(),
            Self::Whole(_) | Self::Empty => self.shown(),
        }
    }

    fn in_json(&self) -> serde_json::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Whole(whole) => (*whole).into(),
            Self::Real(real) => (*real).into(),
            Self::Empty => serde_json::Value::Null,
        }
    }
}

impl Table {
    pub fn new(columns: &[&str]) -> Self {
        Self {
            columns: columns.iter().map(|&name| name.into()).collect(),
            rows: Vec::new(),
        }
    }

    /// Aligned columns, with numbers to the right and to two decimals. Every line ends in a line break.
    pub fn to_text(&self) -> String {
        let header: Vec<_> = self.columns.iter().map(|name| printable(name)).collect();
        let mut layout: Vec<(usize, bool)> =
            header.iter().map(|name| (name.width(), false)).collect();
        for row in &self.rows {
            for ((width, numeric), cell) in layout.iter_mut().zip(row) {
                *width = cell.shown().width().max(*width);
                *numeric |= matches!(cell, Cell::Whole(_) | Cell::Real(_));
            }
        }
        let mut text = String::new();
        for line in std::iter::once(header).chain(
            self.rows
                .iter()
                .map(|row| row.iter().map(Cell::shown).collect()),
        ) {
            for (cell, &(width, numeric)) in line.iter().zip(&layout) {
                let gap = " ".repeat(width - cell.width());
                text.extend(if numeric {
                    [&gap, &**cell, "  "]
                } else {
                    [&**cell, &gap, "  "]
                });
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        text
    }

    pub(super) fn write_as(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Text => out.write_all(self.to_text().as_bytes()),
            Format::Csv => self.write_csv(out),
            Format::Json => self.write_json(out),
            Format::Xlsx => out.write_all(&self.workbook().map_err(io::Error::other)?),
        }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        let mut record = |cells: Vec<Cow<str>>| {
            writer
                .write_record(cells.iter().map(|cell| cell.as_bytes()))
                .map_err(|error| match error.kind() {
                    csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), error),
                    _ => io::Error::other(error),
                })
        };
        record(self.columns.iter().map(|name| guarded(name)).collect())?;
        self.rows
            .iter()
            .try_for_each(|row| record(row.iter().map(Cell::in_csv).collect()))?;
        writer.flush()
    }

    /// Written piece by piece, since `serde_json`'s maps would sort the columns.
    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let keys: Vec<String> = self
            .distinct_columns()
            .into_iter()
            .map(|key| Cell::Text(key).in_json().to_string())
            .collect();
        out.write_all(b"[")?;
        for (index, row) in self.rows.iter().enumerate() {
            out.write_all(if index == 0 { b"\n  {" } else { b",\n  {" })?;
            for (at, (key, cell)) in keys.iter().zip(row).enumerate() {
                write!(
                    out,
                    "{}{key}: {}",
                    if at == 0 { "" } else { ", " },
                    cell.in_json()
                )?;
            }
            out.write_all(b"}")?;
        }
        out.write_all(if self.rows.is_empty() {
            b"]\n"
        } else {
            b"\n]\n"
        })
    }

    /// A register may have a column called "term" of its own, and an object cannot hold one key twice.
    fn distinct_columns(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for column in &self.columns {
            let numbered = (2..).map(|number| format!("{column} ({number})"));
            let free = std::iter::once(column.clone())
                .chain(numbered)
                .find(|name| !names.contains(name));
            names.extend(free);
        }
        names
    }

    fn workbook(&self) -> Result<Vec<u8>, XlsxError> {
        let mut workbook = Workbook::new();
        // A fixed date gives the same table the same bytes.
        workbook.set_properties(
            &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
        );
        let bold = rust_xlsxwriter::Format::new().set_bold();
        // Cells formatted as text stay text even after a clerk has edited them.
        let as_text = rust_xlsxwriter::Format::new().set_num_format("@");
        let sheet = workbook.add_worksheet();
        for (column, name) in (0..).zip(&self.columns) {
            sheet.write_string_with_format(0, column, name, &bold)?;
        }
        for (row, cells) in (1..).zip(&self.rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Text(text) => {
                        sheet.write_string_with_format(row, column, text, &as_text)?
                    }
                    Cell::Whole(whole) => sheet.write_number(row, column, *whole as f64)?,
                    Cell::Real(real) => sheet.write_number(row, column, *real)?,
                    Cell::Empty => continue,
                };
            }
        }
        sheet.set_freeze_panes(1, 0)?.autofit();
        workbook.save_to_buffer()
    }
}

/// Writes to stdout without a path, or with `-`. Without a format, the path's extension picks one.
pub fn write(table: &Table, format: Option<Format>, path: Option<&Path>) -> Result<()> {
    let path = path.filter(|&path| path != Path::new("-"));
    let format = format.map_or_else(|| path.map_or(Ok(Format::Text), format_of), Ok)?;
    if format == Format::Xlsx && table.rows.len() >= SHEET_ROWS {
        let cause = format!("{} rows do not fit in a sheet", table.rows.len());
        return Err(Error::worded(
            Code::LimitExceeded,
            cause,
            "use --format csv",
        ));
    }
    let Some(path) = path else {
        if format == Format::Xlsx && io::stdout().is_terminal() {
            return Err(Error::worded(
                Code::InvalidArgument,
                "a terminal cannot show a workbook",
                "add --output FILE.xlsx",
            ));
        }
        return to_stdout(|out| table.write_as(format, out));
    };
    let to_file = || {
        let mut out = BufWriter::new(create_private(path)?);
        if format == Format::Csv {
            // Without this mark, Excel takes UTF-8 for a legacy code page.
            out.write_all("\u{FEFF}".as_bytes())?;
        }
        table.write_as(format, &mut out)?;
        out.flush()
    };
    to_file().map_err(|error| Error::file("write", path, error))
}

fn format_of(path: &Path) -> Result<Format> {
    match path
        .extension()
        .map(|extension| extension.to_string_lossy().to_ascii_lowercase())
        .as_deref()
    {
        Some("csv") | None => Ok(Format::Csv),
        Some("json") => Ok(Format::Json),
        Some("xlsx") => Ok(Format::Xlsx),
        Some("txt") => Ok(Format::Text),
        Some(_) => Err(Error::worded(
            Code::InvalidArgument,
            format!(
                "the name {} does not say which format to write",
                path.display()
            ),
            "end it in .csv, .xlsx, .json or .txt, or add --format",
        )),
    }
}

/// Prints text as it is. Unlike `print!`, it does not panic when the pipe is closed.
pub fn print(text: &str) -> Result<()> {
    to_stdout(|out| out.write_all(text.as_bytes()))
}

/// A line on stderr. If nobody is there to read it, the work goes on.
pub fn note(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(warning: &str) {
    note(&format!("warning: {warning}"));
}

fn to_stdout(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match fill(&mut out).and_then(|()| out.flush()) {
        // A reader such as `head` has seen all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(|error| Error::file("write", Path::new("standard output"), error)),
    }
}

/// Creates or empties a file that only its owner can read.
pub fn create_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.write(true).create(true).truncate(true).open(path)?;
    #[cfg(unix)]
    if file.metadata()?.is_file() {
        // An older file keeps its mode. Shared drives and memory sticks have none to set, which is no reason to fail.
        let _ = file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600));
    }
    Ok(file)
}

/// Escapes control characters and those that reverse the text after them, so that a cell cannot steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |letter: char| {
        letter.is_control() || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let escaped = |letter: char| {
        if steers(letter) {
            letter.escape_default().to_string()
        } else {
            letter.to_string()
        }
    };
    Cow::Owned(text.chars().map(escaped).collect())
}
