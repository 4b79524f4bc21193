//! The drand quicknet beacon: when its rounds fall, and whether one is genuine.

use drand_verify::{G2PubkeyRfc, Pubkey};
use serde::Deserialize;

use crate::convert::Convert;
use crate::error::ledger::{DrandFault, LedgerRefusal};
use crate::error::{Error, Result};
use crate::numbering::Time;

/// The hash by which relays know the quicknet chain.
pub const CHAIN: &str = "52db9ba70e0cc0f6eaf7803dd07447a1f5477735fd3f661792ba94600c84e971";

/// The chain's BLS public key. It is pinned here, so that no relay has to be trusted.
pub(super) const KEY: &str = "83cf0f2896adee7eb8b5f01fcad3912212c437e0073e911fb90022d3e760183c\
                              8c4b450b6a0a6c3ac6a5776a2d1064510d1fec758c921cc22b0e17e63aaf4bcb\
                              5ed66304de9cf809bd274ca73bab4af5a6e9c76a4bc09e76eae8991ef5ece45a";

/// When round 1 became public.
pub(super) const GENESIS: Time = Time(1_692_803_367);

/// The seconds from one round to the next.
pub const PERIOD: i64 = 3;

/// When a round becomes public.
pub fn time_of(round: u64) -> Time {
    let periods = i64::try_from(round).unwrap_or(i64::MAX) - 1;

    GENESIS.plus_seconds(periods.saturating_mul(PERIOD))
}

/// The first round that becomes public at `time` or later.
pub fn round_from(time: Time) -> u64 {
    let seconds_since_genesis = time.0.saturating_sub(GENESIS.0).max(0).to_u64();

    seconds_since_genesis.div_ceil(PERIOD.to_u64()) + 1
}

/// Checks a round's signature, given in lower-case hex, against the pinned key.
pub fn check(round: u64, signature: &str) -> Result<()> {
    if !is_genuine(round, signature) {
        return Err(refused(round, DrandFault::WrongSignature));
    }
    Ok(())
}

fn is_genuine(round: u64, signature: &str) -> bool {
    let Some(key) = pinned_key() else {
        return false;
    };
    let Ok(bytes) = hex::decode(signature) else {
        return false;
    };

    // Quicknet is unchained: a round's signature does not cover that of the round before.
    let previous_signature = [];
    let is_lower_case = hex::encode(&bytes) == signature;

    is_lower_case && matches!(key.verify(round, &previous_signature, &bytes), Ok(true))
}

fn pinned_key() -> Option<G2PubkeyRfc> {
    let bytes = hex::decode(KEY).ok()?;

    G2PubkeyRfc::from_variable(&bytes).ok()
}

/// The fields that are read of what a relay answers.
#[derive(Deserialize)]
struct RelayAnswer {
    round: u64,
    signature: String,
}

/// The checked signature in a relay's answer, in lower-case hex.
pub fn signature_in(json: &str, round: u64) -> Result<String> {
    const BYTE_ORDER_MARK: char = '\u{feff}';

    let answer: RelayAnswer = serde_json::from_str(json.trim_start_matches(BYTE_ORDER_MARK))
        .map_err(|_| refused(round, DrandFault::Malformed))?;
    if answer.round != round {
        let found = answer.round;
        return Err(refused(round, DrandFault::OtherRound { found }));
    }

    let signature = answer.signature.to_ascii_lowercase();
    check(round, &signature)?;
    Ok(signature)
}

fn refused(awaited: u64, fault: DrandFault) -> Error {
    LedgerRefusal::Drand { awaited, fault }.into()
}
