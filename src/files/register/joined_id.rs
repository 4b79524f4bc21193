//! An id that is made of several columns.
//!
//! Its name is theirs with [`ID_JOINER`] between them. A table that has the parts gets a column of
//! that name, so that every reader finds it as it finds any other id. A table that allot has
//! written has that column already.

use super::ids::has_lost_digits;
use crate::assembly::columns::find_column;
use crate::assembly::intake::ID_JOINER;
use crate::error::Result;
use crate::error::files::FilePart;
use crate::files::faults::Faults;
use crate::files::grid::{Row, SEPARATOR};
use crate::files::header::Header;
use crate::files::sheet::Sheet;
use crate::files::unsaved::is_unsaved;
use crate::population::text::{is_formula_error, is_null, without_zero_fraction};

/// Between the parts of each id, as in `AA-12-1`. Ids are stored, so it must stay as it is.
const PART_JOINER: &str = "-";

impl Sheet {
    /// Puts the column `name` first, if it is made of several and is not there yet.
    pub fn join_id(&mut self, name: &str, subject: FilePart) -> Result<()> {
        let columns = &self.header.columns;
        if !name.contains(ID_JOINER) || find_column(columns, name).is_ok() {
            return Ok(());
        }

        let mut faults = Faults::new(&self.name, subject);
        let found = name.split(ID_JOINER).map(|part| find_column(columns, part));
        let parts: Vec<usize> = found
            .filter_map(|part| part.map_err(|it| faults.add(self.header.row, it)).ok())
            .collect();
        faults.check()?;

        self.grid = std::mem::take(&mut self.grid).rebuilt(|row, grid| {
            let id = joined(&self.header, row, &parts).unwrap_or_else(|| name.into());
            grid.push(row.number, &format!("{id}{SEPARATOR}{}", row.text));
        });
        self.header.prepend(name);
        Ok(())
    }
}

/// The row's id, or nothing if the row is the header.
fn joined(header: &Header, row: &Row, parts: &[usize]) -> Option<String> {
    let cells: Vec<&str> = row.cells().collect();
    let raw = |&position: &usize| cells.get(position).copied().unwrap_or_default();
    if (parts.iter()).all(|part| header.text(raw(part)) == header.columns[*part]) {
        return None;
    }

    // A part that is no sound id stands for the whole, which is then skipped or refused for it.
    let is_unsound = |raw: &&str| {
        let text = header.bare(raw);
        is_unsaved(raw) || is_formula_error(text) || has_lost_digits(header, raw)
    };
    if let Some(part) = parts.iter().map(raw).find(is_unsound) {
        return Some(part.into());
    }

    // A note below the table fills one cell.
    let filled = cells.iter().filter(|cell| !header.bare(cell).is_empty());
    if filled.count() == 1 {
        return Some(String::new());
    }

    let texts = parts.iter().map(|part| header.bare(raw(part)));
    let mut texts: Vec<&str> = texts
        .map(|it| {
            if is_null(it) {
                ""
            } else {
                without_zero_fraction(it)
            }
        })
        .collect();
    while texts.last() == Some(&"") {
        texts.pop();
    }
    Some(texts.join(PART_JOINER))
}
