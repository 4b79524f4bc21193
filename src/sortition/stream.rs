//! Our own sampling on the raw ChaCha20 stream, so that no library release can change a draw.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

pub type Seed = [u8; 32];

/// A reproducible source of whole numbers. `docs/protocol.md` specifies it.
#[derive(Clone)]
pub struct Stream(ChaCha20Rng);

impl Stream {
    pub fn new(seed: Seed) -> Self {
        Self(ChaCha20Rng::from_seed(seed))
    }

    /// An independent stream for one task, so that the order of tasks changes nothing.
    pub fn derived(seed: &Seed, purpose: &str, index: u64) -> Self {
        Self::new(Self::derive_seed(seed, purpose, index))
    }

    pub fn derive_seed(seed: &Seed, purpose: &str, index: u64) -> Seed {
        Sha256::new().chain_update(seed).chain_update(index.to_be_bytes()).chain_update(purpose).finalize().into()
    }

    /// The next eight bytes, little-endian.
    pub fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Exactly uniform in `0..bound`, by Lemire's multiply-and-reject. A bound of 0 gives 0.
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let product = u128::from(self.next_u64()) * u128::from(bound);
            let low = product as u64;
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// Fisher and Yates's shuffle, from the last place down.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last as u64 + 1) as usize);
        }
    }

    /// How many 32-bit words have been used: with the seed, the generator's whole state.
    pub fn position(&self) -> u64 {
        self.0.get_word_pos() as u64
    }
}
