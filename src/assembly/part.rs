//! The sealed lines behind a log entry. Auditors see them; they hold no id or name.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::event::Day;
use super::reply::Reply;
use crate::error::{Code, Error, Result};
use crate::ledger::{Hash, Seal, Sealer};
use crate::limits;
use crate::population::{ProfileId, Site, Value};
use crate::sortition::Plan;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Part {
    Salt(Hash),
    Rows(Rows),
    Left(Vec<u32>),
    Erased(Vec<u32>),
    Secret(Hash),
    Plan(Plan),
    Panel {
        sites: Vec<Site>,
        members: Vec<Member>,
    },
    Letters(Vec<Seating>),
    Replies(Vec<(Member, Reply)>),
    Departure {
        seat: u32,
        reason: Reason,
    },
    Seated(Vec<Seating>),
}

/// One person: a row of the register, and which of the people that it counts, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Member {
    pub row: u32,
    pub nth: u64,
}

/// A seat, from 0, and a person on its call list.
pub type Seating = (u32, Member);

/// Why a member left early. It is a closed list so that no personal detail can be typed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Resigned,
    Died,
    Moved,
    Ineligible,
    Absent,
}

/// New or changed rows, column by column. A column that is left out holds its default throughout.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rows {
    /// Profiles and rows are numbered in order of first sight.
    pub new_profiles: Vec<Vec<Value>>,
    #[serde(serialize_with = "pack", deserialize_with = "unpack")]
    pub new_pseudonyms: Vec<Hash>,
    pub row: Vec<u32>,
    pub profile: Vec<ProfileId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub count: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub household: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub born: Vec<Day>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub barred: Vec<bool>,
}

impl Part {
    /// Hands the salt and then each part to `keep` as a line, and gives their seal.
    pub fn seal(
        salt: Hash,
        parts: &[Self],
        mut keep: impl FnMut(u32, &[u8]) -> Result<()>,
    ) -> Result<Option<Seal>> {
        let mut sealer = Sealer::default();
        for (number, part) in (0..).zip([Self::Salt(salt)].iter().chain(parts)) {
            let line = serde_json::to_vec(part)
                .map_err(|error| Error::internal(format!("cannot write a sealed line: {error}")))?;
            if line.len() > limits::SEALED_LINE_BYTES {
                return Err(Error::worded(
                    Code::LimitExceeded,
                    "this step's record is too large to verify",
                    "use fewer terms or seats in a cycle",
                ));
            }
            sealer.add(&line);
            keep(number, &line)?;
        }
        Ok(sealer.finish())
    }

    /// Reads the lines behind a seal, checks them against it, and leaves out the salt.
    pub fn unseal(
        seal: Option<Seal>,
        mut line: impl FnMut(u32) -> Result<Vec<u8>>,
    ) -> Result<Vec<Self>> {
        let (mut sealer, mut parts) = (Sealer::default(), Vec::new());
        for number in 0..seal.map_or(0, |seal| seal.lines) {
            let line = line(number)?;
            sealer.add(&line);
            // The parser's own message could quote a secret.
            let unreadable = |error: serde_json::Error| {
                malformed(&format!(
                    "sealed line {number} is unreadable at byte {}",
                    error.column()
                ))
            };
            match serde_json::from_slice(&line).map_err(unreadable)? {
                Self::Salt(_) if number == 0 => {}
                _ if number == 0 => {
                    return Err(malformed("the sealed lines do not begin with a salt"));
                }
                part => parts.push(part),
            }
        }
        if sealer.finish() == seal {
            Ok(parts)
        } else {
            Err(malformed(
                "the sealed lines are not those that the log commits to",
            ))
        }
    }
}

/// Sealed lines that no daemon would have written.
pub fn malformed(cause: &str) -> Error {
    Error::worded(
        Code::NotVerified,
        cause,
        "this record was not made by allot, or was changed afterwards",
    )
}

fn pack<S: Serializer>(hashes: &[Hash], serializer: S) -> Result<S::Ok, S::Error> {
    let bytes: Vec<[u8; 32]> = hashes.iter().map(|hash| hash.0).collect();
    serializer.serialize_str(&BASE64_STANDARD.encode(bytes.as_flattened()))
}

fn unpack<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Hash>, D::Error> {
    let bytes = BASE64_STANDARD
        .decode(<&str>::deserialize(deserializer)?)
        .map_err(de::Error::custom)?;
    match bytes.as_chunks() {
        (hashes, []) => Ok(hashes.iter().copied().map(Hash).collect()),
        _ => Err(de::Error::custom("pseudonyms are 32 bytes each")),
    }
}
