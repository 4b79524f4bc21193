//! Long lists of hashes are written as one text in base64, which halves their size.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Deserializer, Serializer, de};

use crate::ledger::Hash;

pub fn serialize<S: Serializer>(hashes: &[Hash], serializer: S) -> Result<S::Ok, S::Error> {
    let bytes: Vec<[u8; 32]> = hashes.iter().map(|hash| hash.0).collect();
    serializer.serialize_str(&BASE64_STANDARD.encode(bytes.as_flattened()))
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Hash>, D::Error> {
    let text = <&str>::deserialize(deserializer)?;
    let bytes = BASE64_STANDARD.decode(text).map_err(de::Error::custom)?;

    let (hashes, rest) = bytes.as_chunks();
    if !rest.is_empty() {
        return Err(de::Error::custom("hashes are 32 bytes each"));
    }
    Ok(hashes.iter().copied().map(Hash).collect())
}
