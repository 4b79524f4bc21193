//! A table from any kind of file: its header, and the rows below it.

use super::findings::{Detected, Warning};
use super::grid::{Grid, Row};
use super::header::{Header, first_full_row};
use super::loaded::Loaded;
use super::options::ReadOptions;
use super::source::SourceFile;
use super::{delimited, workbook};
use crate::error::Result;
use crate::error::files::{BadText, ForeignFormat, Location, Unreadable};

pub use super::wanted::Wanted;

/// How the files begin that people give by mistake.
const SIGNATURES: [(&[u8], ForeignFormat); 9] = [
    (b"\xD0\xCF\x11\xE0", ForeignFormat::OldOrEncryptedExcel),
    (b"%PDF-", ForeignFormat::Pdf),
    (b"\xFF\xFE\0\0", ForeignFormat::Utf32),
    (b"\0\0\xFE\xFF", ForeignFormat::Utf32),
    (b"\x1F\x8B", ForeignFormat::GzipInGzip),
    (b"<?xml", ForeignFormat::Xml),
    (b"<html", ForeignFormat::Html),
    (b"<!doctype", ForeignFormat::Html),
    (b"<table", ForeignFormat::Html),
];

pub struct Sheet {
    /// What messages call the file.
    pub name: String,
    pub header: Header,
    /// Every row that is not empty, the header and any title included.
    pub grid: Grid,
    pub detected: Vec<Detected>,
    pub warnings: Vec<Warning>,
}

impl Sheet {
    pub fn from_source(source: SourceFile, options: &ReadOptions, wanted: &Wanted) -> Result<Self> {
        let name = source.name.clone();
        let mut loaded = load(source, options, wanted)?;

        let index = header_index(&loaded.grid, options, wanted)
            .map_err(|reason| Location::file(&name).unreadable(reason))?;
        let header = Header::new(&loaded.grid, index, loaded.origin);
        loaded.detected.push(Detected::Header { row: header.row });

        Ok(Self {
            name,
            header,
            grid: loaded.grid,
            detected: loaded.detected,
            warnings: loaded.warnings,
        })
    }

    /// The rows below the header.
    pub fn body(&self) -> impl Iterator<Item = Row<'_>> {
        self.grid
            .rows()
            .skip_while(|row| row.number <= self.header.row)
    }
}

/// Tells the kind of file by its content, since a file's name is often wrong.
fn load(mut source: SourceFile, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let is_packed = source.is_gzip();
    if is_packed {
        source = source.unpacked()?;
    }

    let file = Location::file(&source.name);
    if let Some(format) = foreign_format(&source.head) {
        return Err(file.unreadable(Unreadable::Foreign(format)));
    }

    let mut loaded = if source.is_zip() {
        // Gzip and zip may each grow by the limit's ratio, so together they could by its square.
        if is_packed {
            return Err(file.unreadable(Unreadable::PackedWorkbook));
        }
        workbook::load(source, options, wanted)?
    } else {
        if options.sheet.is_some() {
            return Err(file.unreadable(Unreadable::Text(BadText::HasNoSheets)));
        }
        delimited::load(source, options, wanted)?
    };

    if is_packed {
        loaded.detected.insert(0, Detected::Gzip);
    }
    Ok(loaded)
}

fn foreign_format(head: &[u8]) -> Option<ForeignFormat> {
    let byte_order_mark = "\u{FEFF}".as_bytes();
    let head = head.strip_prefix(byte_order_mark).unwrap_or(head);
    let head = head.trim_ascii_start();

    for (signature, format) in SIGNATURES {
        let start = head.get(..signature.len());
        if start.is_some_and(|start| start.eq_ignore_ascii_case(signature)) {
            return Some(format);
        }
    }
    None
}

/// Where in the grid the header is.
fn header_index(grid: &Grid, options: &ReadOptions, wanted: &Wanted) -> Result<usize, Unreadable> {
    if grid.is_empty() {
        return Err(Unreadable::Empty);
    }

    if let Some(given) = options.header_row {
        let index = grid.rows().position(|row| row.number == given);
        return index.ok_or(Unreadable::EmptyHeaderRow { row: given });
    }

    match wanted.best_row(grid) {
        Some(row) => Ok(row.index),
        None => Ok(first_full_row(grid)),
    }
}
