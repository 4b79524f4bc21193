//! `chain`, section 5 of the paper: groups for every prefix, linked so that one early seat serves a whole chain.

use super::ground::{Ground, running_totals};
use super::recipe::{Cycle, Prepared, Recipe, Terms, capture_each};
use super::rounding::{Rounding, Totals};
use super::{Capture, Chain, Level, Outline, Pool, Progress, Stream, Variant};
use crate::error::{Error, Result};
use crate::population::Population;

struct Chained {
    rounding: Rounding,
    /// By pool, the last term in which its seats may come.
    deadlines: Vec<u32>,
}

pub fn prepare(
    population: &Population,
    cycle: &Cycle,
    progress: &dyn Progress,
) -> Result<Prepared> {
    let prefixes = running_totals(cycle.sizes.iter().map(|&size| size.into()));
    let keep = |seats, captured: Capture| {
        let pools = if seats == cycle.seats() {
            pools_of(&captured, seats)
        } else {
            Vec::new()
        };
        (Level::of(seats, &captured.groups), pools)
    };
    let (levels, pools): (Vec<Level>, Vec<Vec<Pool>>) =
        capture_each(population, &prefixes, Variant::Absorbing, progress, keep)
            .into_iter()
            .unzip();
    let pools: Vec<Pool> = pools.into_iter().flatten().collect();
    let chains = link(population, &levels)?;
    let mut deadlines = vec![levels.len() as u32 - 1; pools.len()];
    for chain in &chains {
        if let [(first_level, _), .., (_, last_group)] = chain.links[..] {
            deadlines[last_group as usize] = first_level;
        }
    }
    let rounding = Rounding::new(population, &pools, &[], Totals::default());
    Ok(Prepared {
        recipe: Box::new(Chained {
            rounding,
            deadlines,
        }),
        pools,
        levels,
        chains,
    })
}

/// A seat for each group, and the other seats for the mass that no group took.
fn pools_of(captured: &Capture, seats: u64) -> Vec<Pool> {
    let rest = Pool::by_site(
        captured.left.iter().copied(),
        seats as u32 - captured.groups.len() as u32,
    );
    captured
        .groups
        .iter()
        .map(|group| Pool::of(group, 1))
        .chain(Some(rest).filter(|rest| rest.seats > 0))
        .collect()
}

/// Tries a chain from every group that none has passed through, the earliest levels first.
fn link(population: &Population, levels: &[Level]) -> Result<Vec<Chain>> {
    let mut taken: Vec<Vec<bool>> = levels
        .iter()
        .map(|level| vec![false; level.groups.len()])
        .collect();
    let mut chains = Vec::new();
    for level in 0..levels.len() - 1 {
        for head in 0..levels[level].groups.len() {
            if !taken[level][head]
                && let Some(chain) = follow(population, levels, &taken, (level, head))?
            {
                chain
                    .links
                    .iter()
                    .for_each(|&(level, group)| taken[level as usize][group as usize] = true);
                chains.push(chain);
            }
        }
    }
    Ok(chains)
}

/// `None` if the chain runs into an earlier one, whose seat then serves this head too.
fn follow(
    population: &Population,
    levels: &[Level],
    taken: &[Vec<bool>],
    head: (usize, usize),
) -> Result<Option<Chain>> {
    let mut anchor = &levels[head.0].groups[head.1];
    let mut links = vec![(head.0 as u32, head.1 as u32)];
    for (level, Level { groups, .. }) in levels.iter().enumerate().skip(head.0 + 1) {
        let next = successor(population, anchor, groups)?;
        if taken[level][next] {
            return Ok(None);
        }
        links.push((level as u32, next as u32));
        // Moving the anchor only when the radius halves keeps the chain's length within a constant.
        if 2 * groups[next].radius < anchor.radius {
            anchor = &groups[next];
        }
    }
    Ok(Some(Chain { links }))
}

/// The nearest group that is no wider than the anchor. Capture puts one within twice the anchor's radius.
fn successor(population: &Population, anchor: &Outline, groups: &[Outline]) -> Result<usize> {
    let narrow = groups
        .iter()
        .enumerate()
        .filter(|(_, group)| group.radius <= anchor.radius);
    let nearest = narrow
        .map(|(index, group)| (population.distance(anchor.centre, group.centre), index))
        .min();
    let near_enough = nearest.filter(|&(distance, _)| distance <= 2 * anchor.radius);
    near_enough
        .map(|(_, index)| index)
        .ok_or_else(|| Error::internal("a chain found no group to continue with"))
}

impl Recipe for Chained {
    fn draw(
        &self,
        ground: &Ground,
        cycle: &Cycle,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Terms> {
        let mut members = ground
            .refine(self.rounding.draw(stream, progress), stream)
            .concat();
        stream.shuffle(&mut members);
        members.sort_by_key(|member| self.deadlines[member.seat.pool as usize]);
        Ok(cycle.cut(members))
    }
}
