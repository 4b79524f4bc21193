//! A volunteer's proof of what was recorded for them.
//!
//! A closed pool publishes the same hash for each of its volunteers. So with the public bundle the
//! receipt also shows that they were in the pool, and the council need not help.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::{Deserialize, Serialize};

use crate::assembly::member::Member;
use crate::assembly::register::Identity;
use crate::assembly::sealed::Answers;
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::Recruitment;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::volunteers::AnswerFault;
use crate::ledger::{Hash, tree};

/// Two Merkle paths: from the answers to the root of the entry that recorded them, and from that
/// entry to a signed checkpoint.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct VolunteerReceipt {
    pub format: String,
    pub version: u32,
    /// Of the letter's row. With `id_salt` it gives the pseudonym.
    pub id: String,
    pub id_salt: String,
    pub nth: u64,
    pub answers: Answers,
    pub salt: Hash,
    pub leaf_index: u64,
    pub leaf_proof: Vec<Hash>,
    /// The log entry, verbatim.
    pub entry: String,
    pub entry_proof: Vec<Hash>,
    pub checkpoint: String,
    pub key: String,
}

impl VolunteerReceipt {
    pub const FORMAT: &str = "allot-volunteer-receipt";
    pub const VERSION: u32 = 1;

    /// The file's whole text.
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }
}

impl Assembly {
    /// For each of these people, of their latest answers. `checkpoint` must be this very state's.
    pub fn volunteer_receipts(
        &self,
        recruitment: &Recruitment,
        people: &[(Member, Identity)],
        checkpoint: &str,
    ) -> Result<Vec<VolunteerReceipt>> {
        let log = &self.timeline.tree;
        let mut trees = BTreeMap::new();
        let mut receipts = Vec::new();

        for (member, identity) in people {
            let recorded = recruitment
                .latest_of(*member)
                .ok_or(AnswerFault::NoAnswerYet)?;
            let leaves = match trees.entry(recorded.entry) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(self.tree_of_entry(recruitment, recorded.entry)?),
            };

            receipts.push(VolunteerReceipt {
                format: VolunteerReceipt::FORMAT.into(),
                version: VolunteerReceipt::VERSION,
                id: identity.id.clone(),
                id_salt: identity.salt.map(hex::encode).unwrap_or_default(),
                nth: member.nth,
                answers: recorded.registration.answers.clone(),
                salt: recorded.registration.salt,
                leaf_index: recorded.place.into(),
                leaf_proof: leaves.inclusion_proof(recorded.place.into(), leaves.size())?,
                entry: self.timeline.log[recorded.entry.to_usize()].line.clone(),
                entry_proof: log.inclusion_proof(recorded.entry, log.size())?,
                checkpoint: checkpoint.to_owned(),
                key: self.timeline.key.clone(),
            });
        }
        Ok(receipts)
    }

    /// Over the registrations that the entry with this log index recorded.
    fn tree_of_entry(&self, recruitment: &Recruitment, entry: u64) -> Result<tree::Tree> {
        let own = recruitment.records.iter().filter(|one| one.entry == entry);

        let mut tree = tree::Tree::default();
        for leaf in self.leaves_of(own.map(|one| &one.registration)) {
            tree.append(leaf)?;
        }
        Ok(tree)
    }
}
