//! Reads one sheet of an xlsx or ods workbook.

mod ods;
mod xlsx;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::faults::{over_limit, unreadable};
use super::grid::{BETWEEN, Grid, TYPED};
use super::options::ReadOptions;
use super::sheet::{Loaded, Wanted};
use super::source::{Source, allowance, grows_too_much};
use crate::error::{Code, Error, Result};
use crate::limits;
use crate::population::text::{fold, quoted, trim};

/// One sheet, filled cell by cell from the top left.
struct Page {
    title: String,
    hidden: bool,
    grid: Grid,
    /// Reported only if this sheet is chosen.
    fault: Option<Error>,
    number: u32,
    row: String,
    columns: usize,
}

/// A workbook being read.
struct Book<'a> {
    name: &'a str,
    pages: Vec<Page>,
    /// How much more text may come. Shared strings and repeated rows grow beyond what unpacking shows.
    allowance: u64,
}

pub fn load(source: Source, options: &ReadOptions, wanted: &Wanted) -> Result<Loaded> {
    let name = source.name.clone();
    let bytes = source.into_bytes(limits::WORKBOOK_BYTES)?;
    let mut archive =
        ZipArchive::new(Cursor::new(bytes.as_slice())).map_err(|error| damaged(&name, error))?;
    let mut book = Book {
        name: &name,
        pages: Vec::new(),
        allowance: allowance(bytes.len() as u64),
    };
    check_sizes(&name, &mut archive, book.allowance)?;
    let kind = if let Ok(content) = archive.by_name("content.xml") {
        ods::read(content, &mut book).map(|()| "ods")?
    } else {
        xlsx::read(&bytes, &mut book).map(|()| "xlsx")?
    };
    let sheets = book.pages.len();
    let index = match &options.sheet {
        Some(choice) => book.named(choice)?,
        None => book.likeliest(wanted)?,
    };
    let page = book.pages.swap_remove(index);
    let detected = vec![format!(
        "{kind} workbook, sheet {} ({} of {sheets})",
        quoted(&page.title),
        index + 1
    )];
    page.fault.map_or(
        Ok(Loaded {
            grid: page.grid,
            delimited: false,
            detected,
            warnings: Vec::new(),
        }),
        Err,
    )
}

/// Unpacks every part once, into nothing, because the sizes that an archive states may be false.
fn check_sizes(name: &str, archive: &mut ZipArchive<Cursor<&[u8]>>, mut left: u64) -> Result<()> {
    for index in 0..archive.len() {
        let part = archive
            .by_index(index)
            .map_err(|error| damaged(name, error))?;
        let most = left.min(allowance(part.compressed_size()));
        if part.size() > most {
            return Err(grows_too_much(name));
        }
        let size = io::copy(&mut part.take(most + 1), &mut io::sink())
            .map_err(|error| damaged(name, error))?;
        if size > most {
            return Err(grows_too_much(name));
        }
        left -= size;
    }
    Ok(())
}

fn damaged(name: &str, error: impl Display) -> Error {
    let cause = format!(
        "it is not a sound xlsx or ods workbook ({})",
        quoted(&error.to_string())
    );
    unreadable(
        name,
        cause,
        "unpack it if it is a zip archive; otherwise open it in a spreadsheet and save it again",
    )
}

/// A number as a spreadsheet shows it: to 15 digits, which hides the dust that formulas leave.
fn typed(number: f64) -> String {
    let shown = if number.fract() == 0.0 {
        number
    } else {
        format!("{number:.14e}").parse().unwrap_or(number)
    };
    format!("{TYPED}{shown}")
}

/// A cell's own text, which must not pass for one of the grid's marks.
fn untyped(text: &str) -> String {
    text.replace([BETWEEN, TYPED], "\u{FFFD}")
}

