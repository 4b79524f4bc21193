//! The drand quicknet beacon: when its rounds fall, and whether one is genuine.

use drand_verify::{G2PubkeyRfc, Pubkey};
use serde::Deserialize;

use crate::error::{Code, Error, Result};

pub const CHAIN: &str = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971";
pub(super) const KEY: &str = "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c8c4b450b6a0a6c3ac6a5776a2d106451\
    0d1fec758c921cc22b0e17e63aaf4bcb5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a";
pub(super) const GENESIS: i64 = 1_692_803_367;
pub const PERIOD: i64 = 3;

/// When a round becomes public.
pub fn time_of(round: u64) -> i64 {
    let periods = i64::try_from(round).unwrap_or(i64::MAX) - 1;
    periods.saturating_mul(PERIOD).saturating_add(GENESIS)
}

/// The first round that becomes public at `time` or later.
pub fn round_from(time: i64) -> u64 {
    u64::try_from(time.saturating_sub(GENESIS))
        .unwrap_or(0)
        .div_ceil(PERIOD as u64)
        + 1
}

/// Checks a round's signature, given in lower-case hex, against the pinned key.
pub fn check(round: u64, signature: &str) -> Result<()> {
    let genuine = || {
        let key = G2PubkeyRfc::from_variable(&hex::decode(KEY).ok()?).ok()?;
        let bytes = hex::decode(signature)
            .ok()
            .filter(|bytes| hex::encode(bytes) == signature)?;
        key.verify(round, &[], &bytes).ok()
    };
    if genuine() == Some(true) {
        return Ok(());
    }
    Err(refused(
        round,
        format!("the signature is not that of drand quicknet round {round}"),
    ))
}

/// The checked signature in a relay's answer.
pub fn signature_in(json: &str, round: u64) -> Result<String> {
    #[derive(Deserialize)]
    struct Answer {
        round: u64,
        signature: String,
    }
    let answer: Answer =
        serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(|_| {
            refused(
                round,
                "this is not a drand round: JSON with `round` and `signature`".into(),
            )
        })?;
    if answer.round != round {
        return Err(refused(
            round,
            format!(
                "this is round {}, but round {round} is awaited",
                answer.round
            ),
        ));
    }
    let signature = answer.signature.to_ascii_lowercase();
    check(round, &signature)?;
    Ok(signature)
}

fn refused(round: u64, cause: String) -> Error {
    Error::worded(
        Code::BadRandomness,
        cause,
        format!("fetch /{CHAIN}/public/{round} from any drand relay"),
    )
}
