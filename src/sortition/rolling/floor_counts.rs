//! How a set of chosen candidates stands against the floors, as bits, so that a swap is quick to judge.

use crate::convert::Convert;

/// A set of floors.
type Bits = Vec<u64>;

const WORD: usize = 64;

pub struct FloorCounts {
    /// By candidate, the floors that it counts for.
    of_candidate: Vec<Bits>,
    /// By floor, the seats that it has beyond what it needs.
    spare: Vec<i64>,
    missed: Bits,
    /// Those that have no seat to spare, whether or not they are missed.
    tight: Bits,
}

impl FloorCounts {
    /// Each floor is some candidates, and how many of them it needs. None is chosen yet.
    pub fn new(floors: &[(Vec<usize>, usize)], candidates: usize) -> Self {
        let words = floors.len().div_ceil(WORD);
        let mut counts = Self {
            of_candidate: vec![vec![0; words]; candidates],
            spare: vec![0; floors.len()],
            missed: vec![0; words],
            tight: vec![0; words],
        };

        for (floor, (members, needed)) in floors.iter().enumerate() {
            for &candidate in members {
                set(&mut counts.of_candidate[candidate], floor, true);
            }
            counts.add(floor, -needed.to_i64());
        }
        counts
    }

    /// How many more seats the floors would miss after a swap.
    #[inline]
    pub fn change(&self, leaving: usize, joining: usize) -> i64 {
        let candidates = self.of_candidate[leaving]
            .iter()
            .zip(&self.of_candidate[joining]);
        let floors = self.tight.iter().zip(&self.missed);

        let mut change = 0;
        for ((leaves, joins), (tight, missed)) in candidates.zip(floors) {
            let lost = leaves & !joins & tight;
            let gained = joins & !leaves & missed;
            if lost | gained != 0 {
                change += i64::from(lost.count_ones()) - i64::from(gained.count_ones());
            }
        }
        change
    }

    /// `seats` is 1 if the candidate is chosen, and −1 if it is put back.
    pub fn count(&mut self, candidate: usize, seats: i64) {
        for word in 0..self.missed.len() {
            let mut floors = self.of_candidate[candidate][word];
            while floors != 0 {
                self.add(word * WORD + floors.trailing_zeros().to_usize(), seats);
                floors &= floors - 1;
            }
        }
    }

    fn add(&mut self, floor: usize, seats: i64) {
        self.spare[floor] += seats;
        set(&mut self.missed, floor, self.spare[floor] < 0);
        set(&mut self.tight, floor, self.spare[floor] <= 0);
    }
}

fn set(bits: &mut Bits, floor: usize, is_in: bool) {
    let word = &mut bits[floor / WORD];
    *word = *word & !(1 << (floor % WORD)) | u64::from(is_in) << (floor % WORD);
}
