//! What somebody who had a letter has answered.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::assembly::member::Member;
use crate::convert::Convert;
use crate::ledger::Hash;
use crate::ledger::tree::leaf_hash;

/// One version of one person's answers. Their name and how to reach them are kept apart, in `store`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Registration {
    /// At an address, `nth` tells the people who live there apart.
    pub member: Member,
    pub answers: Answers,
    /// Otherwise the clerk found the letter by its id, as for somebody who telephones.
    pub by_code: bool,
    /// So that the public hash of the answers can test no guess.
    pub salt: Hash,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answers {
    pub willing: bool,
    pub eligible: bool,
    pub consents: bool,
    /// The key of each declared value, by the feature's name. Only a volunteer has any.
    pub declared: BTreeMap<String, String>,
}

impl Answers {
    /// Whether they make somebody a volunteer.
    pub fn volunteer(&self) -> bool {
        self.willing && self.eligible && self.consents
    }

    /// What stands for them in the public log, as `docs/protocol.md` specifies.
    pub fn leaf(&self, salt: &Hash, pseudonym: &Hash, nth: u64) -> Hash {
        let mut bytes = [salt.0, pseudonym.0].concat();
        bytes.extend(nth.to_be_bytes());
        bytes.extend([self.willing, self.eligible, self.consents].map(u8::from));

        for text in self.declared.iter().flat_map(|(name, key)| [name, key]) {
            bytes.extend(text.len().to_u64().to_be_bytes());
            bytes.extend(text.as_bytes());
        }
        leaf_hash(&bytes)
    }
}

impl Registration {
    /// `pseudonym` is that of the letter's row.
    pub fn leaf(&self, pseudonym: &Hash) -> Hash {
        self.answers.leaf(&self.salt, pseudonym, self.member.nth)
    }
}
