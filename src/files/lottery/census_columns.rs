//! Matches the columns of a census table to those of the pool.

use std::collections::BTreeSet;

use super::pool::PoolFile;
use crate::assembly::columns::find_column;
use crate::files::sheet::Sheet;
use crate::population::text::fold;

/// The pool's column for the sheet's column at `position`.
///
/// A wide table has no name for its headings, and often none for its rows. Those go by their
/// values.
pub fn in_pool(sheet: &Sheet, position: usize, is_wide: bool, pool: &PoolFile) -> Option<usize> {
    let header = &sheet.header;
    let by_name = find_column(&pool.columns, &header.columns[position]).ok();
    if by_name.is_some() || !is_wide {
        return by_name;
    }

    let cells = sheet.body().filter_map(|row| row.cells().nth(position));
    let values = BTreeSet::from_iter(cells.map(|raw| fold(header.bare(raw))));
    let fits = |column: &usize| {
        let cells = pool.volunteers.iter().map(|one| fold(&one.cells[*column]));
        let shared = Vec::from_iter(cells.filter(|cell| values.contains(cell)));
        let is_named = find_column(&header.columns, &pool.columns[*column]).is_ok();

        2 * shared.len() > pool.volunteers.len()
            && BTreeSet::from_iter(shared).len() > 1
            && !is_named
    };

    match Vec::from_iter((0..pool.columns.len()).filter(fits))[..] {
        [only] => Some(only),
        _ => None,
    }
}
