//! The floors: a body owes each ball its share of the seats, rounded down, within five radii of the ball's centre.
//!
//! There can be millions, so they are checked in passes that hold one site's distances at a time.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::population::{Population, Site};
use crate::sortition::Balls;
use crate::sortition::recipe::{Cycle, as_population};
use crate::sortition::settle::Floor;

/// The floors from one pass may list each seat this many times on average.
const UNMET_PER_SEAT: usize = 64;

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

    fn count(&self, distances: &[u32]) -> u64 {
        let reach = self.reach();
        // There are far too few seats to wrap, and without the check this vectorises.
        distances
            .iter()
            .fold(0_u32, |count, &distance| {
                count.wrapping_add(u32::from(distance <= reach))
            })
            .into()
    }

    /// Almost surely the same only for the same set of seats. A collision would merely delay a floor.
    fn fingerprint(&self, distances: &[u32]) -> u64 {
        let mix = |print: u64, seat: u64| {
            (print.rotate_left(23) ^ seat).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        distances
            .iter()
            .zip(1..)
            .filter(|&(&distance, _)| distance <= self.reach())
            .map(|(_, seat)| seat)
            .fold(0, mix)
    }
}

impl Demands {
    pub fn new(population: &Population, all: &Balls, seats: u64) -> Self {
        let mut balls = Vec::new();
        for centre in 0..population.sites() as Site {
            let mut smaller = 0;
            for (level, &radius) in all.radii().iter().enumerate() {
                let ball = Ball {
                    centre,
                    radius,
                    people: all.mass(centre, level),
                };
                if ball.people > smaller && ball.people * seats >= population.total() {
                    balls.push(ball);
                }
                smaller = ball.people;
            }
        }
        Self { balls }
    }

    /// The floors for which the whole sample has under `plenty` times the seats owed, the tightest first, listing
    /// each seat no more than `per_seat` times on average.
    pub fn tight(
        &self,
        population: &Population,
        sample: &[Site],
        plenty: u64,
        per_seat: usize,
    ) -> Vec<Floor> {
        let (seats, everybody) = (sample.len() as u64, population.total());
        let tightness = |ball: &Ball, distances: &[u32]| {
            let count = ball.count(distances);
            let sixteenths = 16 * count * everybody / (ball.people * seats);
            let can_fail = ball.people * (seats - count) >= everybody;
            (can_fail && sixteenths / 16 < plenty).then_some((sixteenths, count))
        };
        let order: Vec<u32> = (0..sample.len() as u32).collect();
        self.select(population, sample, &order, per_seat, tightness)
            .1
    }

    /// Checks every floor of every prefix and panel.
    pub fn unmet(
        &self,
        population: &Population,
        sample: &[Site],
        term_of: &[usize],
        cycle: &Cycle,
    ) -> Unmet {
        let mut order: Vec<u32> = (0..sample.len() as u32).collect();
        order.sort_by_key(|&seat| term_of[seat as usize]);
        let failed =
            |ball: &Ball, distances: &[u32]| failure(ball, distances, cycle, population.total());
        let (worst, floors) = self.select(population, sample, &order, UNMET_PER_SEAT, failed);
        Unmet {
            in_a_prefix: worst == Some(Failure::Prefix),
            floors,
        }
    }

    /// The least rank, and the floors of the balls that get one, by rank and without repeats. `rank` sees a ball's
    /// distances to the seats in `order`.
    fn select<Rank: Copy + Ord + Send>(
        &self,
        population: &Population,
        sample: &[Site],
        order: &[u32],
        per_seat: usize,
        rank: impl Fn(&Ball, &[u32]) -> Option<Rank> + Sync,
    ) -> (Option<Rank>, Vec<Floor>) {
        let members = as_population(population, order.iter().map(|&seat| sample[seat as usize]));
        let rank_all = |distances: &mut Vec<u32>, balls: &[Ball]| -> Vec<(Rank, u64, Ball)> {
            members.distances_from_point(&population.point_of(balls[0].centre), distances);
            balls
                .iter()
                .filter_map(|ball| {
                    Some((rank(ball, distances)?, ball.fingerprint(distances), *ball))
                })
                .collect()
        };
        let by_centre: Vec<&[Ball]> = self
            .balls
            .chunk_by(|one, other| one.centre == other.centre)
            .collect();
        let mut ranked: Vec<_> = by_centre
            .into_par_iter()
            .with_min_len(1_024)
            .map_init(Vec::new, rank_all)
            .flatten_iter()
            .collect();
        ranked.sort_by_key(|&(rank, _, ball)| (rank, Reverse(ball.people)));
        let (mut floors, mut seen, mut distances, mut listed) =
            (Vec::new(), BTreeSet::new(), Vec::new(), 0);
        for (_, _, ball) in ranked
            .iter()
            .filter(|&&(_, fingerprint, _)| seen.insert(fingerprint))
        {
            members.distances_from_point(&population.point_of(ball.centre), &mut distances);
            let near = order
                .iter()
                .zip(&distances)
                .filter(|&(_, &distance)| distance <= ball.reach());
            let mut seats: Vec<u32> = near.map(|(&seat, _)| seat).collect();
            seats.sort_unstable();
            listed += seats.len();
            floors.push(Floor {
                seats,
                people: ball.people,
            });
            if listed >= per_seat * sample.len() {
                break;
            }
        }
        (ranked.first().map(|&(rank, ..)| rank), floors)
    }
}

/// `distances` run from the ball's centre to the seats, term after term.
fn failure(ball: &Ball, mut distances: &[u32], cycle: &Cycle, everybody: u64) -> Option<Failure> {
    let is_short = |held: u64, seats: u64| ball.people * seats >= (held + 1) * everybody;
    let (mut held_so_far, mut seats_so_far, mut failure) = (0, 0, None);
    for &size in &cycle.sizes {
        let (panel, later) = distances.split_at(size as usize);
        let held = ball.count(panel);
        (distances, held_so_far, seats_so_far) =
            (later, held_so_far + held, seats_so_far + u64::from(size));
        if is_short(held_so_far, seats_so_far) {
            return Some(Failure::Prefix);
        }
        if is_short(held, size.into()) {
            failure = Some(Failure::Panel);
        }
    }
    failure
}
