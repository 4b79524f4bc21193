//! Finds the volunteers who were selected before, or who live with somebody who was.

use std::collections::HashSet;

use super::Notice;
use super::pool::{IdColumn, PoolFile};
use super::roster::address;
use crate::error::Result;
use crate::error::select::InputFault;
use crate::files::{ReadOptions, SourceFile};
use crate::verify::lottery::Barred;

/// `source` is a table like the pool, or like the selected table of an earlier lottery.
pub fn read(
    source: SourceFile,
    pool: &PoolFile,
    household: &[String],
    notices: &mut Vec<Notice>,
) -> Result<Barred> {
    if pool.id_column().is_none() && household.is_empty() {
        return Err(InputFault::NothingToBarBy.into());
    }
    let id_column = pool.id_column().map_or(IdColumn::Absent, IdColumn::Named);
    let already = PoolFile::read(
        source,
        &ReadOptions::default(),
        id_column,
        household,
        notices,
    )?;

    let positions = already.positions(household)?;
    let selected = already.volunteers.iter();
    let addresses: HashSet<_> = selected
        .clone()
        .filter_map(|one| address(one, &positions))
        .collect();
    // Numbers that only count rows say nothing of who is who in another file.
    let ids: HashSet<_> = selected
        .filter(|_| pool.id_column().is_some())
        .map(|one| &one.id)
        .collect();

    let positions = pool.positions(household)?;
    let mut barred = Barred::default();
    for volunteer in &pool.volunteers {
        if ids.contains(&volunteer.id) {
            barred.selected.push(volunteer.id.clone());
        } else if address(volunteer, &positions).is_some_and(|home| addresses.contains(&home)) {
            barred.housemates.push(volunteer.id.clone());
        }
    }

    if barred.ids().count() == pool.volunteers.len() {
        return Err(InputFault::EverybodyBarred.into());
    }
    notices.push(Notice::Barred {
        by_id: barred.selected.len(),
        by_household: barred.housemates.len(),
    });
    Ok(barred)
}
