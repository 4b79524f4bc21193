//! A witness's dated signature on a checkpoint: C2SP tlog-cosignature, in its Ed25519 form.

use std::fmt;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ed25519_dalek::{Signature, Signer, SigningKey, VerifyingKey};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::Hash;
use crate::error::Result;
use crate::error::witness::WitnessRefusal;
use crate::limits;
use crate::numbering::Time;

/// The byte by which signed notes know a key for `cosignature/v1`.
const ALGORITHM: u8 = 4;

/// A witness's public key, which is written `name+id+key`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WitnessKey {
    name: String,
    public: VerifyingKey,
}

impl WitnessKey {
    pub fn parse(text: &str) -> Result<Self> {
        Ok(Self::from_text(text).ok_or(WitnessRefusal::NotAWitnessKey)?)
    }

    fn from_text(text: &str) -> Option<Self> {
        let (name, rest) = text.split_once('+')?;
        let (_, encoded) = rest.split_once('+')?;
        let bytes = BASE64_STANDARD.decode(encoded).ok()?;
        let public = VerifyingKey::from_bytes(bytes.get(1..)?.try_into().ok()?).ok()?;

        // Writing it again checks the id and the algorithm, and leaves each key one spelling.
        let name = name.to_owned();
        let key = Self { name, public };
        (is_name(&key.name) && !public.is_weak() && key.to_string() == text).then_some(key)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// A cosignature does not cover its signer's name, so one secret could pass for two witnesses.
    pub fn shares_secret_with(&self, other: &Self) -> bool {
        self.public.to_montgomery() == other.public.to_montgomery()
    }

    /// Whether it made this cosignature, over the checkpoint with this signed text.
    pub fn has_made(&self, cosignature: &Cosignature, text: &str) -> bool {
        let message = message(cosignature.time, text);
        let verdict = self.public.verify_strict(&message, &cosignature.signature);

        cosignature.name == self.name && cosignature.key_id == self.id() && verdict.is_ok()
    }

    /// Whether a signature line has its name and its id, whatever follows them.
    pub fn is_named_in(&self, line: &str) -> bool {
        split_line(line).is_some_and(|(name, bytes)| {
            name == self.name && bytes.starts_with(&self.id().to_be_bytes())
        })
    }

    fn with_algorithm(&self) -> Vec<u8> {
        [&[ALGORITHM][..], self.public.as_bytes()].concat()
    }

    fn id(&self) -> u32 {
        signed_note::key_id(&self.name, &self.with_algorithm())
    }
}

impl fmt::Display for WitnessKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let encoded = BASE64_STANDARD.encode(self.with_algorithm());
        write!(f, "{}+{:08x}+{encoded}", self.name, self.id())
    }
}

/// The name in a log's or a witness's key.
pub fn name_of(key: &str) -> &str {
    key.split('+').next().unwrap_or_default()
}

/// The signer's name in a signature line, and the bytes after it.
fn split_line(line: &str) -> Option<(&str, Vec<u8>)> {
    let (name, encoded) = line.strip_prefix("— ")?.split_once(' ')?;
    Some((name, BASE64_STANDARD.decode(encoded).ok()?))
}

/// Narrower than signed notes allow, since a name is shown in terminals, pages and verdicts.
fn is_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_graphic() && !b"+\"\\".contains(&byte);
    (1..=limits::WITNESS_TEXT_BYTES).contains(&name.len()) && name.bytes().all(is_allowed)
}

/// It is written as a signature line of a note, without the line feed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cosignature {
    name: String,
    key_id: u32,
    /// By the witness's clock.
    pub time: Time,
    signature: Signature,
}

impl Cosignature {
    /// Nothing for any other line, such as a log's signature or one of another algorithm.
    pub fn parse(line: &str) -> Option<Self> {
        let (name, bytes) = split_line(line)?;
        let (key_id, rest) = bytes.split_first_chunk()?;
        let (time, signature) = rest.split_first_chunk()?;

        let cosignature = Self {
            name: name.to_owned(),
            key_id: u32::from_be_bytes(*key_id),
            time: Time(i64::from_be_bytes(*time)),
            signature: Signature::from_bytes(signature.try_into().ok()?),
        };
        (is_name(name) && cosignature.time.0 > 0).then_some(cosignature)
    }

    /// Those among the lines of a note, or of a witness's answer.
    pub fn all_in(text: &str) -> impl Iterator<Item = Self> {
        text.split('\n').filter_map(Self::parse)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it has the name and the id of this key. That proves nothing.
    pub fn claims(&self, key: &str) -> bool {
        let mut parts = key.split('+');
        let is_own_id = |id| u32::from_str_radix(id, 16) == Ok(self.key_id);
        parts.next() == Some(&self.name) && parts.next().is_some_and(is_own_id)
    }
}

impl fmt::Display for Cosignature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key_id = self.key_id.to_be_bytes();
        let time = self.time.0.to_be_bytes();
        let bytes = [&key_id[..], &time, &self.signature.to_bytes()].concat();

        write!(f, "— {} {}", self.name, BASE64_STANDARD.encode(bytes))
    }
}

impl Serialize for Cosignature {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Cosignature {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let line = String::deserialize(deserializer)?;
        Self::parse(&line).ok_or_else(|| de::Error::custom("expected a cosignature"))
    }
}

/// A witness's secret key.
pub struct Cosigner {
    secret: SigningKey,
    key: WitnessKey,
}

impl Cosigner {
    pub fn new(name: &str, seed: &Hash) -> Result<Self> {
        if !is_name(name) {
            return Err(WitnessRefusal::UnfitName.into());
        }

        let secret = SigningKey::from_bytes(&seed.0);
        let key = WitnessKey {
            name: name.to_owned(),
            public: secret.verifying_key(),
        };
        Ok(Self { secret, key })
    }

    pub fn key(&self) -> &WitnessKey {
        &self.key
    }

    /// `text` is the signed text of a checkpoint.
    pub fn cosign(&self, text: &str, time: Time) -> Cosignature {
        Cosignature {
            name: self.key.name.clone(),
            key_id: self.key.id(),
            time,
            signature: self.secret.sign(&message(time, text)),
        }
    }
}

fn message(time: Time, text: &str) -> Vec<u8> {
    format!("cosignature/v1\ntime {}\n{text}", time.0).into_bytes()
}
