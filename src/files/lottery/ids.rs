//! Ids that differ, but may stand for one person.

use std::collections::HashMap;

use super::Notice;
use super::pool::{PoolFile, Volunteer};
use crate::population::text::{fold, loose};

/// Somebody who is in the pool twice has two chances.
pub fn note_twins(pool: &PoolFile, notices: &mut Vec<Notice>) {
    let other_cells = |one: &Volunteer| {
        let cells = one.cells.iter().enumerate();
        let others = cells.filter(|&(position, _)| Some(position) != pool.id_position);
        Vec::from_iter(others.map(|(_, cell)| fold(cell)))
    };

    let mut firsts = HashMap::new();
    let mut pairs = Vec::new();
    for one in &pool.volunteers {
        let first = *firsts
            .entry((loose(&one.id), other_cells(one)))
            .or_insert(&one.id);
        if *first != one.id {
            pairs.push([first.clone(), one.id.clone()]);
        }
    }
    notices.extend((!pairs.is_empty()).then_some(Notice::Twins { pairs }));
}

/// Tells of those selected earlier whose id is not in the pool, though one much like it is.
pub(super) fn note_near_misses(already: &PoolFile, pool: &PoolFile, notices: &mut Vec<Notice>) {
    let mut alike: HashMap<String, Vec<&String>> = HashMap::new();
    for one in &pool.volunteers {
        alike.entry(loose(&one.id)).or_default().push(&one.id);
    }

    let pairs = already.volunteers.iter().filter_map(|one| {
        let ids = alike.get(&loose(&one.id))?;
        (!ids.contains(&&one.id)).then(|| [one.id.clone(), ids[0].clone()])
    });
    let pairs = Vec::from_iter(pairs);
    notices.extend((!pairs.is_empty()).then_some(Notice::NearIds { pairs }));
}
