//! Finds and checks floors. A ball is everybody within some radius of a site. Its floor is its
//! share of a body's seats, rounded down, and the body meets the floor if that many of its seats
//! lie within five radii of the ball's centre.
//!
//! There can be millions of balls, so each pass over them keeps the distances from only one centre
//! at a time.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::Progress;
use crate::sortition::balls::{Balls, REACH_IN_RADII};
use crate::sortition::frame::seats_as_population;
use crate::sortition::settle::Floor;
use crate::sortition::shape::CycleShape;

/// Bounds the memory for missed floors: a pass stops collecting them when their lists of seats add
/// up to this many times the sample.
const MISSED_FLOORS_PER_SEAT: usize = 64;
/// Fewer centres are not worth another thread.
const SMALLEST_TASK: usize = 1_024;

/// The balls with enough people to be owed one of the cycle's seats. A ball is left out if a
/// smaller one with the same centre holds the same people, since that one's floor is stricter.
pub struct OwedBalls {
    /// Balls with the same centre are next to each other, the smallest first.
    pub balls: Vec<Ball>,
}

#[derive(Clone, Copy)]
pub struct Ball {
    pub centre: Site,
    pub radius: u32,
    pub people: u64,
}

pub struct MissedFloors {
    pub by_a_prefix: bool,
    /// The list may be cut short. It is empty only if every prefix and panel meets every floor.
    pub floors: Vec<Floor>,
}

impl OwedBalls {
    pub fn new(population: &Population, all: &Balls, seats: u64) -> Self {
        let mut balls = Vec::new();
        for centre in 0..population.sites().to_u32() {
            let mut people_in_smaller = 0;
            for (level, &radius) in all.radii().iter().enumerate() {
                let people = all.mass(centre, level);
                if people > people_in_smaller && people * seats >= population.total() {
                    balls.push(Ball {
                        centre,
                        radius,
                        people,
                    });
                }
                people_in_smaller = people;
            }
        }
        Self { balls }
    }

    /// The floors that are likeliest to be missed: those where the sample's seats in reach are
    /// fewer than `ratio` times the seats due. The lowest ratio comes first. The list ends when its
    /// floors' seats add up to `floors_per_seat` times the sample.
    pub fn tightest_floors(
        &self,
        population: &Population,
        sample: &[Site],
        ratio: u64,
        floors_per_seat: usize,
        progress: &dyn Progress,
    ) -> Vec<Floor> {
        let seats = sample.len().to_u64();
        let everybody = population.total();
        let order = (0..sample.len().to_u32()).collect();
        let pass = Pass::new(population, sample, order);

        let ranked = pass.rank(&self.balls, progress, |ball, distances| {
            let held = ball.seats_in_reach(distances);
            let held_to_due_in_sixteenths = 16 * held * everybody / (ball.people * seats);
            let is_tight = held_to_due_in_sixteenths / 16 < ratio;

            // The worst body holds all the seats that are out of reach and no others. If even that
            // body is too small to owe the ball a seat, no body can miss the floor.
            let can_be_missed = ball.people * (seats - held) >= everybody;
            (can_be_missed && is_tight).then_some((held_to_due_in_sixteenths, held))
        });
        pass.floors(&ranked, floors_per_seat)
    }

    /// Checks every floor of every prefix and panel.
    pub fn missed_floors(
        &self,
        population: &Population,
        sample: &[Site],
        term_of: &[usize],
        shape: &CycleShape,
        progress: &dyn Progress,
    ) -> MissedFloors {
        let mut by_term: Vec<u32> = (0..sample.len().to_u32()).collect();
        by_term.sort_by_key(|seat| term_of[seat.to_usize()]);
        let pass = Pass::new(population, sample, by_term);

        let ranked = pass.rank(&self.balls, progress, |ball, distances| {
            ball.missed_by(distances, shape, population.total())
        });
        let worst = ranked.first().map(|first| first.rank);
        MissedFloors {
            by_a_prefix: worst == Some(MissedBy::Prefix),
            floors: pass.floors(&ranked, MISSED_FLOORS_PER_SEAT),
        }
    }
}

/// Which kind of body misses a floor. The worse comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum MissedBy {
    Prefix,
    Panel,
}

impl Ball {
    /// A seat this far from the centre counts for the ball.
    pub fn reach(&self) -> u32 {
        REACH_IN_RADII * self.radius
    }

    /// `distances` run from the centre to some seats.
    fn seats_in_reach(&self, distances: &[u32]) -> u64 {
        let reach = self.reach();

        // The count cannot overflow. Leaving out the overflow check lets this loop be vectorised.
        let mut count: u32 = 0;
        for &distance in distances {
            count = count.wrapping_add(u32::from(distance <= reach));
        }
        u64::from(count)
    }

