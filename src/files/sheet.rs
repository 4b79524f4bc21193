//! A table from any kind of file: its header, and the rows below it.

use std::collections::BTreeSet;
use std::mem;

use super::findings::shape::Shape;
use super::findings::{Detected, RowList, Warning};
use super::grid::{Grid, Row};
use super::header::{Header, first_full_row};
use super::options::ReadOptions;
use super::source::SourceFile;
use super::{container, labels};
use crate::error::Result;
use crate::error::files::{Location, Unreadable};

pub use super::wanted::Wanted;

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
        let mut loaded = container::load(source, options, wanted)?;

        let rules = row_list(
            loaded
                .grid
                .rows()
                .filter(labels::is_rule)
                .map(|row| row.number),
        );
        if !rules.first.is_empty() {
            loaded.grid = without_rows(loaded.grid, |_, row| labels::is_rule(row));
            loaded.warnings.push(Warning::Shape(Shape::Rules, rules));
        }

        let index = header_index(&loaded.grid, options, wanted)
            .map_err(|reason| Location::file(&name).unreadable(reason))?;
        let mut header = Header::new(&loaded.grid, index, loaded.origin);
        loaded.detected.push(Detected::Header { row: header.row });

        let labels = labels::rows(&loaded.grid, &header);
        if let Some(&last) = labels.sure.last() {
            header.last_row = last;
            loaded
                .warnings
                .push(Warning::Shape(Shape::Labels, row_list(labels.sure)));
        }
        if let Some(row) = labels.doubtful {
            let warning = Warning::Shape(Shape::MayBeLabels, row_list([row]));
            loaded.warnings.push(warning);
        }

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
            .skip_while(|row| row.number <= self.header.last_row)
    }

    /// The index in the grid of the first row below the header.
    pub fn body_start(&self) -> usize {
        let rows = self.grid.rows();
        rows.take_while(|row| row.number <= self.header.last_row)
            .count()
    }

    /// The same file with other rows, of which the first is the header. It has taken in any
    /// further labels.
    pub fn with_grid(mut self, grid: Grid) -> Self {
        self.warnings.retain(|warning| {
            !matches!(
                warning,
                Warning::Shape(Shape::Labels | Shape::MayBeLabels, _)
            )
        });
        let header = Header::new(&grid, 0, self.header.origin);
        Self {
            header,
            grid,
            ..self
        }
    }

    /// Without rows there is no warning.
    pub fn warn(&mut self, shape: Shape, rows: impl IntoIterator<Item = u32>) {
        let rows = row_list(rows);
        if !rows.first.is_empty() {
            self.warnings.push(Warning::Shape(shape, rows));
        }
    }

    /// Removes any such rows with a warning. Each is given by its index in the body and its number.
    pub fn skip_rows(&mut self, rows: &[(usize, u32)], warning: impl FnOnce(RowList) -> Warning) {
        if !rows.is_empty() {
            self.remove_rows(&rows.iter().map(|&(index, _)| index).collect());
            let numbers = rows.iter().map(|&(_, number)| number);
            self.warnings.push(warning(row_list(numbers)));
        }
    }

    /// Removes the rows with these indexes in the body.
    pub fn remove_rows(&mut self, indexes: &BTreeSet<usize>) {
        if indexes.is_empty() {
            return;
        }
        let start = self.body_start();
        self.grid = without_rows(mem::take(&mut self.grid), |index, _| {
            index >= start && indexes.contains(&(index - start))
        });
    }

    /// Replaces each row of the body by the cells that `write` puts into the empty line.
    pub fn rewrite_rows(&mut self, mut write: impl FnMut(&Header, &Row, &mut String)) {
        let mut line = String::new();
        self.grid = mem::take(&mut self.grid).rebuilt(|row, grid| {
            line.clear();
            if row.number > self.header.last_row {
                write(&self.header, row, &mut line);
            } else {
                line.push_str(row.text);
            }
            grid.push(row.number, &line);
        });
    }
}

/// A wide table's rows each become several, which share a number.
fn row_list(numbers: impl IntoIterator<Item = u32>) -> RowList {
    let mut list = RowList::default();
    let mut last = None;
    for number in numbers {
        if last.replace(number) != Some(number) {
            list.add(number);
        }
    }
    list
}

fn without_rows(grid: Grid, goes: impl Fn(usize, &Row) -> bool) -> Grid {
    let mut index = 0;
    grid.rebuilt(|row, kept| {
        if !goes(index, row) {
            kept.push(row.number, row.text);
        }
        index += 1;
    })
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
