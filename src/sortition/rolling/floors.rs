//! Floors: where a ball of people is owed some seats of the panel, that many should lie near it.
//!
//! They keep reach low, but the choice only weighs them, so they prove nothing. Balls are found on a
//! sample of the people, so their cost does not grow with the register.

use std::collections::BTreeMap;

use super::layout::Layout;
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::Progress;
use crate::sortition::urn::{holder, running_totals};

/// The sample has this many people for each seat.
const SAMPLED_A_SEAT: usize = 16;
/// One in this many of them is a centre.
const CENTRE_SPACING: usize = 2;
/// A ball has a floor at each of these multiples of its radius, so a wide miss costs more.
const REACHES: [u32; 2] = [3, 5];
/// A floor is left out if those in its reach are due this many seats more than it asks for.
const SLACK: usize = 4;
/// Floors cost the square of the seats. Larger panels have only their neighbourhoods.
const MOST_SEATS: u32 = 500;

/// By centre: pairs of a distance, and the seats that should lie within it.
pub struct Floors(BTreeMap<Site, Vec<(u32, usize)>>);

impl Floors {
    pub fn new(layout: &Layout, progress: &dyn Progress) -> Self {
        let mut by_centre = BTreeMap::new();
        if layout.seats > MOST_SEATS {
            return Self(by_centre);
        }

        let sample = sample_along_tour(layout);
        let columns = layout.population.columns_of_sites(&sample);
        let mut distances = Vec::new();

        for &centre in sample.iter().step_by(CENTRE_SPACING) {
            progress.stop_if_asked();
            by_centre.entry(centre).or_insert_with(|| {
                columns.distances_from(&layout.population.point_of(centre), &mut distances);
                distances.sort_unstable();
                tight_floors(&distances)
            });
        }

        by_centre.retain(|_, floors| !floors.is_empty());
        Self(by_centre)
    }

    /// Each distinct set of places in `sites` that a floor takes its seats from, and their number.
    pub fn among(&self, layout: &Layout, sites: &[Site]) -> Vec<(Vec<usize>, usize)> {
        let columns = layout.population.columns_of_sites(sites);
        let mut distances = Vec::new();
        let mut seats_by_set: BTreeMap<Vec<usize>, usize> = BTreeMap::new();

        for (&centre, floors) in &self.0 {
            columns.distances_from(&layout.population.point_of(centre), &mut distances);
            for &(reach, seats) in floors {
                let within = (0..sites.len()).filter(|&at| distances[at] <= reach);
                let highest = seats_by_set.entry(within.collect()).or_default();
                *highest = seats.max(*highest);
            }
        }
        seats_by_set.into_iter().collect()
    }
}

/// The sites of evenly spaced people.
fn sample_along_tour(layout: &Layout) -> Vec<Site> {
    let order = &layout.tour.order;
    let ends = running_totals(order.iter().map(|&site| layout.people_on(site)));

    let size = u64::from(layout.seats) * SAMPLED_A_SEAT.to_u64();
    let place = |nth: u64| (2 * nth + 1) * layout.population.total() / (2 * size);
    (0..size)
        .map(|nth| order[holder(&ends, place(nth))])
        .collect()
}

/// The floors around one centre that a panel might well miss, since few others live in their reach.
///
/// `distances` are those to the sample, in ascending order. A site's own seats need no floor.
fn tight_floors(distances: &[u32]) -> Vec<(u32, usize)> {
    let radii = distances
        .iter()
        .skip(SAMPLED_A_SEAT - 1)
        .step_by(SAMPLED_A_SEAT);

    let mut floors = Vec::new();
    for (seats, &radius) in (1..).zip(radii).filter(|&(_, &radius)| radius > 0) {
        for reach in REACHES.map(|multiple| multiple * radius) {
            let in_reach = distances.partition_point(|&distance| distance <= reach);
            let is_tight = in_reach < (seats + SLACK) * SAMPLED_A_SEAT;
            if is_tight && in_reach < distances.len() {
                floors.push((reach, seats));
            }
        }
    }
    floors
}
