//! Makes a term's redraws offset one another, without changing any seat's probabilities.
//!
//! Each seat is drawn once for each of several candidate panels. A seat's redraws are then
//! exchanged between the candidates so that all of them mirror the population well, and one
//! candidate is picked by lot. However a seat's redraws were rearranged, each is as likely as any
//! other to be the one picked.

use crate::population::{Population, Site};
use crate::sortition::Stream;
use crate::sortition::calling::Tally;

const CANDIDATES: usize = 64;

/// How often every seat's redraws are looked through for exchanges.
const PASSES: usize = 3;

/// One seat's site in each candidate panel.
pub(super) type Redraws = [Site; CANDIDATES];

/// Balances the candidate panels and picks one of them.
pub(super) fn choose_panel(
    today: &Population,
    mut seats: Vec<Redraws>,
    stream: &mut Stream,
) -> Vec<Site> {
    if !today.categories().is_empty() {
        balance(today, &mut seats);
    }

    candidate_panel(&seats, stream.index_below(CANDIDATES))
}

fn balance(today: &Population, seats: &mut [Redraws]) {
    let mut tallies: Vec<Tally> = (0..CANDIDATES)
        .map(|candidate| Tally::new(today, &candidate_panel(seats, candidate)))
        .collect();

    for _ in 0..PASSES {
        for redraws in seats.iter_mut() {
            exchange(redraws, &mut tallies);
        }
    }
}

/// Makes, pair by pair, every exchange of one seat's redraws that lowers the two candidates' cost.
fn exchange(redraws: &mut Redraws, tallies: &mut [Tally]) {
    for a in 0..CANDIDATES {
        for b in a + 1..CANDIDATES {
            let site_a = redraws[a];
            let site_b = redraws[b];
            if site_a == site_b {
                continue;
            }

            let cost_to_a = tallies[a].cost_of_move(site_a, site_b);
            let cost_to_b = tallies[b].cost_of_move(site_b, site_a);
            if cost_to_a + cost_to_b < 0 {
                tallies[a].move_seat(site_a, site_b);
                tallies[b].move_seat(site_b, site_a);
                redraws.swap(a, b);
            }
        }
    }
}

fn candidate_panel(seats: &[Redraws], candidate: usize) -> Vec<Site> {
    seats.iter().map(|redraws| redraws[candidate]).collect()
}
