//! Our own sampling on the raw ChaCha20 stream, so that no library release can change a draw.

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

use crate::convert::Convert;

/// A ChaCha20 key.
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

    /// The seed of the stream that [`Stream::derived`] gives.
    pub fn derive_seed(seed: &Seed, purpose: &str, index: u64) -> Seed {
        Sha256::new()
            .chain_update(seed)
            .chain_update(index.to_be_bytes())
            .chain_update(purpose)
            .finalize()
            .into()
    }

    /// The next eight bytes, little-endian.
    pub fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Exactly uniform in `0..bound`, by Lemire's multiply-and-reject. A bound of 0 gives 0.
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let (high, low) = wide_product(self.next_u64(), bound);

            // A word is rejected if `low` is less than 2^64 mod `bound`. That remainder is less
            // than `bound`, so the first comparison nearly always spares the division.
            if low >= bound || low >= bound.wrapping_neg() % bound {
                return high;
            }
        }
    }

    /// [`Stream::below`], for a place in a list of this length.
    pub fn index_below(&mut self, length: usize) -> usize {
        self.below(length.to_u64()).to_usize()
    }

    /// Fisher and Yates's shuffle, from the last place down.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index_below(last + 1));
        }
    }

    /// How many 32-bit words have been used. With the seed, this is the generator's whole state.
    pub fn position(&self) -> u64 {
        self.0.get_word_pos().to_u64()
    }
}

/// The high and the low 64 bits of a product.
#[inline]
#[expect(clippy::as_conversions, reason = "truncation is meant")]
fn wide_product(a: u64, b: u64) -> (u64, u64) {
    let product = u128::from(a) * u128::from(b);

    ((product >> 64) as u64, product as u64)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use serde_json::Value;

    use super::Stream;
    use crate::testing::shared_path;

    fn keystream(stream: &mut Stream, length: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while bytes.len() < length {
            bytes.extend(stream.next_u64().to_le_bytes());
        }

        bytes.truncate(length);
        bytes
    }

    /// This is the first test vector of appendix A.1 of RFC 8439.
    #[test]
    fn the_zero_key_gives_the_first_block_of_rfc_8439() {
        let expected = "76b8e0ada0f13d90405d6ae55386bd28bdd219b8a08ded1aa836efcc8b770dc7\
                        da41597c5157488d7724e03fb8d84a376a43b8f41518a11cc387b669b2ee6586";

        let block = keystream(&mut Stream::new([0; 32]), 64);
        assert_eq!(hex::encode(block), expected);
    }

    #[test]
    #[ignore = "needs ../shared"]
    fn the_stream_is_rfc_8439_chacha20() {
        const WORDS_IN_A_BLOCK: u128 = 16;

        let file = fs::read(shared_path("data/vectors/chacha20_rfc8439.json")).unwrap();
        let vectors: Vec<Value> = serde_json::from_slice(&file).unwrap();
        assert!(!vectors.is_empty());

        for vector in vectors {
            let bytes = |field: &str| hex::decode(vector[field].as_str().unwrap()).unwrap();
            let nonce = u64::from_le_bytes(bytes("nonce")[4..].try_into().unwrap());
            let block = vector["initial_block_counter"].as_u64().unwrap();
            let expected = bytes("keystream");

            // Draws keep the nonce at zero, but the vectors do not.
            let mut stream = Stream::new(bytes("key").try_into().unwrap());
            stream.0.set_stream(nonce);
            stream.0.set_word_pos(u128::from(block) * WORDS_IN_A_BLOCK);

            assert_eq!(keystream(&mut stream, expected.len()), expected);
        }
    }

    /// The values come from a separate implementation.
    #[test]
    fn golden_vectors_pin_the_sampling() {
        // With this bound, half of all words are rejected.
        const LARGE: u64 = (1 << 63) + 1;

        let seed = Stream::derive_seed(&[7; 32], "golden", 3);
        assert_eq!(
            hex::encode(seed),
            "41723f0895f56f2e8cf6c560700be328b06aca345e8c54ebf18c097643a903ff"
        );

        let mut stream = Stream::new(seed);
        let bounds_and_numbers = [
            (1, 0),
            (2, 0),
            (6, 3),
            (1_000, 511),
            (10_000_000_000, 5935727461),
            (LARGE, 6908914145881111972),
            (LARGE, 1320829433590314522),
            (LARGE, 4954714674075476284),
        ];
        for (bound, number) in bounds_and_numbers {
            assert_eq!(stream.below(bound), number);
        }

        let mut items = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
        stream.shuffle(&mut items);
        assert_eq!(items, [8, 7, 2, 1, 6, 5, 4, 0, 9, 3]);
        assert_eq!(stream.position(), 40);
    }
}
