//! Public randomness: the source that is named first, and the outcome that comes afterwards.

use serde::{Deserialize, Serialize};

use super::{Hash, drand};
use crate::error::Result;
use crate::error::ledger::LedgerRefusal;
use crate::numbering::Time;

/// Where the randomness of a draw will come from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Source {
    /// The daemon's own generator.
    Local,
    /// A round of the drand quicknet beacon.
    Drand { round: u64 },
    /// A public event, such as a throw of dice, whose outcome somebody types in.
    Ceremony {
        description: String,
        due: Option<Time>,
    },
}

/// What a source gave.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Outcome {
    Local(Hash),
    /// The round's signature in hex.
    Drand(String),
    /// The text as it was typed.
    Ceremony(String),
}

impl Source {
    /// When the outcome comes into being, if that is known.
    pub fn due(&self) -> Option<Time> {
        match self {
            Self::Local => None,
            Self::Drand { round } => Some(drand::time_of(*round)),
            Self::Ceremony { due, .. } => *due,
        }
    }

    /// Checks that `outcome` can have come from this source. Only for drand is that a proof.
    pub fn check(&self, outcome: &Outcome) -> Result<()> {
        match (self, outcome) {
            (Self::Local, Outcome::Local(_)) => Ok(()),
            (Self::Drand { round }, Outcome::Drand(signature)) => drand::check(*round, signature),
            (Self::Ceremony { .. }, Outcome::Ceremony(text)) => check_ceremony(text),
            (Self::Local | Self::Drand { .. } | Self::Ceremony { .. }, _) => {
                Err(LedgerRefusal::OtherSource.into())
            }
        }
    }
}

fn check_ceremony(text: &str) -> Result<()> {
    if digits_and_letters(text).is_empty() {
        return Err(LedgerRefusal::CeremonyEmpty.into());
    }

    // Other characters would be shown but left out of the seed, which gives the typist a choice.
    if !text.is_ascii() {
        return Err(LedgerRefusal::CeremonyNotAscii.into());
    }
    Ok(())
}

impl Outcome {
    /// The seed of a plan or a term. `entry` is the hash of the entry that named the source.
    pub fn seed(&self, entry: &Hash, secret: &Hash) -> [u8; 32] {
        let outcome = match self {
            Self::Local(value) => value.to_string().into_bytes(),
            Self::Drand(text) | Self::Ceremony(text) => digits_and_letters(text),
        };

        Hash::tagged("allot seed", &[&entry.0, &secret.0, &outcome]).0
    }
}

/// The ASCII digits and letters of a text, in lower case.
///
/// Spacing, punctuation and case are the typist's choice, and so must not choose the panel.
fn digits_and_letters(text: &str) -> Vec<u8> {
    text.bytes()
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_lowercase())
        .collect()
}
