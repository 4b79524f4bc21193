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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_rfc_8439_chacha20() {
        assert_eq!(
            hex::encode(Stream::new([0; 32]).next_u64().to_le_bytes()),
            "76b8e0ada0f13d90"
        );
        let Some(path) = crate::testing::shared("data/vectors/chacha20_rfc8439.json") else {
            return;
        };
        let vectors: Vec<serde_json::Value> =
            serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        assert!(!vectors.is_empty());
        for vector in vectors {
            let bytes = |field: &str| hex::decode(vector[field].as_str().unwrap()).unwrap();
            let mut stream = Stream::new(bytes("key").try_into().unwrap());
            // Draws keep the nonce at zero, but the vectors do not.
            stream
                .0
                .set_stream(u64::from_le_bytes(bytes("nonce")[4..].try_into().unwrap()));
            stream
                .0
                .set_word_pos(u128::from(vector["initial_block_counter"].as_u64().unwrap()) * 16);
            let found = std::iter::repeat_with(|| stream.next_u64().to_le_bytes()).flatten();
            assert_eq!(
                found.take(bytes("keystream").len()).collect::<Vec<_>>(),
                bytes("keystream")
            );
        }
    }

    /// The values come from a separate implementation. The largest bound rejects half of all words.
    #[test]
    fn golden_vectors_pin_the_sampling() {
        let seed = Stream::derive_seed(&[7; 32], "golden", 3);
        assert_eq!(
            hex::encode(seed),
            "41723f0895f56f2e8cf6c560700be328b06aca345e8c54ebf18c097643a903ff"
        );
        let (mut stream, large) = (Stream::new(seed), (1 << 63) + 1);
        let found =
            [1, 2, 6, 1_000, 10_000_000_000, large, large, large].map(|bound| stream.below(bound));
        assert_eq!(
            found,
            [
                0,
                0,
                3,
                511,
                5935727461,
                6908914145881111972,
                1320829433590314522,
                4954714674075476284
            ]
        );
        let mut items = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
        stream.shuffle(&mut items);
        assert_eq!(
            (items, stream.position()),
            ([8, 7, 2, 1, 6, 5, 4, 0, 9, 3], 40)
        );
    }
}
