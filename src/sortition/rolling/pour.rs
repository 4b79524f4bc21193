//! Fills the reservoir: in today's proportions, tilted towards the groups that it is short of.

use std::mem;

use super::SEAT;
use super::content::Content;
use super::flight;
use super::layout::{Group, Layout};
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::urn::{holder, running_totals};
use crate::sortition::{Progress, Stream};

/// A shortfall of this much tilts nothing. So rounding alone never does.
const TOLERANCE: i64 = SEAT / 16;

/// However far a group is ahead, the pour aims to give it this part of its share.
const LEAST_PART: i64 = 8;

/// How often the weights are fitted to each column in turn.
const SWEEPS: usize = 3;

/// What tilted weights add up to.
const WHOLE_WEIGHT: u128 = 1 << 56;
/// The bits after the point in a factor for weights.
const FACTOR_BITS: u32 = 32;

/// Beyond this many sites, small masses are gathered into about as many lumps before they fly.
const LUMPS: usize = 8_192;
const LARGEST_LUMP: i64 = SEAT / 16;

/// Brings the reservoir up to its depth.
pub fn refill(
    content: &mut Content,
    layout: &Layout,
    stream: &mut Stream,
    progress: &dyn Progress,
) {
    // After a large panel the depth sinks slowly, so that every term pours something.
    let lowered = content
        .depth
        .saturating_sub(u64::from(layout.seats).div_ceil(2));
    content.depth = layout.depth_needed().max(lowered);

    let held: i64 = content.masses(layout).map(|(_, mass)| mass).sum();
    let amount = content.depth.to_i64() * SEAT - held;
    if amount <= 0 {
        return;
    }

    let shortfalls = shortfalls(content, layout);
    if shortfalls.iter().all(|&shortfall| shortfall == 0) {
        in_proportion(content, layout, amount, stream, progress);
    } else {
        let weights = tilted_weights(layout, amount, &shortfalls, progress);
        pour(content, layout, &weights, amount, stream, progress);
    }
}

/// Gives everybody the same part of `amount`, on average.
pub fn in_proportion(
    content: &mut Content,
    layout: &Layout,
    amount: i64,
    stream: &mut Stream,
    progress: &dyn Progress,
) {
    let people = layout.population.people();
    pour(content, layout, people, amount, stream, progress);
}

/// By group, what it should get beyond its share of the pour.
///
/// What a group holds in the reservoir and what it is ahead add up to its share of the reservoir and
/// its surplus. A term keeps that so. Refusals, a changed register and lumps do not.
fn shortfalls(content: &Content, layout: &Layout) -> Vec<i64> {
    let mut shortfalls = layout.by_group(content.masses(layout));
    for (at, group) in layout.groups.iter().enumerate() {
        let standing = content.standings[at];
        shortfalls[at] =
            standing.surplus - standing.capped_gap(layout.due(group.people)) - shortfalls[at];
    }

    for column in &layout.columns {
        let sum: i64 = shortfalls[column.clone()].iter().sum();
        for at in column.clone() {
            let group = &layout.groups[at];
            let shortfall = shortfalls[at] - layout.share(sum, group.people);

            // The flight moves up to a seat in or out of a group whose total it does not hold.
            let tolerance = if group.total.is_some() {
                TOLERANCE
            } else {
                SEAT
            };
            shortfalls[at] = shortfall - shortfall.clamp(-tolerance, tolerance);
        }
    }
    shortfalls
}

/// By site. They are raked: scaled to fit one column after another.
fn tilted_weights(
    layout: &Layout,
    amount: i64,
    shortfalls: &[i64],
    progress: &dyn Progress,
) -> Vec<u64> {
    // The share is scaled up first, so that one person among billions still has some.
    let everybody = u128::from(layout.population.total());
    let weight_of = |people: u64| u128::from(people) * (WHOLE_WEIGHT / everybody);
    let weight_of_mass = WHOLE_WEIGHT.to_i64() / amount;

    let aim = |(group, &shortfall): (&Group, &i64)| {
        let share = weight_of(group.people).to_i64();
        let extra = shortfall.clamp(-amount, amount) * weight_of_mass;
        u128::from((share + extra).max(share / LEAST_PART).to_u64())
    };
    let aims: Vec<u128> = layout.groups.iter().zip(shortfalls).map(aim).collect();

    let people = layout.population.people().iter();
    let mut weights: Vec<u64> = people.map(|&people| weight_of(people).to_u64()).collect();
    for _ in 0..SWEEPS {
        for (groups, of_site) in layout.columns_by_site() {
            progress.stop_if_asked();
            fit(&mut weights, of_site, &aims[groups]);
        }
    }
    weights
}

