//! Greedy capture: cuts the population into groups of one seat's mass, the tightest first.

mod centres;
mod free;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::centres::Centres;
use self::free::FreeMass;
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
pub fn capture(
    population: &Population,
    seats: u64,
    variant: Variant,
    progress: &dyn Progress,
) -> Capture {
    let mut free = FreeMass::new(population, seats);
    let mut centres = Centres::new(population, &free);
    let mut groups = Vec::new();
    progress.report("capture", 0, seats);
    while let Some((radius, centre)) = centres.first() {
        free.absorb_inside(radius);
        if !free.holds_a_seat() {
            break;
        }
        if centres.sharpen(&free) {
            continue;
        }
        groups.push(Group {
            centre,
            radius,
            shares: free.take(centre, radius),
        });
        if variant == Variant::Absorbing {
            free.keep_growing(centre);
        }
        progress.report("capture", groups.len() as u64, seats);
    }
    progress.report("capture", seats, seats);
    Capture {
        groups,
        left: free.into_left(),
    }
}
