//! `nested`, section 4 of the paper: groups within groups, one level for each prefix, and a seat for each path.

mod hierarchy;

use self::hierarchy::{Contents, Hierarchy};
use super::ground::Ground;
use super::recipe::{Cycle, Prepared, Recipe, Terms};
use super::rounding::{Rounding, Totals};
use super::{Pool, Progress, Stream};
use crate::error::{Error, Result};
use crate::population::Population;

use std::collections::BTreeMap;

struct Nested {
    rounding: Rounding,
    term_of_pool: Vec<usize>,
}

pub fn prepare(
    population: &Population,
    cycle: &Cycle,
    progress: &dyn Progress,
) -> Result<Prepared> {
    let Hierarchy { root, levels } = Hierarchy::new(population, cycle, progress);
    let (term_of_pool, pools): (Vec<usize>, Vec<Pool>) =
        assign(root, cycle, population.total())?.into_iter().unzip();
    let rounding = Rounding::new(population, &pools, &[], Totals::default());
    Ok(Prepared {
        recipe: Box::new(Nested {
            rounding,
            term_of_pool,
        }),
        pools,
        levels,
        chains: Vec::new(),
    })
}

/// Cuts the tree into pools of one seat, each with its term.
fn assign(mut root: Contents, cycle: &Cycle, seat: u64) -> Result<Vec<(usize, Pool)>> {
    let mut pools = Vec::new();
    let widest: Vec<_> = root
        .groups
        .extract_if(.., |group| group.level == 0)
        .collect();
    let places_left = cycle.sizes[0] as usize - widest.len();
    // Each group of the first level has a seat in every term.
    for mut group in widest {
        for term in 0..cycle.sizes.len() {
            // What needed a seat before this term gets one of the places left, below.
            root.groups.extend(
                group
                    .contents
                    .groups
                    .extract_if(.., |inner| inner.level < term),
            );
            pools.push((term, representative(&mut group.contents, seat)?));
        }
        root.absorb(group.contents);
    }
    // The most urgent groups come out first, and take the earliest places.
    for term in 0..cycle.sizes.len() {
        for _ in 0..places_left {
            pools.push((term, representative(&mut root, seat)?));
        }
    }
    Ok(pools)
}

/// The paper's FindRepresentative: descends through the most urgent groups, takes a seat's mass from the last, and
/// dissolves those that it passed, since that seat serves them all.
fn representative(contents: &mut Contents, seat: u64) -> Result<Pool> {
    if let Some(urgent) =
        (0..contents.groups.len()).min_by_key(|&index| contents.groups[index].level)
    {
        let mut inner = contents.groups.remove(urgent).contents;
        let pool = representative(&mut inner, seat);
        contents.absorb(inner);
        return pool;
    }
    let (mut shares, mut wanted) = (BTreeMap::new(), seat);
    while wanted > 0 {
        let (site, mass) = contents
            .loose
            .pop()
            .ok_or_else(|| Error::internal("a nested group ran out of people"))?;
        let taken = mass.min(wanted);
        *shares.entry(site).or_insert(0) += taken;
        contents
            .loose
            .extend(Some((site, mass - taken)).filter(|_| mass > taken));
        wanted -= taken;
    }
    Ok(Pool {
        shares: shares.into_iter().collect(),
        seats: 1,
    })
}

impl Recipe for Nested {
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Terms> {
        let mut terms = vec![Vec::new(); cycle.sizes.len()];
        let members = ground.refine(self.rounding.draw(stream, progress), stream);
        members
            .into_iter()
            .zip(&self.term_of_pool)
            .for_each(|(members, &term)| terms[term].extend(members));
        Ok(terms)
    }
}
