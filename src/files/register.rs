//! Reads a register: every row is checked against the settings, and repeats are merged.

pub(super) mod ids;
mod joined_id;
mod layout;
mod rows;
pub(super) mod typos;
mod value_counts;

use self::layout::Layout;
use self::rows::RowCollector;
use super::census;
use super::filler::{FillerDetector, Rows};
use super::findings::{Detected, ReadingSummary, Warning};
use super::grid::Grid;
use super::options::ReadOptions;
use super::sheet::Sheet;
use super::source::SourceFile;
use super::wanted::Wanted;
use crate::assembly::columns::{find_column, rename_all};
use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::{FilePart, Location, Unreadable};

/// A register in which `Intake` refuses no row, and no id comes twice.
///
/// Its methods count rows from 0, among those that were kept.
#[derive(Debug)]
pub struct RegisterFile {
    name: String,
    columns: Vec<String>,
    /// Each row has its id, and then one cell for each column.
    rows: Grid,
    detected: Vec<Detected>,
    warnings: Vec<Warning>,
}

/// Beside the columns that the settings name, `yes_no_columns` must be there and hold only yes or
/// no.
pub fn read(
    source: SourceFile,
    settings: &Settings,
    options: &ReadOptions,
    yes_no_columns: &[&str],
) -> Result<RegisterFile> {
    let mut names = Vec::new();
    names.extend(settings.id_column.as_deref());
    names.extend(settings.columns());
    names.extend(options.columns_read_as.keys().map(String::as_str));

    let mut sheet = Sheet::from_source(source, options, &Wanted::new(names))?;
    rename_all(&mut sheet.header.columns, &options.columns_read_as);
    let sheet = census::shape(sheet, settings, options)?;
    from_sheet(sheet, settings, options, yes_no_columns)
}

/// A table of counts must have been through `census`.
pub(super) fn from_sheet(
    mut sheet: Sheet,
    settings: &Settings,
    options: &ReadOptions,
    yes_no_columns: &[&str],
) -> Result<RegisterFile> {
    if let Some(name) = &settings.id_column {
        sheet.join_id(name, FilePart::RegisterHeader)?;
    }
    let mut layout = Layout::new(&sheet, settings, options, yes_no_columns)?;
    layout.observe_notations(&sheet);
    let rows = match settings.count_column {
        Some(_) => Rows::Groups,
        None => Rows::People,
    };
    let filler = FillerDetector::new(&sheet, layout.id_position, rows);

    let Sheet {
        name,
        header,
        grid,
        mut detected,
        mut warnings,
    } = sheet;

    // Each block is freed as soon as its rows have been taken over.
    let mut collector = RowCollector::new(
        &name,
        &header,
        &layout,
        settings,
        options,
        filler,
        grid.len(),
    );
    for block in grid.into_blocks() {
        for row in block.rows() {
            if row.number > header.last_row {
                collector.take(&row);
            }
        }
    }

    let rows = collector.finish(&mut warnings)?;
    if rows.is_empty() {
        let reason = Unreadable::NobodyBelowHeader {
            header_row: header.row,
        };
        return Err(Location::file(&name).unreadable(reason));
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
    /// The columns without the id column, in the settings' spelling where the settings name them.
    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// The index of the one column with this name.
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

    /// As a spreadsheet shows it.
    pub fn row_number(&self, row: usize) -> u32 {
        self.rows.row(row).number
    }

    /// One cell for each column. The numbers and dates that the settings read are in a form that
    /// `Intake` takes.
    pub fn cells(&self, row: usize) -> Vec<&str> {
        let mut cells = Vec::with_capacity(self.columns.len());
        cells.extend(self.rows.row(row).cells().skip(1));
        cells
    }

    /// The same as [`Self::cells`], by the columns' names.
    pub fn fields(&self, row: usize) -> Fields {
        let cells = self.cells(row).into_iter().map(String::from);
        self.columns.iter().cloned().zip(cells).collect()
    }

    /// What was read, and how.
    pub fn detected(&self) -> ReadingSummary<'_> {
        ReadingSummary {
            file: &self.name,
            rows: self.len().to_u64(),
            detected: &self.detected,
        }
    }

    /// Whatever was skipped, merged or guessed, with missing values and likely typos. Their wording
    /// escapes the file's text, so it is safe to print.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
