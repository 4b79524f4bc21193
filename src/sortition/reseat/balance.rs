//! Makes a term's redraws offset one another, without changing any seat's probabilities.
//!
//! Each seat is drawn once for each of several candidate panels. A seat's outcomes are then exchanged between the
//! candidates so that all of them mirror the population well, and one candidate is picked by lot. However a seat's
//! outcomes were rearranged, each is as likely as any other to be the one picked.

use crate::population::{Population, Site};
use crate::sortition::Stream;
use crate::sortition::calling::Tally;

const CANDIDATES: usize = 64;
const PASSES: usize = 3;

/// One seat's site in each candidate panel.
pub(super) type Outcomes = [Site; CANDIDATES];

pub(super) fn choose(
    today: &Population,
    mut seats: Vec<Outcomes>,
    stream: &mut Stream,
) -> Vec<Site> {
    let panel = |seats: &[Outcomes], candidate: usize| {
        seats.iter().map(|seat| seat[candidate]).collect::<Vec<_>>()
    };
    if !today.categories().is_empty() {
        let mut tallies: Vec<_> = (0..CANDIDATES)
            .map(|index| Tally::new(today, &panel(&seats, index)))
            .collect();
        for _ in 0..PASSES {
            for outcomes in &mut seats {
                exchange(outcomes, &mut tallies);
            }
        }
    }
    panel(&seats, stream.below(CANDIDATES as u64) as usize)
}

/// Makes, pair by pair, every exchange of one seat's outcomes that lowers the two candidates' cost.
fn exchange(outcomes: &mut Outcomes, tallies: &mut [Tally]) {
    for a in 0..CANDIDATES {
        for b in a + 1..CANDIDATES {
            let (x, y) = (outcomes[a], outcomes[b]);
            if x != y && tallies[a].cost_of_move(x, y) + tallies[b].cost_of_move(y, x) < 0 {
                tallies[a].move_seat(x, y);
                tallies[b].move_seat(y, x);
                outcomes.swap(a, b);
            }
        }
    }
}
