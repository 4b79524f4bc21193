//! The ladder: orders a captured sample so that every prefix, of any length, meets every floor.

use super::demands::{Ball, Demands};
use crate::error::{Error, Result};
use crate::population::{Population, Site};

/// A ball that the whole cycle still owes a seat.
#[derive(Clone, Copy)]
struct Needy {
    ball: Ball,
    /// The seats placed so far that count for it, plus one.
    next_seat: u64,
}

/// The seats of `sample`, which has one member from each captured group, in the order in which to place them.
pub fn order(population: &Population, demands: &Demands, sample: &[Site]) -> Result<Vec<usize>> {
    let mut needy: Vec<Needy> = demands
        .balls
        .iter()
        .map(|&ball| Needy { ball, next_seat: 1 })
        .collect();
    needy.sort_by_key(|needy| needy.ball.radius);
    let (mut order, mut unused): (Vec<usize>, Vec<usize>) =
        (Vec::new(), (0..sample.len()).collect());
    let mut distances = Vec::new();
    while let Some(mut ball) = neediest(needy.iter()) {
        loop {
            population.distances_from(ball.centre, &mut distances);
            let smaller = needy
                .iter()
                .take_while(|other| other.ball.radius < ball.radius);
            let meeting = smaller.filter(|other| {
                distances[other.ball.centre as usize] <= ball.radius + other.ball.radius
            });
            let Some(next) = neediest(meeting) else { break };
            ball = next;
        }
        let nearest = unused
            .iter()
            .enumerate()
            .map(|(place, &seat)| (distances[sample[seat] as usize], place))
            .min();
        let Some((_, place)) = nearest.filter(|&(distance, _)| distance <= 3 * ball.radius) else {
            return Err(Error::internal(
                "the ladder found no seat near a ball that is owed one",
            ));
        };
        let seat = unused.remove(place);
        order.push(seat);
        population.distances_from(sample[seat], &mut distances);
        needy.retain_mut(|Needy { ball, next_seat }| {
            *next_seat += u64::from(distances[ball.centre as usize] <= ball.reach());
            ball.people * sample.len() as u64 >= *next_seat * population.total()
        });
    }
    order.extend(unused);
    Ok(order)
}

/// The first of the balls that would have the most people for each seat, with one seat more.
fn neediest<'a>(balls: impl Iterator<Item = &'a Needy>) -> Option<Ball> {
    let needier = |best: &'a Needy, other: &'a Needy| {
        if other.ball.people * best.next_seat > best.ball.people * other.next_seat {
            other
        } else {
            best
        }
    };
    balls.reduce(needier).map(|needy| needy.ball)
}
