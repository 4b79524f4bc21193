//! Chooses the sheet of a workbook that is to be read.

use std::cmp::Reverse;

use super::damage::damaged;
use super::worksheets::Worksheet;
use crate::error::Result;
use crate::error::files::{BadWorkbook, FilesRefusal, Location, Unreadable, WorkbookDamage};
use crate::files::grid::{TOP_ROWS, commonest_width};
use crate::files::wanted::Wanted;
use crate::limits;
use crate::population::text::fold;

/// The index of the sheet with this title, or else with this number from 1.
pub fn named(file: &str, sheets: &[Worksheet], title_or_number: &str) -> Result<usize> {
    let key = fold(title_or_number);
    if let Some(index) = sheets.iter().position(|sheet| fold(&sheet.title) == key) {
        return Ok(index);
    }

    if let Ok(number) = title_or_number.parse::<usize>()
        && (1..=sheets.len()).contains(&number)
    {
        return Ok(number - 1);
    }

    let refusal = FilesRefusal::NoSuchSheet {
        file: file.into(),
        wanted: title_or_number.into(),
        sheets: first_titles(sheets.iter()),
    };
    Err(refusal.into())
}

/// The index of the one visible sheet that has the wanted columns. If no sheet has any of them, it
/// is that of the longest.
pub fn likeliest(file: &str, sheets: &[Worksheet], wanted: &Wanted) -> Result<usize> {
    let visible: Vec<(usize, SheetFit)> = (0..sheets.len())
        .filter(|&index| sheets[index].is_visible())
        .map(|index| (index, fit(&sheets[index], wanted)))
        .collect();

    let best = visible
        .iter()
        .map(|&(_, fit)| fit)
        .max()
        .unwrap_or_default();
    let fitting: Vec<usize> = visible
        .iter()
        .filter(|&&(_, fit)| fit == best)
        .map(|&(index, _)| index)
        .collect();

    if best.names_found > 0 && fitting.len() > 1 {
        let reason = BadWorkbook::SeveralSheetsFit {
            sheets: first_titles(fitting.iter().map(|&index| &sheets[index])),
        };
        return Err(Location::file(file).unreadable(Unreadable::Workbook(reason)));
    }

    let first_longest = fitting
        .into_iter()
        .min_by_key(|&index| Reverse(sheets[index].grid.len()));
    first_longest.ok_or_else(|| damaged(file, WorkbookDamage::NoVisibleSheet))
}

/// The titles of the other visible sheets that are as wide as the chosen one. Rows end at their
/// last value, so a width may be anything from the commonest to the widest.
pub fn as_wide_as(sheets: &[Worksheet], chosen: usize) -> Vec<String> {
    let widths = |sheet: &Worksheet| {
        let widths = || {
            sheet
                .grid
                .rows()
                .take(TOP_ROWS)
                .map(|row| row.cells().count())
        };
        Some(commonest_width(widths())?.cells..=widths().max()?)
    };
    let Some(own) = widths(&sheets[chosen]) else {
        return Vec::new();
    };

    let is_part = |&index: &usize| {
        let is_as_wide = widths(&sheets[index])
            .is_some_and(|other| own.contains(other.end()) || own.contains(other.start()));
        index != chosen && sheets[index].is_visible() && is_as_wide
    };
    let parts = (0..sheets.len()).filter(is_part);
    parts.map(|index| sheets[index].title.clone()).collect()
}

/// How well a sheet suits the wanted columns. The fields are compared in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SheetFit {
    names_found: usize,
    has_rows_below_header: bool,
}

fn fit(sheet: &Worksheet, wanted: &Wanted) -> SheetFit {
    match wanted.best_row(&sheet.grid) {
        Some(header) => SheetFit {
            names_found: header.names_found,
            has_rows_below_header: header.index + 1 < sheet.grid.len(),
        },
        None => SheetFit::default(),
    }
}

/// As many titles as a message lists.
fn first_titles<'a>(sheets: impl Iterator<Item = &'a Worksheet>) -> Vec<String> {
    sheets
        .take(limits::PROBLEMS_SHOWN)
        .map(|sheet| sheet.title.clone())
        .collect()
}
