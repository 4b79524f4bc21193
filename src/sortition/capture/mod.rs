//! Greedy capture: cuts the population into groups of one seat's mass, the tightest first.
//!
//! So that all masses are whole, a person weighs the number of seats, and a seat weighs the number
//! of people. A site may be split between groups.

mod centres;
mod free;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::centres::CentreQueue;
use self::free::FreeMass;
use super::Progress;
use super::progress::Unreported;
use crate::convert::Convert;
use crate::population::{Population, Site};

/// Repeatedly makes a group of the smallest ball around a site that holds a seat's free mass. Of
/// equal balls it takes the one with the first centre.
pub fn capture(
    population: &Population,
    seats: u64,
    variant: Variant,
    progress: &dyn Progress,
) -> Capture {
    let mut free = FreeMass::new(population, seats);
    let mut centres = CentreQueue::new(population, &free);
    let mut groups = Vec::new();

    progress.report("capture", 0, seats);
    while let Some((radius, centre)) = centres.first() {
        progress.stop_if_asked();
        free.absorb_inside(radius);
        if !free.holds_a_seat() {
            break;
        }

        // The radius may be only a lower bound. If so, sharpening may put another centre first.
        if centres.sharpen(&free, progress) {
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
        progress.report("capture", groups.len().to_u64(), seats);
    }
    progress.report("capture", seats, seats);

    Capture {
        groups,
        left: free.into_left(),
    }
}

/// ModifiedGreedyCapture, from section 4.1 of the paper, for people who are not yet in any group.
/// `nested` has the form that captures whole groups.
///
/// We depart from the paper in two ways. A group takes exactly one seat's mass, and not all that
/// its ball holds. And at one radius, new groups form before finished balls absorb anything, which
/// matters because categories make ties common.
pub fn modified_greedy_capture(
    population: &Population,
    seats: u64,
    progress: &dyn Progress,
) -> Capture {
    capture(population, seats, Variant::Absorbing, progress)
}

/// Runs `capture_for` on several numbers of seats in parallel, and reports how many are done.
pub fn capture_each<T: Send>(
    seat_counts: &[u64],
    progress: &dyn Progress,
    capture_for: impl Fn(u64, &dyn Progress) -> T + Sync,
) -> Vec<T> {
    let total = seat_counts.len().to_u64();
    let done = AtomicU64::new(0);

    progress.report("capture", 0, total);
    seat_counts
        .par_iter()
        .with_max_len(1)
        .map(|&seats| {
            let captured = capture_for(seats, &Unreported(progress));
            progress.report("capture", done.fetch_add(1, Ordering::Relaxed) + 1, total);
            captured
        })
        .collect()
}

/// What becomes of a ball once it has made its group.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    /// It stops. Every seat gets a group, and no mass is left.
    Plain,
    /// It keeps growing, and the mass strictly inside it joins no later group.
    Absorbing,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capture {
    /// In the order made, so radii never fall.
    pub groups: Vec<Group>,
    /// By site, the mass that no group took.
    pub left: Vec<u64>,
}

/// One seat's mass, all within `radius` of `centre`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub centre: Site,
    pub radius: u32,
    /// The mass taken from each site, nearest first and then by site.
    pub shares: Vec<(Site, u64)>,
}
