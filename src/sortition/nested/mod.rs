//! `nested`, section 4 of the paper: groups within groups, one level for each prefix, and a seat
//! for each path down the tree.

mod group_capture;
mod hierarchy;
mod tree;

use std::collections::BTreeMap;

use self::hierarchy::Hierarchy;
use self::tree::Contents;
use super::frame::{DrawnSeat, SamplingFrame};
use super::rounding::{Rounding, Totals};
use super::sampler::{Prepared, Sampler};
use super::shape::CycleShape;
use super::{Pool, Progress, Stream};
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::population::Population;

/// NestedBasedRepresentation, from section 4 of the paper. Its phase 1 is [`Hierarchy::new`], and
/// its phase 2 is [`assign_panels`].
///
/// The paper draws each seat as soon as it has found the seat's pool. We find all pools first and
/// round them together, since a site may be split between pools and nobody may be drawn twice.
pub struct NestedBasedRepresentation {
    rounding: Rounding,
    term_of_pool: Vec<usize>,
}

impl NestedBasedRepresentation {
    pub fn prepare(
        population: &Population,
        shape: &CycleShape,
        progress: &dyn Progress,
    ) -> Result<Prepared> {
        let Hierarchy { root, levels } = Hierarchy::new(population, shape, progress);
        let assigned = assign_panels(root, shape, population.total())?;
        let (term_of_pool, pools): (Vec<usize>, Vec<Pool>) = assigned.into_iter().unzip();

        let rounding = Rounding::new(population, &pools, &[], Totals::default());
        Ok(Prepared {
            sampler: Box::new(Self {
                rounding,
                term_of_pool,
            }),
            pools,
            levels,
            chains: Vec::new(),
        })
    }
}

impl Sampler for NestedBasedRepresentation {
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>> {
        // Every pool has one seat, so a seat's place in the sample is that of its pool.
        let sample = frame
            .draw_by_pool(&self.rounding, stream, progress)
            .concat();
        Ok(shape.fill_as_assigned(sample, &self.term_of_pool))
    }
}

/// Cuts the tree into pools of one seat, each with its term.
fn assign_panels(
    mut root: Contents,
    shape: &CycleShape,
    seat_mass: u64,
) -> Result<Vec<(usize, Pool)>> {
    let first_level = root.remove_groups_due_before(1);
    let places_left = shape.sizes[0].to_usize() - first_level.len();
    let mut pools = Vec::new();

    // Phase 2.1: each group of the first level has a seat in every term.
    for mut group in first_level {
        for term in 0..shape.terms() {
            // An inner group that needed a seat before this term gets one of the places left.
            let overdue = group.contents.remove_groups_due_before(term);
            root.groups.extend(overdue);

            pools.push((term, find_representative(&mut group.contents, seat_mass)?));
        }
        root.merge(group.contents);
    }

    // Phase 2.2: the most urgent groups come out first, and so take the earliest places.
    for term in 0..shape.terms() {
        for _ in 0..places_left {
            pools.push((term, find_representative(&mut root, seat_mass)?));
        }
    }
    Ok(pools)
}

/// FindRepresentative, from section 4 of the paper: descends through the most urgent groups and
/// takes a seat's mass from the last. That seat serves every group on the way, so they dissolve.
///
/// The paper leaves two choices open. We take the first of equally urgent groups, and the loose
/// mass that is listed last.
fn find_representative(contents: &mut Contents, seat_mass: u64) -> Result<Pool> {
    let groups = &contents.groups;
    let Some(most_urgent) = (0..groups.len()).min_by_key(|&index| groups[index].level) else {
        return take_loose_mass(contents, seat_mass);
    };

    let mut inner = contents.groups.remove(most_urgent).contents;
    let pool = find_representative(&mut inner, seat_mass)?;
    contents.merge(inner);
    Ok(pool)
}

/// A pool of one seat, from the end of the loose mass.
fn take_loose_mass(contents: &mut Contents, seat_mass: u64) -> Result<Pool> {
    let mut shares = BTreeMap::new();
    let mut wanted = seat_mass;

    while wanted > 0 {
        let Some((site, mass)) = contents.loose.pop() else {
            return Err(Error::internal("a nested group ran out of people"));
        };

        let taken = mass.min(wanted);
        if taken < mass {
            contents.loose.push((site, mass - taken));
        }
        *shares.entry(site).or_insert(0) += taken;
        wanted -= taken;
    }

    Ok(Pool {
        shares: shares.into_iter().collect(),
        seats: 1,
    })
}
