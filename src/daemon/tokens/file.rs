//! The file in which the data directory keeps its tokens.
//!
//! In format 2 the first field is the SHA-256 of every byte after it. Without that, one flipped bit
//! could change a token's scope or its expiry unseen.

use std::fs;
use std::path::Path;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::token::TokenRecord;
use crate::convert::Convert;
use crate::error::daemon::TokenRefusal;
use crate::error::{Error, Result};
use crate::store::durable;

pub const NAME: &str = "tokens.json";
const FORMAT: u32 = 2;

/// Holds no data, only the room that a revocation needs on a full disk.
const RESERVE_NAME: &str = "tokens.reserve";
/// By how much the file may outgrow its last size.
const RESERVE_MARGIN: usize = 8_192;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TokenFile {
    #[serde(default, skip_serializing)]
    checksum: Option<IgnoredAny>,
    format: u32,
    tokens: Vec<TokenRecord>,
}

/// What every format of the file has in common.
#[derive(Deserialize)]
struct AnyFormat {
    format: u32,
}

pub struct Loaded {
    pub records: Vec<TokenRecord>,
    pub has_checksum: bool,
}

pub fn load(dir: &Path) -> Result<Loaded> {
    let path = dir.join(NAME);
    let bytes = fs::read(&path).map_err(|error| Error::file("read", &path, error))?;
    decode(&bytes, &path.display().to_string())
}

fn decode(bytes: &[u8], path: &str) -> Result<Loaded> {
    let damaged = |error: serde_json::Error| TokenRefusal::DamagedFile {
        path: path.into(),
        line: error.line(),
    };

    let AnyFormat { format } = serde_json::from_slice(bytes).map_err(damaged)?;
    if !(1..=FORMAT).contains(&format) {
        let refusal = TokenRefusal::OtherFormat {
            path: path.into(),
            found: format,
            known: FORMAT,
        };
        return Err(refusal.into());
    }

    let file: TokenFile = serde_json::from_slice(bytes).map_err(damaged)?;
    let has_checksum = format > 1 || file.checksum.is_some();
    if has_checksum && !matches_checksum(bytes) {
        return Err(TokenRefusal::WrongChecksum { path: path.into() }.into());
    }
    Ok(Loaded {
        records: file.tokens,
        has_checksum,
    })
}

pub fn encode(tokens: Vec<TokenRecord>) -> Result<Vec<u8>> {
    let file = TokenFile {
        checksum: None,
        format: FORMAT,
        tokens,
    };
    let json =
        serde_json::to_vec_pretty(&file).map_err(|error| Error::internal(error.to_string()))?;

    let after_brace = &json[1..];
    Ok([head_for(after_brace).as_bytes(), after_brace].concat())
}

/// What stands before `rest` in the file. Its length is always the same.
fn head_for(rest: &[u8]) -> String {
    let checksum = hex::encode(Sha256::digest(rest));
    format!("{{\n  \"checksum\": \"{checksum}\",")
}

fn matches_checksum(bytes: &[u8]) -> bool {
    let parts = bytes.split_at_checked(head_for(&[]).len());
    parts.is_some_and(|(head, rest)| head == head_for(rest).as_bytes())
}

pub fn save(dir: &Path, tokens: Vec<TokenRecord>) -> Result<()> {
    durable::write(&dir.join(NAME), &encode(tokens)?)?;
    keep_reserve(dir);
    Ok(())
}

/// Sets room aside for one more copy of the file, if the disk has it. Tokens work without.
pub fn keep_reserve(dir: &Path) {
    let size = |name| fs::metadata(dir.join(name)).map_or(0, |file| file.len().to_usize());

    let wanted = size(NAME) + RESERVE_MARGIN;
    if size(RESERVE_NAME) < wanted {
        drop(fs::write(dir.join(RESERVE_NAME), vec![b'\n'; wanted]));
    }
}

/// Returns whether there was a reserve to give up.
pub fn release_reserve(dir: &Path) -> bool {
    fs::remove_file(dir.join(RESERVE_NAME)).is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::Role;
    use crate::numbering::Time;

    #[test]
    fn every_flipped_bit_is_noticed() {
        let record = TokenRecord {
            name: "office".into(),
            role: Role::Clerk,
            assembly: Some("eupen".into()),
            sha256: "00".repeat(32),
            created: Time(1),
            revoked: None,
            expires: Some(Time(1_900_000_000)),
        };
        let mut bytes = encode(vec![record]).unwrap();
        let loaded = decode(&bytes, NAME).unwrap();
        assert_eq!(loaded.records[0].expires, Some(Time(1_900_000_000)));

        for index in 0..bytes.len() {
            for bit in 0..8 {
                bytes[index] ^= 1 << bit;
                assert!(decode(&bytes, NAME).is_err(), "bit {bit} of byte {index}");
                bytes[index] ^= 1 << bit;
            }
        }
    }
}