impl Book<'_> {
    fn begin_sheet(&mut self, title: &str, hidden: bool) -> Result<()> {
        if self.pages.len() == limits::SHEETS {
            return Err(over_limit(
                self.name,
                "the number of sheets",
                limits::SHEETS,
                "save the sheet by itself",
            ));
        }
        let (title, grid, row) = (title.into(), Grid::default(), String::new());
        self.pages.push(Page {
            title,
            hidden,
            grid,
            fault: None,
            number: 0,
            row,
            columns: 0,
        });
        Ok(())
    }

    /// Sets a cell of the present sheet; rows and columns count from 0. Says whether the sheet takes more.
    fn set(&mut self, row: u64, column: u64, text: &str) -> Result<bool> {
        let Some(page) = self.pages.last_mut().filter(|page| page.fault.is_none()) else {
            return Ok(false);
        };
        if trim(text).is_empty() {
            return Ok(true);
        }
        match page.set(row, column, text) {
            Ok(bytes) => {
                self.allowance = self
                    .allowance
                    .checked_sub(bytes)
                    .ok_or_else(|| grows_too_much(self.name))?
            }
            Err(error) => {
                let place = format!(
                    "{}, sheet {}, row {}, column {}",
                    self.name,
                    quoted(&page.title),
                    row + 1,
                    column + 1
                );
                page.fault = Some({
                    let cause: String = format!("{place}{}", error.cause());
                    error.with_cause(cause)
                });
            }
        }
        Ok(page.fault.is_none())
    }

    fn end_sheet(&mut self) {
        if let Some(page) = self.pages.last_mut() {
            page.end_row();
        }
    }

    fn named(&self, choice: &str) -> Result<usize> {
        let by_number = || {
            choice
                .parse::<usize>()
                .ok()?
                .checked_sub(1)
                .filter(|&index| index < self.pages.len())
        };
        self.pages
            .iter()
            .position(|page| fold(&page.title) == fold(choice))
            .or_else(by_number)
            .ok_or_else(|| {
                let cause = format!("{} has no sheet {}", self.name, quoted(choice));
                Error::worded(
                    Code::InvalidArgument,
                    cause,
                    self.choices(0..self.pages.len()),
                )
            })
    }

    /// The one visible sheet that has the wanted columns; with nothing to go by, the longest.
    fn likeliest(&self, wanted: &Wanted) -> Result<usize> {
        let visible = || (0..self.pages.len()).filter(|&index| !self.pages[index].hidden);
        let fit = |index: usize| {
            let grid = &self.pages[index].grid;
            wanted.best_row(grid).map_or((0, false), |(header, found)| {
                (found, header + 1 < grid.len())
            })
        };
        let best = visible().map(fit).max().unwrap_or_default();
        let fitting: Vec<usize> = visible().filter(|&index| fit(index) == best).collect();
        if best.0 > 0 && fitting.len() > 1 {
            return Err(unreadable(
                self.name,
                "several sheets have the columns",
                self.choices(fitting.into_iter()),
            ));
        }
        let longest = fitting
            .into_iter()
            .min_by_key(|&index| std::cmp::Reverse(self.pages[index].grid.len()));
        longest.ok_or_else(|| damaged(self.name, "no visible sheet"))
    }

    fn choices(&self, sheets: impl Iterator<Item = usize>) -> String {
        let titles: Vec<_> = sheets
            .take(limits::PROBLEMS_SHOWN)
            .map(|index| quoted(&self.pages[index].title))
            .collect();
        format!("give --sheet with one of {}", titles.join(", "))
    }
}

impl Page {
    /// Gives the number of bytes added. An error's cause lacks its place.
    fn set(&mut self, row: u64, column: u64, text: &str) -> Result<u64> {
        if column >= limits::COLUMNS as u64 {
            return Err(over_limit(
                "",
                "the number of columns",
                limits::COLUMNS,
                "clear this cell and any beyond it",
            ));
        } else if row > limits::ROWS as u64 {
            return Err(over_limit(
                "",
                "the number of rows",
                limits::ROWS,
                "clear this cell and any below it",
            ));
        } else if text.len() > limits::CELL_BYTES {
            return Err(over_limit(
                "",
                "the cell's length",
                format!("{} bytes", limits::CELL_BYTES),
                "shorten it",
            ));
        }
        let (number, column) = (row as u32 + 1, column as usize);
        if (number, column) < (self.number, self.columns) {
            return Err(unreadable(
                "",
                "the cell is stored out of order",
                "open the workbook and save it again",
            ));
        }
        if number > self.number {
            self.end_row();
            self.number = number;
        }
        let gaps = column - self.columns.saturating_sub(1);
        self.row.extend(std::iter::repeat_n(BETWEEN, gaps));
        self.row.push_str(text);
        self.columns = column + 1;
        if self.row.len() > limits::ROW_BYTES {
            return Err(over_limit(
                "",
                "the row's length in bytes",
                limits::ROW_BYTES,
                "shorten it",
            ));
        }
        // A cell costs some bytes in any file, so count those too: repeated rows would otherwise come almost free.
        Ok((gaps + text.len() + 8) as u64)
    }

    fn end_row(&mut self) {
        if !self.row.is_empty() {
            self.grid.push(self.number, &self.row);
        }
        self.row.clear();
        self.columns = 0;
    }
}