    /// A hash of the seats in reach, by which balls with the same seats are recognised. If two
    /// hashes collide, one floor is left out of this list, and a later check finds it if it is
    /// missed.
    fn fingerprint(&self, distances: &[u32]) -> u64 {
        let reach = self.reach();

        let mut hash: u64 = 0;
        for (&distance, seat) in distances.iter().zip(1..) {
            if distance <= reach {
                hash = (hash.rotate_left(23) ^ seat).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            }
        }
        hash
    }

    /// `distances` run from the centre to all seats, term after term.
    fn missed_by(&self, distances: &[u32], shape: &CycleShape, everybody: u64) -> Option<MissedBy> {
        let is_short = |held: u64, seats: u64| self.people * seats >= (held + 1) * everybody;

        let mut remaining = distances;
        let mut prefix_held = 0;
        let mut prefix_seats = 0;
        let mut missed_by = None;
        for &size in &shape.sizes {
            let (panel, later) = remaining.split_at(size.to_usize());
            remaining = later;

            let held = self.seats_in_reach(panel);
            prefix_held += held;
            prefix_seats += u64::from(size);
            if is_short(prefix_held, prefix_seats) {
                return Some(MissedBy::Prefix);
            }
            if is_short(held, u64::from(size)) {
                missed_by = Some(MissedBy::Panel);
            }
        }
        missed_by
    }
}

/// One pass over the balls, with the seats of a sample in some order.
struct Pass<'a> {
    population: &'a Population,
    order: Vec<u32>,
    /// The seats in that order, as a population of their own.
    members: Population,
}

struct RankedBall<Rank> {
    rank: Rank,
    fingerprint: u64,
    ball: Ball,
}

impl<'a> Pass<'a> {
    fn new(population: &'a Population, sample: &[Site], order: Vec<u32>) -> Self {
        let sites: Vec<Site> = order.iter().map(|seat| sample[seat.to_usize()]).collect();
        Self {
            population,
            order,
            members: seats_as_population(population, &sites),
        }
    }

    /// Sorts the balls by rank, and within a rank by falling number of people. `rank_of` takes a
    /// ball and the distances from its centre to the seats, and returns `None` to leave the ball
    /// out.
    fn rank<Rank: Copy + Ord + Send>(
        &self,
        balls: &[Ball],
        progress: &dyn Progress,
        rank_of: impl Fn(&Ball, &[u32]) -> Option<Rank> + Sync,
    ) -> Vec<RankedBall<Rank>> {
        let by_centre: Vec<&[Ball]> = balls
            .chunk_by(|one, other| one.centre == other.centre)
            .collect();

        let mut ranked: Vec<RankedBall<Rank>> = by_centre
            .into_par_iter()
            .with_min_len(SMALLEST_TASK)
            .map_init(Vec::new, |distances, concentric| {
                progress.stop_if_asked();
                self.distances_to_seats(concentric[0].centre, distances);
                rank_concentric(concentric, distances, &rank_of)
            })
            .flatten_iter()
            .collect();

        ranked.sort_by_key(|ranked| (ranked.rank, Reverse(ranked.ball.people)));
        ranked
    }

    /// Turns balls into floors, in order, until the floors' seats add up to `floors_per_seat` times
    /// the sample. A ball with the same seats as an earlier one is skipped.
    fn floors<Rank>(&self, ranked: &[RankedBall<Rank>], floors_per_seat: usize) -> Vec<Floor> {
        let mut floors = Vec::new();
        let mut seen = BTreeSet::new();
        let mut distances = Vec::new();
        let mut listed = 0;

        for candidate in ranked {
            if !seen.insert(candidate.fingerprint) {
                continue;
            }

            let floor = self.floor_of(&candidate.ball, &mut distances);
            listed += floor.seats.len();
            floors.push(floor);
            if listed >= floors_per_seat * self.order.len() {
                break;
            }
        }
        floors
    }

    fn floor_of(&self, ball: &Ball, distances: &mut Vec<u32>) -> Floor {
        self.distances_to_seats(ball.centre, distances);

        let mut seats = Vec::new();
        for (&seat, &distance) in self.order.iter().zip(distances.iter()) {
            if distance <= ball.reach() {
                seats.push(seat);
            }
        }
        seats.sort_unstable();

        Floor {
            seats,
            people: ball.people,
        }
    }

    fn distances_to_seats(&self, centre: Site, distances: &mut Vec<u32>) {
        let centre = self.population.point_of(centre);
        self.members.distances_from_point(&centre, distances);
    }
}

/// Ranks some balls with one centre, from which `distances` run to the seats.
fn rank_concentric<Rank>(
    balls: &[Ball],
    distances: &[u32],
    rank_of: impl Fn(&Ball, &[u32]) -> Option<Rank>,
) -> Vec<RankedBall<Rank>> {
    let mut ranked = Vec::new();
    for ball in balls {
        if let Some(rank) = rank_of(ball, distances) {
            ranked.push(RankedBall {
                rank,
                fingerprint: ball.fingerprint(distances),
                ball: *ball,
            });
        }
    }
    ranked
}
