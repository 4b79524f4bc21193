//! Matches the columns of a census table to those of the pool.

use std::collections::BTreeSet;

use super::Notice;
use super::pool::PoolFile;
use super::quota_header::QuotaHeader;
use crate::assembly::columns::find_column;
use crate::files::sheet::Sheet;
use crate::population::text::fold;

/// The columns that may be features, with their positions. Other quota files have none.
pub fn candidates<'a>(
    sheet: &'a Sheet,
    header: &'a QuotaHeader,
) -> impl Iterator<Item = (usize, &'a String)> {
    let share = header.share.map(|(position, _)| position);
    let columns = sheet.header.columns.iter().enumerate();
    columns.filter(move |&(position, name)| {
        header.names.is_none() && Some(position) != share && !name.is_empty()
    })
}

/// Each feature's position in the table and in the pool, and a notice for each other column.
pub fn features(
    sheet: &Sheet,
    header: &QuotaHeader,
    is_wide: bool,
    pool: &PoolFile,
) -> (Vec<(usize, usize)>, Vec<Notice>) {
    let mut features = Vec::new();
    let mut unused = Vec::new();

    for (position, name) in candidates(sheet, header) {
        let column = in_pool(sheet, position, is_wide, pool);
        match column.filter(|column| features.iter().all(|(_, other)| other != column)) {
            Some(column) => features.push((position, column)),
            None => unused.push(Notice::CensusColumnUnused {
                column: name.clone(),
            }),
        }
    }
    (features, unused)
}

/// The pool's column for the sheet's column at `position`.
///
/// A wide table has no name for its headings, and often none for its rows. Those go by their
/// values.
fn in_pool(sheet: &Sheet, position: usize, is_wide: bool, pool: &PoolFile) -> Option<usize> {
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
