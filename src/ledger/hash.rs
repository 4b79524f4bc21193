//! Thirty-two bytes: a hash, a secret or a salt.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sha2::{Digest, Sha256};

/// Written as 64 lower-case hex digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    /// SHA-256 of the tag, a zero byte, and the parts. Only the last part may vary in length.
    pub fn tagged(tag: &str, parts: &[&[u8]]) -> Self {
        let start = Sha256::new().chain_update(tag).chain_update([0]);
        Self(
            parts
                .iter()
                .fold(start, |hasher, part| hasher.chain_update(part))
                .finalize()
                .into(),
        )
    }

    /// The first bytes alone, for keys and digests that need not resist collisions by an attacker.
    pub fn prefix<const N: usize>(&self) -> [u8; N] {
        std::array::from_fn(|at| self.0[at])
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// Shows nothing, since it may be a secret.
impl fmt::Debug for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Hash(..)")
    }
}

impl Serialize for Hash {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Hash {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let mut bytes = [0; 32];
        if text.bytes().any(|byte| byte.is_ascii_uppercase())
            || hex::decode_to_slice(&text, &mut bytes).is_err()
        {
            return Err(de::Error::custom("expected 64 lower-case hex digits"));
        }
        Ok(Self(bytes))
    }
}
