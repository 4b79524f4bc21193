//! Deals the names into tickets, whatever the quotas.

use crate::convert::Convert;
use crate::lottery::pool::Pool;
use crate::sortition::Stream;

/// Tickets that keep the household rule and name each class as often as `totals` says.
pub fn deal(pool: &Pool, totals: &[u32], tickets: usize, stream: &mut Stream) -> Vec<Vec<usize>> {
    let classes: Vec<usize> = (0..totals.len()).collect();
    let mut kinds: Vec<&[usize]> = classes
        .chunk_by(|&a, &b| pool.first_of_kind(a) == pool.first_of_kind(b))
        .collect();
    stream.shuffle(&mut kinds);

    let mut hands = vec![Vec::with_capacity(pool.seats().to_usize()); tickets];
    let mut order: Vec<usize> = (0..tickets).collect();
    let mut next = 0;
    for kind in kinds {
        // No ticket gets a kind again before all have had it, so the two parts are shuffled apart.
        let start = next;
        for &class in kind {
            for _ in 0..totals[class] {
                hands[order[next]].push(class);
                next = (next + 1) % tickets;
                if next == 0 {
                    stream.shuffle(&mut order[..start]);
                    stream.shuffle(&mut order[start..]);
                }
            }
        }
    }

    hands.iter_mut().for_each(|hand| stream.shuffle(hand));
    hands
}
