//! Finds the rows that a form's lists have left below the last person.

use std::collections::BTreeSet;

use crate::files::findings::{RowWarning, Warning};
use crate::files::sheet::Sheet;
use crate::files::unsaved::is_unsaved;

/// More full rows than this, unless they are all the same, are people who have lost their ids.
const FEW_ROWS: usize = 3;

/// Skips the last rows without an id, unless one has something of its own, such as a name, or they
/// are many and varied.
///
/// Elsewhere a row without an id that fills most of its cells is a person, and so a fault. In a
/// narrow file, one or two cells are most.
pub fn skip(sheet: &mut Sheet, id_position: usize) {
    let header = &sheet.header;
    let body_start = sheet.body_start();
    let row_at = |index: usize| sheet.grid.row(body_start + index);
    let has_id = |index: &usize| {
        let id = row_at(*index).cells().nth(id_position);
        id.is_some_and(|raw| !header.bare(raw).is_empty() || is_unsaved(raw))
    };

    let rows = sheet.grid.len() - body_start;
    let Some(last_person) = (0..rows).rfind(has_id).filter(|last| last + 1 < rows) else {
        return;
    };
    let cells = |index: usize| {
        let cells = row_at(index).cells().map(|raw| header.bare(raw));
        cells.enumerate().filter(|(_, text)| !text.is_empty())
    };

    let mut of_their_own = BTreeSet::from_iter((last_person + 1..rows).flat_map(cells));
    for cell in (0..=last_person).flat_map(cells) {
        of_their_own.remove(&cell);
    }

    let full_rows = (last_person + 1..rows).map(|index| Vec::from_iter(cells(index)));
    let full_rows =
        Vec::from_iter(full_rows.filter(|cells| 2 * cells.len() >= header.columns.len()));
    let are_people = full_rows.len() > FEW_ROWS && full_rows.iter().any(|row| *row != full_rows[0]);

    let is_leftover = |index: &usize| {
        let is_note =
            cells(*index).count() == 1 && cells(*index).all(|(_, text)| text.contains(' '));
        let is_own = cells(*index).any(|cell| of_their_own.contains(&cell));
        match are_people {
            true => is_note && is_own,
            false => is_note || !is_own,
        }
    };
    let leftovers = (last_person + 1..rows).filter(is_leftover);
    let leftovers = Vec::from_iter(leftovers.map(|index| (index, row_at(index).number)));
    sheet.skip_rows(&leftovers, |rows| {
        Warning::Rows(RowWarning::WithoutId, rows)
    });
}
