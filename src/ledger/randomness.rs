//! Public randomness: the source that is named first, and the outcome that comes afterwards.

use serde::{Deserialize, Serialize};

use super::{Hash, drand};
use crate::error::{Code, Error, Result};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Source {
    Local,
    Drand {
        round: u64,
    },
    Ceremony {
        description: String,
        due: Option<i64>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Outcome {
    Local(Hash),
    /// The round's signature in hex.
    Drand(String),
    /// As it was typed.
    Ceremony(String),
}

impl Source {
    /// When the outcome comes into being, if that is known.
    pub fn due(&self) -> Option<i64> {
        match self {
            Self::Local => None,
            Self::Drand { round } => Some(drand::time_of(*round)),
            Self::Ceremony { due, .. } => *due,
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Local => "the daemon's own randomness".into(),
            Self::Drand { round } => format!("drand quicknet round {round}"),
            Self::Ceremony { description, .. } => format!("the ceremony “{description}”"),
        }
    }

    /// Whether `outcome` can be this source's. Only drand's can be proved so.
    pub fn check(&self, outcome: &Outcome) -> Result<()> {
        match (self, outcome) {
            (Self::Local, Outcome::Local(_)) => Ok(()),
            (Self::Drand { round }, Outcome::Drand(signature)) => drand::check(*round, signature),
            (Self::Ceremony { .. }, Outcome::Ceremony(_)) if outcome.bytes().is_empty() => {
                Err(Error::worded(
                    Code::BadRandomness,
                    "the ceremony's outcome holds no digit or letter",
                    "enter the numbers as the description of the ceremony says",
                ))
            }
            // Anything else would be shown, yet left out of the seed, which would give the typist a choice.
            (Self::Ceremony { .. }, Outcome::Ceremony(text)) if !text.is_ascii() => {
                Err(Error::worded(
                    Code::BadRandomness,
                    "the ceremony's outcome holds characters outside ASCII",
                    "write it with the digits 0 to 9 and the letters a to z",
                ))
            }
            (Self::Ceremony { .. }, Outcome::Ceremony(_)) => Ok(()),
            _ => Err(Error::worded(
                Code::BadRandomness,
                "this value is not from the source that was named",
                "`allot status` says what is awaited",
            )),
        }
    }
}

impl Outcome {
    /// The seed of a plan or a term, from the hash of the entry that named the source.
    pub fn seed(&self, entry: &Hash, secret: &Hash) -> [u8; 32] {
        Hash::tagged("allot seed", &[&entry.0, &secret.0, &self.bytes()]).0
    }

    fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Local(value) => value.to_string().into_bytes(),
            // Spacing, punctuation and case are the typist's choice, and so must not choose the panel.
            Self::Drand(text) | Self::Ceremony(text) => text
                .bytes()
                .filter(u8::is_ascii_alphanumeric)
                .map(|byte| byte.to_ascii_lowercase())
                .collect(),
        }
    }
}