/// Scales the weights so that the groups of one column stand to one another as their aims do.
fn fit(weights: &mut [u64], of_site: &[u32], aims: &[u128]) {
    let mut sums = vec![0; aims.len()];
    for (&weight, value) in weights.iter().zip(of_site) {
        sums[value.to_usize()] += weight;
    }

    let all_aims = aims.iter().sum::<u128>().max(1);
    let factor = |(aim, sum): (&u128, u64)| {
        ((aim * WHOLE_WEIGHT / all_aims) << FACTOR_BITS) / u128::from(sum.max(1))
    };
    let factors: Vec<u128> = aims.iter().zip(sums).map(factor).collect();

    for (weight, value) in weights.iter_mut().zip(of_site) {
        let scaled = (u128::from(*weight) * factors[value.to_usize()]) >> FACTOR_BITS;
        *weight = scaled.to_u64().max(1);
    }
}

/// Shares `amount` out by weight. What falls to a block stays there, and the rest flies.
fn pour(
    content: &mut Content,
    layout: &Layout,
    weights: &[u64],
    amount: i64,
    stream: &mut Stream,
    progress: &dyn Progress,
) {
    let mut loose = Vec::new();
    for (site, mass) in shares(&layout.tour.order, weights, amount, stream) {
        match layout.blocks.of(site) {
            Some(block) => content.block_masses[block] += mass,
            None => loose.push((site, mass)),
        }
    }
    take_turns(content, layout, weights, stream);

    if loose.len() > LUMPS {
        let lump = (amount / LUMPS.to_i64()).clamp(1, LARGEST_LUMP);
        gather(&mut loose, lump, stream);
    }

    let left_over = mem::take(&mut content.fractions);
    let mut flying = Vec::new();
    for (site, poured) in loose {
        let mass = poured + left_over.get(&site).unwrap_or(&0);
        content.make_ready(site, mass / SEAT);
        if mass % SEAT > 0 {
            flying.push((site, mass % SEAT));
        }
    }

    for (site, mass) in flight::fly(layout, &flying, stream, progress) {
        content.add(layout, site, mass);
    }
}

/// Each whole seat in a block goes to one of its sites, drawn by weight.
fn take_turns(content: &mut Content, layout: &Layout, weights: &[u64], stream: &mut Stream) {
    for (block, sites) in layout.blocks.list.iter().enumerate() {
        let ends = running_totals(sites.iter().map(|site| weights[site.to_usize()]));
        let total = ends.last().copied().unwrap_or(0);

        while content.block_masses[block] >= SEAT {
            content.block_masses[block] -= SEAT;
            content.make_ready(sites[holder(&ends, stream.below(total))], 1);
        }
    }
}

/// Makes each mass a whole number of lumps, by a systematic sample that keeps it on average.
fn gather(masses: &mut [(Site, i64)], lump: i64, stream: &mut Stream) {
    let mut carried = stream.below(lump.to_u64()).to_i64();
    for (_, mass) in masses {
        carried += *mass;
        *mass = carried - carried % lump;
        carried %= lump;
    }
}

/// Whole masses that add up to `amount`. Each is on average in exact proportion to its weight.
fn shares(order: &[Site], weights: &[u64], amount: i64, stream: &mut Stream) -> Vec<(Site, i64)> {
    let total: u64 = weights.iter().sum();
    let mut carried = u128::from(stream.below(total));

    let share = |&site: &Site| {
        carried += u128::from(weights[site.to_usize()]) * u128::from(amount.to_u64());
        let mass = carried / u128::from(total);
        carried -= mass * u128::from(total);
        (site, mass.to_i64())
    };
    order.iter().map(share).collect()
}
