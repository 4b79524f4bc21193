//! Which seats may change places, and the choice of a partner for a swap.

use crate::convert::Convert;
use crate::population::Population;
use crate::sortition::Progress;

/// How many of the nearest seats are a seat's likeliest partners.
const NEIGHBOURS: usize = 32;

pub enum Swaps {
    /// Any two, though mostly a seat and one of those nearest to it, which upsets the fewest
    /// targets.
    Any { neighbours: Vec<Vec<u32>> },
    /// The seats come in rows of this length, and stay in their rows.
    WithinRows { length: usize },
}

impl Swaps {
    /// `members` has one site for each seat.
    pub fn any(members: &Population, progress: &dyn Progress) -> Self {
        let mut distances = Vec::new();
        let mut neighbours = Vec::new();

        for seat in 0..members.sites().to_u32() {
            progress.stop_if_asked();
            members.distances_from(seat, &mut distances);
            neighbours.push(nearest_seats(seat, &distances));
        }
        Self::Any { neighbours }
    }

    /// A seat to swap with `first`, from the lowest 22 of some random bits.
    #[inline]
    pub(super) fn partner(&self, first: usize, seats: usize, bits: u64) -> usize {
        match self {
            Self::WithinRows { length } => {
                let row_start = first - first % length;
                row_start + roughly_below(bits, *length)
            }
            Self::Any { neighbours } => {
                // One time in four, any seat will do.
                let near = &neighbours[first];
                if near.is_empty() || (bits >> 20) & 3 == 0 {
                    return roughly_below(bits, seats);
                }

                // First draw how many of the nearest seats to consider, and then one of those. That
                // favours the nearest.
                let considered = roughly_below(bits << 10, near.len()) + 1;
                near[roughly_below(bits, considered)].to_usize()
            }
        }
    }
}

/// The seats nearest to one seat, in order, without those in the very same place.
#[expect(
    clippy::as_conversions,
    reason = "the low half of a key is cut off on purpose"
)]
fn nearest_seats(seat: u32, distances: &[u32]) -> Vec<u32> {
    // A key is the distance, and then how far ahead the other seat lies, counting round the end.
    // So ties go to the seats that follow, and each seat has its own choice among equals.
    let (before, from_here) = distances.split_at(seat.to_usize());
    let mut keys: Vec<u64> = from_here
        .iter()
        .chain(before)
        .zip(0..)
        .filter(|&(&distance, _)| distance > 0)
        .map(|(&distance, ahead)| u64::from(distance) << 32 | ahead)
        .collect();

    if keys.len() > NEIGHBOURS {
        keys.select_nth_unstable(NEIGHBOURS);
        keys.truncate(NEIGHBOURS);
    }
    keys.sort_unstable();

    let seats = distances.len().to_u32();
    let aheads = keys.iter().map(|&key| key as u32);
    aheads.map(|ahead| (seat + ahead) % seats).collect()
}

/// A number below `bound`, from the lowest 20 of some random bits. It is not exactly uniform, and
/// need not be, since nobody's chance depends on it.
#[inline]
#[expect(clippy::as_conversions, reason = "settling's innermost loop")]
pub fn roughly_below(bits: u64, bound: usize) -> usize {
    (((bits & 0xf_ffff) * bound as u64) >> 20) as usize
}
