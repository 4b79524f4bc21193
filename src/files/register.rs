//! Reads a register: every row checked against the settings, and repeats merged.

mod filler;
mod ids;
mod layout;
mod rows;
mod tally;

use super::Source;

use self::layout::Layout;
use self::rows::Rows;
use super::faults::unreadable;
use super::grid::Grid;
use super::options::ReadOptions;
use super::output;
use super::sheet::{Sheet, Wanted};
use crate::assembly::columns::find_column;
use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::numerals::count;

/// A register in which `Intake` refuses no row, and no id comes twice.
#[derive(Debug)]
pub struct RegisterFile {
    name: String,
    columns: Vec<String>,
    /// The id, and then one cell for each column.
    rows: Grid,
    detected: Vec<String>,
    warnings: Vec<String>,
}

/// `yes_no_columns` must be there too, and hold only yes or no.
pub fn read(
    source: Source,
    settings: &Settings,
    options: &ReadOptions,
    yes_no_columns: &[&str],
) -> Result<RegisterFile> {
    let sheet = Sheet::from_source(source, options, &wanted(settings))?;
    from_sheet(sheet, settings, options, yes_no_columns)
}

pub(super) fn wanted(settings: &Settings) -> Wanted {
    Wanted::new(
        settings
            .id_column
            .as_deref()
            .into_iter()
            .chain(settings.columns()),
    )
}

pub(super) fn from_sheet(
    sheet: Sheet,
    settings: &Settings,
    options: &ReadOptions,
    yes_no_columns: &[&str],
) -> Result<RegisterFile> {
    let mut layout = Layout::new(&sheet, settings, options, yes_no_columns)?;
    layout.observe(&sheet);
    let Sheet {
        name,
        header,
        grid,
        mut detected,
        mut warnings,
    } = sheet;
    let mut rows = Rows::new(&name, &header, &layout, settings, grid.len());
    // Each block is freed as soon as its rows have been taken over.
    for block in grid.into_blocks() {
        block
            .rows()
            .filter(|row| row.number > header.row)
            .for_each(|row| rows.take(&row));
    }
    let rows = rows.finish(&mut warnings)?;
    if rows.len() == 0 {
        let cause = format!("there is nobody below the header in row {}", header.row);
        return Err(unreadable(
            &name,
            cause,
            "check that it is the right file, and that its rows have ids",
        ));
    }
    detected.extend(layout.detected());
    Ok(RegisterFile {
        name,
        columns: layout.names,
        rows,
        detected,
        warnings,
    })
}

impl RegisterFile {
    /// Without the id column, and in the settings' spelling where they name one.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        find_column(&self.columns, name).ok()
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Without an id column, people are numbered from 1.
    pub fn id(&self, row: usize) -> &str {
        self.rows.row(row).cells().next().unwrap_or_default()
    }

    /// The same as [`Self::cells`], by column.
    pub fn fields(&self, row: usize) -> Fields {
        self.columns()
            .iter()
            .cloned()
            .zip(self.cells(row).into_iter().map(String::from))
            .collect()
    }

    /// One for each column. The numbers and dates that the settings read are in a form that `Intake` takes.
    pub fn cells(&self, row: usize) -> Vec<&str> {
        let mut cells = Vec::with_capacity(self.columns.len());
        cells.extend(self.rows.row(row).cells().skip(1));
        cells
    }

    /// One line on what was read, and how.
    pub fn detected(&self) -> String {
        format!(
            "read {} from {}: {}",
            count(self.len() as u64, "row", "rows"),
            self.name,
            self.detected.join(", ")
        )
    }

    /// Whatever was skipped, merged or guessed, with missing values and likely typos. Safe to print.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Prints both of these on stderr.
    pub fn report(&self) {
        output::note(&self.detected());
        self.warnings()
            .iter()
            .for_each(|warning| output::warn(warning));
    }
}
