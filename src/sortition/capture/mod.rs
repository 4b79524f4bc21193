//! Greedy capture: cuts the population into groups of one seat's mass, the tightest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::{Deserialize, Serialize};

use super::Progress;
use crate::population::{Population, Site};

/// One seat's mass, all within `radius` of `centre`. A person weighs the number of seats, a seat the number of people.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub centre: Site,
    pub radius: u32,
    /// The mass taken from each site, nearest first and then by site.
    pub shares: Vec<(Site, u64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// Every seat gets a group, and no mass is left.
    Plain,
    /// Finished balls keep growing, and mass strictly inside one joins no later group.
    Absorbing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capture {
    /// In the order made, so radii never fall.
    pub groups: Vec<Group>,
    /// By site, the mass that no group took.
    pub left: Vec<u64>,
}

/// Repeatedly takes the smallest ball around a site that holds a seat's free mass; of equals, the first centre.
pub fn capture(population: &Population, seats: u64, variant: Variant, progress: &dyn Progress) -> Capture {
    let unit = population.total();
    let mut left: Vec<u64> = population.people().iter().map(|people| people * seats).collect();
    let mut heap: BinaryHeap<_> = (0..population.sites() as Site).map(|site| Reverse((0, site))).collect();
    let mut near = vec![u32::MAX; left.len()];
    let (mut groups, mut row) = (Vec::new(), Vec::new());
    while let Some(Reverse((radius, centre))) = heap.pop().filter(|_| (groups.len() as u64) < seats && unit > 0) {
        population.distances_from(centre, &mut row);
        let free = (0..left.len()).filter(|&s| left[s] > 0 && (variant == Variant::Plain || near[s] >= radius));
        let mut order: Vec<(u32, Site)> = free.map(|s| (row[s], s as Site)).collect();
        order.sort_unstable();
        let (mut need, mut shares, mut reached) = (unit, Vec::new(), 0);
        for (distance, site) in order {
            if need > 0 {
                shares.push((site, need.min(left[site as usize])));
                (need, reached) = (need.saturating_sub(left[site as usize]), distance);
            }
        }
        if need > 0 {
            break;
        }
        if reached == radius {
            shares.iter().for_each(|&(site, mass)| left[site as usize] -= mass);
            near.iter_mut().zip(&row).for_each(|(near, &distance)| *near = distance.min(*near));
            groups.push(Group { centre, radius, shares });
            progress.report("capture", groups.len() as u64, seats);
        }
        heap.push(Reverse((reached, centre)));
    }
    Capture { groups, left }
}
