//! A table from any kind of file: its header, and the rows below it.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::faults::unreadable;
use super::grid::{Grid, Row, TYPED};
use super::guard::unguarded;
use super::options::ReadOptions;
use super::source::Source;
use super::{delimited, workbook};
use crate::assembly::columns::column_key;
use crate::error::{Problem, Result};
use crate::population::text::{tidy, trim};

/// How many rows, not counting empty ones, are searched for the header.
pub const TOP_ROWS: usize = 50;

/// The names of the columns that the caller will look for. They show the delimiter, the sheet and the header.
#[derive(Default)]
pub struct Wanted(BTreeSet<String>);

/// Cells as a file gave them.
pub struct Loaded {
    pub grid: Grid,
    /// From text, not from a workbook.
    pub delimited: bool,
    pub detected: Vec<String>,
    pub warnings: Vec<String>,
}

pub struct Sheet {
    /// What messages call the file.
    pub name: String,
    pub header: Header,
    /// Every row that is not empty, the header and any title included.
    pub grid: Grid,
    pub detected: Vec<String>,
    pub warnings: Vec<String>,
}

/// The columns' names, and how to take a row's cells.
pub struct Header {
    pub row: u32,
    /// By position; empty for a column with neither a name nor values.
    pub columns: Vec<String>,
    delimited: bool,
    /// How many cells the header has in the file, and how many most rows have.
    widths: [usize; 2],
}

impl Wanted {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(names.into_iter().map(column_key).collect())
    }

    pub fn found_in<'a>(&self, cells: impl Iterator<Item = &'a str>) -> usize {
        if self.0.is_empty() {
            return 0;
        }
        let keys = cells.map(|cell| column_key(unguarded(cell).trim_start_matches(TYPED)));
        keys.filter(|key| self.0.contains(key))
            .collect::<BTreeSet<_>>()
            .len()
    }

    /// The first of the top rows that names most of them, and how many it names.
    pub fn best_row(&self, grid: &Grid) -> Option<(usize, usize)> {
        let found = grid
            .rows()
            .take(TOP_ROWS)
            .map(|row| self.found_in(row.cells()))
            .enumerate();
        found
            .filter(|&(_, count)| count > 0)
            .min_by_key(|&(_, count)| std::cmp::Reverse(count))
    }
}

impl Sheet {
    pub fn from_source(source: Source, options: &ReadOptions, wanted: &Wanted) -> Result<Self> {
        let name = source.name.clone();
        let Loaded {
            grid,
            delimited,
            mut detected,
            warnings,
        } = load(source, options, wanted)?;
        if grid.len() == 0 {
            return Err(unreadable(
                &name,
                "it is empty",
                "check that it is the right file",
            ));
        }
        let index = match options.header_row {
            Some(number) => grid
                .rows()
                .position(|row| row.number == number)
                .ok_or_else(|| {
                    unreadable(
                        &name,
                        format!("row {number} is empty"),
                        "give the row with the columns' names as --header-row",
                    )
                })?,
            None => wanted
                .best_row(&grid)
                .map_or_else(|| first_full_row(&grid), |(index, _)| index),
        };
        let header = Header::new(&grid, index, delimited);
        detected.push(format!("header in row {}", header.row));
        Ok(Self {
            name,
            header,
            grid,
            detected,
            warnings,
        })
    }

    /// The rows below the header.
    pub fn body(&self) -> impl Iterator<Item = Row<'_>> {
        self.grid
            .rows()
            .skip_while(|row| row.number <= self.header.row)
    }
}

/// Goes by content, since names of files often lie.
fn load(source: Source, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let packed = source.is_gzip();
    let source = if packed { source.unpacked()? } else { source };
    if let Some(kind) = foreign_format(&source.head) {
        return Err(unreadable(
            &source.name,
            format!("it is {kind}"),
            "save it as xlsx or \"CSV UTF-8\", with no password",
        ));
    }
    let mut loaded = if source.is_zip() && packed {
        // The two ratios would multiply.
        return Err(unreadable(
            &source.name,
            "it is packed twice",
            "unpack it with gunzip",
        ));
    } else if source.is_zip() {
        workbook::load(source, options, wanted)?
    } else if options.sheet.is_some() {
        return Err(unreadable(
            &source.name,
            "it is text, which has no sheets",
            "leave out --sheet",
        ));
    } else {
        delimited::load(source, options, wanted)?
    };
    if packed {
        loaded.detected.insert(0, "gzip".into());
    }
    Ok(loaded)
}

