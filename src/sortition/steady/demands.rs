//! The floors: a body owes each ball its share of the seats, rounded down, within five radii of the ball's centre.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::population::{Population, Site};
use crate::sortition::Balls;
use crate::sortition::recipe::{Cycle, as_population};
use crate::sortition::settle::Floor;

/// One check looks into this many unmet floors at most, of prefixes before those of panels.
const MOST_REPORTED: usize = 4_096;

/// The balls whose floors can fail and do not follow from others, site after site.
pub struct Demands {
    pub balls: Vec<Ball>,
}

#[derive(Clone, Copy)]
pub struct Ball {
    pub centre: Site,
    pub radius: u32,
    pub people: u64,
}

pub struct Unmet {
    pub in_a_prefix: bool,
    /// Empty only if all floors of prefixes and panels are met.
    pub floors: Vec<Floor>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Failure {
    Prefix,
    Panel,
}

impl Ball {
    /// A seat this far from the centre counts for the ball.
    pub fn reach(&self) -> u32 {
        5 * self.radius
    }
}

impl Demands {
    pub fn new(population: &Population, all: &Balls, seats: u64) -> Self {
        let mut balls = Vec::new();
        for centre in 0..population.sites() as Site {
            let mut smaller = 0;
            for (level, &radius) in all.radii().iter().enumerate() {
                let ball = Ball { centre, radius, people: all.mass(centre, level) };
                if ball.people > smaller
                    && ball.people * seats >= population.total()
                    && ball.reach() < population.diameter()
                {
                    balls.push(ball);
                }
                smaller = ball.people;
            }
        }
        Self { balls }
    }

    /// Checks every floor of every prefix and panel, holding one site's distances at a time.
    pub fn unmet(&self, population: &Population, sample: &[Site], term_of: &[usize], cycle: &Cycle) -> Unmet {
        let mut order: Vec<u32> = (0..sample.len() as u32).collect();
        order.sort_by_key(|&seat| term_of[seat as usize]);
        let members = as_population(population, order.iter().map(|&seat| sample[seat as usize]));
        let check = |distances: &mut Vec<u32>, balls: &[Ball]| -> Vec<(Failure, Ball)> {
            members.distances_from_point(&population.point_of(balls[0].centre), distances);
            let failed = |ball: &Ball| Some((failure(ball, distances, cycle, population.total())?, *ball));
            balls.iter().filter_map(failed).collect()
        };
        let by_centre: Vec<&[Ball]> = self.balls.chunk_by(|one, other| one.centre == other.centre).collect();
        let mut failed: Vec<_> =
            by_centre.into_par_iter().with_min_len(1_024).map_init(Vec::new, check).flatten_iter().collect();
        failed.sort_by_key(|&(failure, ball)| (failure, ball.radius));
        let (mut floors, mut distances) = (BTreeMap::new(), Vec::new());
        // Evenly spread, since neighbours in the list tend to ask for the same.
        for (_, ball) in failed.iter().step_by(failed.len().div_ceil(MOST_REPORTED).max(1)) {
            members.distances_from_point(&population.point_of(ball.centre), &mut distances);
            let near = order.iter().zip(&distances).filter(|&(_, &distance)| distance <= ball.reach());
            let mut seats: Vec<u32> = near.map(|(&seat, _)| seat).collect();
            seats.sort_unstable();
            let people = floors.entry(seats).or_insert(0);
            *people = ball.people.max(*people);
        }
        Unmet {
            in_a_prefix: failed.first().is_some_and(|&(failure, _)| failure == Failure::Prefix),
            floors: floors.into_iter().map(|(seats, people)| Floor { seats, people }).collect(),
        }
    }
}

/// `distances` run from the ball's centre to the seats, term after term.
fn failure(ball: &Ball, mut distances: &[u32], cycle: &Cycle, everybody: u64) -> Option<Failure> {
    let is_short = |held: u64, seats: u64| ball.people * seats >= (held + 1) * everybody;
    let (mut held_so_far, mut seats_so_far, mut failure) = (0, 0, None);
    let reach = ball.reach();
    for &size in &cycle.sizes {
        let (panel, later) = distances.split_at(size as usize);
        // A panel is far too small to wrap, and without the check this vectorises.
        let held = panel.iter().fold(0_u32, |held, &distance| held.wrapping_add(u32::from(distance <= reach))).into();
        (distances, held_so_far, seats_so_far) = (later, held_so_far + held, seats_so_far + u64::from(size));
        if is_short(held_so_far, seats_so_far) {
            return Some(Failure::Prefix);
        }
        if is_short(held, size.into()) {
            failure = Some(Failure::Panel);
        }
    }
    failure
}
