//! The ladder: orders a captured sample so that every prefix, of any length, meets every floor.
//!
//! `docs/methods.md` proves that it does, in the words used here.

use super::floors::{Ball, OwedBalls};
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::population::{Population, Site};
use crate::sortition::Progress;

/// The seats of `sample`, which has one member from each captured group, in the order in which to
/// place them.
pub fn order(
    population: &Population,
    owed: &OwedBalls,
    sample: &[Site],
    progress: &dyn Progress,
) -> Result<Vec<usize>> {
    let mut needy: Vec<NeedyBall> = owed
        .balls
        .iter()
        .map(|&ball| NeedyBall { ball, next_seat: 1 })
        .collect();
    needy.sort_by_key(|needy| needy.ball.radius);

    let seats = sample.len().to_u64();
    let mut order = Vec::new();
    let mut unused: Vec<usize> = (0..sample.len()).collect();
    let mut distances = Vec::new();

    while let Some(start) = neediest(needy.iter()) {
        progress.stop_if_asked();
        let last = descend(population, &needy, start, &mut distances);
        let place = nearest_unused(&last, &distances, sample, &unused)?;
        let seat = unused.remove(place);
        order.push(seat);

        // The seat counts for every ball that it is in reach of, and some are then owed no more.
        population.distances_from(sample[seat], &mut distances);
        needy.retain_mut(|NeedyBall { ball, next_seat }| {
            *next_seat += u64::from(distances[ball.centre.to_usize()] <= ball.reach());
            ball.people * seats >= *next_seat * population.total()
        });
    }

    order.extend(unused);
    Ok(order)
}

/// A ball that the whole cycle still owes a seat. Its need is its people divided by `next_seat`.
struct NeedyBall {
    ball: Ball,
    /// One more than the seats placed so far that count for it.
    next_seat: u64,
}

/// Steps to the neediest smaller ball that touches this one, for as long as there is one.
///
/// `needy` is ordered by radius. `distances` is left with those from the last ball's centre.
fn descend(
    population: &Population,
    needy: &[NeedyBall],
    mut ball: Ball,
    distances: &mut Vec<u32>,
) -> Ball {
    loop {
        population.distances_from(ball.centre, distances);
        let smaller = needy
            .iter()
            .take_while(|other| other.ball.radius < ball.radius);
        let touching = smaller.filter(|other| {
            distances[other.ball.centre.to_usize()] <= ball.radius + other.ball.radius
        });

        match neediest(touching) {
            Some(next) => ball = next,
            None => return ball,
        }
    }
}

/// The place in `unused` of the seat nearest to a needy ball's centre, from which `distances` run.
/// Capture leaves one within three radii.
fn nearest_unused(
    ball: &Ball,
    distances: &[u32],
    sample: &[Site],
    unused: &[usize],
) -> Result<usize> {
    let nearest = unused
        .iter()
        .enumerate()
        .map(|(place, &seat)| (distances[sample[seat].to_usize()], place))
        .min();

    match nearest {
        Some((distance, place)) if distance <= 3 * ball.radius => Ok(place),
        _ => Err(Error::internal(
            "the ladder found no seat near a ball that is owed one",
        )),
    }
}

/// The first of the balls with the greatest need.
fn neediest<'a>(mut balls: impl Iterator<Item = &'a NeedyBall>) -> Option<Ball> {
    let mut best = balls.next()?;
    for other in balls {
        if other.ball.people * best.next_seat > best.ball.people * other.next_seat {
            best = other;
        }
    }
    Some(best.ball)
}