fn foreign_format(head: &[u8]) -> Option<&'static str> {
    const SIGNS: [(&[u8], &str); 9] = [
        (
            b"\xD0\xCF\x11\xE0",
            "an Excel 97-2003 workbook, or one with a password",
        ),
        (b"%PDF-", "a PDF document"),
        (b"\xFF\xFE\0\0", "UTF-32 text"),
        (b"\0\0\xFE\xFF", "UTF-32 text"),
        (b"\x1F\x8B", "packed twice"),
        (b"<?xml", "XML"),
        (b"<html", "a web page"),
        (b"<!doctype", "a web page"),
        (b"<table", "a web page"),
    ];
    let head = head
        .strip_prefix("\u{FEFF}".as_bytes())
        .unwrap_or(head)
        .trim_ascii_start();
    let begins = |sign: &[u8]| {
        head.get(..sign.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(sign))
    };
    SIGNS
        .into_iter()
        .find(|(sign, _)| begins(sign))
        .map(|(_, kind)| kind)
}

/// With no names to go by: a title fills fewer cells than the rows of the table do.
fn first_full_row(grid: &Grid) -> usize {
    let filled = |row: Row| row.cells().filter(|cell| !trim(cell).is_empty()).count();
    let counts: Vec<usize> = grid.rows().take(TOP_ROWS).map(filled).collect();
    let most = counts.iter().copied().max().unwrap_or(0);
    let usual = commonest(counts.iter().copied().filter(|&count| 2 * count > most))
        .map_or(0, |(count, _)| count);
    // A program's own row numbers come first, in a column without a name.
    let lacks_corner = |index: usize| {
        let corner = |index| grid.row(index).cells().next().map_or("", trim);
        counts[index] + 1 == usual
            && usual > 2
            && corner(index).is_empty()
            && index + 1 < counts.len()
            && !corner(index + 1).is_empty()
    };
    (0..counts.len())
        .find(|&index| counts[index] >= usual || lacks_corner(index))
        .unwrap_or(0)
}

/// The most frequent value, the greater of equals, and how often it comes.
pub fn commonest(values: impl Iterator<Item = usize>) -> Option<(usize, usize)> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count)
}

impl Header {
    fn new(grid: &Grid, index: usize, delimited: bool) -> Self {
        let (row, body) = (grid.row(index), || grid.rows().skip(index + 1));
        let width = row.cells().count();
        // Some programs end every row but the header with a delimiter. Rows that a stray one has shifted are the few.
        let top: Vec<usize> = body()
            .take(TOP_ROWS)
            .map(|row| row.cells().count())
            .collect();
        let usual = commonest(top.iter().copied()).filter(|&(_, count)| 10 * count > 9 * top.len());
        let widths = [width, usual.map_or(width, |(usual, _)| usual)];
        let mut header = Self {
            row: row.number,
            columns: Vec::new(),
            delimited,
            widths,
        };
        header.columns = row
            .cells()
            .map(|cell| header.text(cell).into_owned())
            .collect();
        if !delimited || header.columns.iter().any(String::is_empty) {
            body().for_each(|row| header.name_used_columns(&row));
        }
        header
    }

    fn name_used_columns(&mut self, row: &Row) {
        let reach = if self.delimited {
            self.widths[0]
        } else {
            usize::MAX
        };
        for (at, _) in row
            .cells()
            .take(reach)
            .enumerate()
            .filter(|(_, cell)| !trim(cell).is_empty())
        {
            if at >= self.columns.len() {
                self.columns.resize(at + 1, String::new());
            }
            if self.columns[at].is_empty() {
                self.columns[at] = format!("column {}", at + 1);
            }
        }
    }

    /// A cell as it was meant.
    pub fn text<'a>(&self, raw: &'a str) -> Cow<'a, str> {
        tidy(self.bare(raw))
    }

    /// The same, but with its accents as they came.
    #[inline]
    pub fn bare<'a>(&self, raw: &'a str) -> &'a str {
        trim(if self.delimited {
            unguarded(trim(raw))
        } else {
            raw.strip_prefix(TYPED).unwrap_or(raw)
        })
    }

    /// Whether a workbook stored the cell as a number.
    pub fn is_typed(&self, raw: &str) -> bool {
        !self.delimited && raw.starts_with(TYPED)
    }

    /// Whether a row of text ends before the header does. A workbook leaves out empty cells as a matter of course.
    pub fn is_short(&self, cells: &[&str]) -> bool {
        self.delimited
            && self
                .columns
                .iter()
                .skip(cells.len())
                .any(|name| !name.is_empty())
    }

    /// A delimiter too many or too few shifts every cell after it into the wrong column. `needed` cells must be there.
    pub fn misfit(&self, cells: &[&str], needed: usize) -> Option<Problem> {
        let [width, usual] = self.widths;
        let spills = cells.iter().skip(width).any(|cell| !trim(cell).is_empty());
        let cure = if !self.delimited {
            return None;
        } else if spills || cells.len() > width.max(usual) {
            "put quotes around any cell that holds the delimiter, or give --delimiter or --header-row"
        } else if cells.len() < needed {
            "add the missing cells, even if empty, or remove the row; check that the file is not cut short"
        } else {
            return None;
        };
        Some(Problem::worded(
            "",
            format!(
                "the header has {width} cells, but this row has {}",
                cells.len()
            ),
            cure,
        ))
    }
}
