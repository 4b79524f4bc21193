//! The witnesses that the settings name, and how many of them a draw waits for.

use serde::{Deserialize, Serialize};

use crate::convert::Convert;
use crate::error::witness::WitnessRefusal;
use crate::error::{Error, Place, Problem};
use crate::ledger::cosignature::{WitnessKey, name_of};
use crate::limits;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witnesses {
    /// With 0, they are sent every checkpoint, but nothing waits for them.
    pub quorum: u32,
    pub list: Vec<Witness>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    pub url: String,
    pub key: String,
}

impl Witnesses {
    /// Without a quorum, it is more than half of them, so that no two logs can each have one.
    pub fn new(list: Vec<Witness>, quorum: Option<u32>) -> Self {
        let quorum = quorum.unwrap_or(majority(list.len()));
        Self { quorum, list }
    }

    pub fn is_unset(&self) -> bool {
        *self == Self::default()
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.list.iter().any(|witness| witness.key == key)
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.list.iter().any(|witness| witness.name() == name)
    }

    /// A file that merely lacks their lines removes the witnesses, so that has to be meant.
    pub fn must_not_weaken(&self, present: &Self) -> Result<(), WitnessRefusal> {
        let drops_all = self.list.is_empty() && !present.list.is_empty();

        if drops_all || self.quorum < present.quorum || self.can_do_without(present) {
            return Err(WitnessRefusal::Weakened);
        }
        Ok(())
    }

    /// Whether `former` demanded a quorum, and now one could be had with none of its witnesses.
    pub fn can_do_without(&self, former: &Self) -> bool {
        let newcomers = self.list.iter().filter(|one| !former.has_key(&one.key));
        former.quorum > 0 && newcomers.count() >= self.quorum.to_usize()
    }

    pub(super) fn problems(&self) -> Vec<Problem> {
        let problem = |key: String, error: Error| Problem::new(Place::Key(key), error);
        if self.list.len() > limits::WITNESSES {
            return vec![problem("witness".into(), WitnessRefusal::TooMany.into())];
        }

        let mut problems = Vec::new();
        let mut earlier: Vec<WitnessKey> = Vec::new();
        for (number, witness) in (1_usize..).zip(&self.list) {
            let mut refuse = |key, error| {
                problems.push(problem(format!("witness[{number}].{key}"), error));
            };
            if !is_witness_url(&witness.url) {
                refuse("url", WitnessRefusal::UnfitUrl.into());
            }

            match WitnessKey::parse(&witness.key) {
                Ok(key) if earlier.iter().any(|other| is_same_witness(other, &key)) => {
                    refuse("key", WitnessRefusal::NamedTwice.into());
                }
                Ok(key) => earlier.push(key),
                Err(error) => refuse("key", error),
            }
        }

        let highest = self.list.len().to_u32();
        if self.quorum > highest {
            let refusal = WitnessRefusal::QuorumOutOfRange { lowest: 0, highest };
            problems.push(problem("witness_quorum".into(), refusal.into()));
        }
        problems
    }
}

impl Witness {
    pub fn name(&self) -> &str {
        name_of(&self.key)
    }
}

/// More than half, or of nobody none.
pub fn majority(witnesses: usize) -> u32 {
    (witnesses / 2 + 1).min(witnesses).to_u32()
}

fn is_same_witness(one: &WitnessKey, other: &WitnessKey) -> bool {
    one.name() == other.name() || one.shares_secret_with(other)
}

/// It has no password, since settings are public, and no query, since a path is put after it.
pub fn is_witness_url(url: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~:/[]%".contains(&byte);
    let rest = url.strip_prefix("https://").or(url.strip_prefix("http://"));

    url.len() <= limits::WITNESS_TEXT_BYTES
        && url.bytes().all(is_allowed)
        && rest.is_some_and(|rest| !rest.is_empty() && !rest.starts_with(['/', ':']))
}
