//! `chain`, section 5 of the paper: groups for every prefix, linked so that one early seat serves a
//! whole chain.

use super::capture::{capture_each, modified_greedy_capture};
use super::frame::{DrawnSeat, SamplingFrame};
use super::rounding::{Rounding, Totals};
use super::sampler::{Prepared, Sampler};
use super::shape::CycleShape;
use super::urn::running_totals;
use super::{Capture, Chain, Level, Outline, Pool, Progress, Stream};
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::population::Population;

/// ChainBasedRepresentation, from section 5 of the paper. `prepare` runs its phases 1 and 2, and
/// `draw` its phase 3.
///
/// Masses are exact here, and a site may be split between groups, so phase 3 rounds a flow. The
/// paper leaves the order of seats with equal priority open, and we shuffle them.
pub struct ChainBasedRepresentation {
    rounding: Rounding,
    /// The paper's priority labels: by pool, the last term in which its seats may come.
    priorities: Vec<u32>,
}

impl ChainBasedRepresentation {
    pub fn prepare(
        population: &Population,
        shape: &CycleShape,
        progress: &dyn Progress,
    ) -> Result<Prepared> {
        let (levels, pools) = capture_prefixes(population, shape, progress);
        let chains = build_chains(population, &levels, progress)?;

        // The last level's groups are the first pools, in the same order.
        let last_term = levels.len().to_u32() - 1;
        let mut priorities = vec![last_term; pools.len()];
        for chain in &chains {
            if let [(first_level, _), .., (_, last_group)] = chain.links[..] {
                priorities[last_group.to_usize()] = first_level;
            }
        }

        let rounding = Rounding::new(population, &pools, &[], Totals::default());
        Ok(Prepared {
            sampler: Box::new(Self {
                rounding,
                priorities,
            }),
            pools,
            levels,
            chains,
        })
    }
}

impl Sampler for ChainBasedRepresentation {
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>> {
        let mut sample = frame
            .draw_by_pool(&self.rounding, stream, progress)
            .concat();

        stream.shuffle(&mut sample);
        sample.sort_by_key(|drawn| self.priorities[drawn.seat.pool.to_usize()]);
        Ok(shape.fill_in_order(sample))
    }
}

/// Phase 1: a level of groups for each prefix, and the pools of the last, which is the union.
fn capture_prefixes(
    population: &Population,
    shape: &CycleShape,
    progress: &dyn Progress,
) -> (Vec<Level>, Vec<Pool>) {
    let prefix_sizes = running_totals(shape.sizes.iter().map(|&size| u64::from(size)));

    // Only the union's shares are kept, since those of every level would take much memory.
    let captured = capture_each(&prefix_sizes, progress, |seats, progress| {
        let capture = modified_greedy_capture(population, seats, progress);
        let pools = if seats == shape.seats() {
            pools_of(&capture, seats)
        } else {
            Vec::new()
        };
        (Level::of(seats, &capture.groups), pools)
    });

    let (levels, pools_by_level): (Vec<Level>, Vec<Vec<Pool>>) = captured.into_iter().unzip();
    (levels, pools_by_level.into_iter().flatten().collect())
}

/// A pool of one seat for each group, and a pool of the other seats for the mass that none took.
fn pools_of(capture: &Capture, seats: u64) -> Vec<Pool> {
    let mut pools: Vec<Pool> = capture
        .groups
        .iter()
        .map(|group| Pool::of(group, 1))
        .collect();

    let other_seats = seats.to_u32() - pools.len().to_u32();
    if other_seats > 0 {
        pools.push(Pool::by_site(capture.left.iter().copied(), other_seats));
    }
    pools
}

/// Phase 2: tries a chain from every group that none has passed through, the earliest levels first.
fn build_chains(
    population: &Population,
    levels: &[Level],
    progress: &dyn Progress,
) -> Result<Vec<Chain>> {
    let mut covered: Vec<Vec<bool>> = levels
        .iter()
        .map(|level| vec![false; level.groups.len()])
        .collect();
    let mut chains = Vec::new();

    for level in 0..levels.len() - 1 {
        for group in 0..levels[level].groups.len() {
            progress.stop_if_asked();
            if covered[level][group] {
                continue;
            }
            let Some(chain) = construct_chain(population, levels, &covered, level, group)? else {
                continue;
            };

            for (level, group) in &chain.links {
                covered[level.to_usize()][group.to_usize()] = true;
            }
            chains.push(chain);
        }
    }
    Ok(chains)
}

/// ConstructChain, from section 5 of the paper: links a group to one of each later level.
///
/// It gives `None` if it runs into an earlier chain, whose seat then serves the first group too.
/// The paper marks that group as covered. We need not, since no later attempt visits it.
fn construct_chain(
    population: &Population,
    levels: &[Level],
    covered: &[Vec<bool>],
    first_level: usize,
    first_group: usize,
) -> Result<Option<Chain>> {
    let mut anchor = &levels[first_level].groups[first_group];
    let mut links = vec![(first_level.to_u32(), first_group.to_u32())];

    for level in first_level + 1..levels.len() {
        let groups = &levels[level].groups;
        let next = successor(population, anchor, groups)?;
        if covered[level][next] {
            return Ok(None);
        }
        links.push((level.to_u32(), next.to_u32()));

        // The anchor moves only when the radius halves, so that the distances along the chain add
        // up to a constant number of radii.
        if 2 * groups[next].radius < anchor.radius {
            anchor = &groups[next];
        }
    }
    Ok(Some(Chain { links }))
}

/// The nearest group that is no wider than the anchor, and the first of equals.
///
/// Capture puts one within twice the anchor's radius. The paper allows any of those.
fn successor(population: &Population, anchor: &Outline, groups: &[Outline]) -> Result<usize> {
    let nearest = groups
        .iter()
        .enumerate()
        .filter(|(_, group)| group.radius <= anchor.radius)
        .map(|(index, group)| (population.distance(anchor.centre, group.centre), index))
        .min();

    match nearest {
        Some((distance, index)) if distance <= 2 * anchor.radius => Ok(index),
        _ => Err(Error::internal("a chain found no group to continue with")),
    }
}
