//! What somebody who had a letter has answered.

use crate::assembly::sealed::{Answers, Registration};
use crate::convert::Convert;
use crate::ledger::Hash;
use crate::ledger::tree::leaf_hash;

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
