//! Thirty-two bytes: a hash, a secret or a salt.

use std::{array, fmt};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use sha2::{Digest, Sha256};

/// Thirty-two bytes, which are written as 64 lower-case hex digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    /// SHA-256 of the tag, a zero byte, and the parts.
    ///
    /// Nothing separates the parts, so only the last of them may vary in length.
    pub fn tagged(tag: &str, parts: &[&[u8]]) -> Self {
        let mut hasher = Sha256::new();
        hasher.update(tag);
        hasher.update([0]);
        for part in parts {
            hasher.update(part);
        }

        Self(hasher.finalize().into())
    }

    /// The first bytes alone, for keys and digests that need not resist collisions by an attacker.
    pub fn prefix<const N: usize>(&self) -> [u8; N] {
        array::from_fn(|index| self.0[index])
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

/// Shows none of the bytes, since they may be a secret.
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
        let has_capitals = text.bytes().any(|byte| byte.is_ascii_uppercase());

        let mut bytes = [0; 32];
        if has_capitals || hex::decode_to_slice(&text, &mut bytes).is_err() {
            return Err(de::Error::custom("expected 64 lower-case hex digits"));
        }
        Ok(Self(bytes))
    }
}
