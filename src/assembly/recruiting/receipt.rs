//! A volunteer's proof of what was recorded for them.
//!
//! A closed pool publishes the same hash for each of its volunteers. So with the public bundle the
//! receipt also shows that they were in the pool, and the council need not help.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use serde::{Deserialize, Serialize};

use crate::assembly::member::Member;
use crate::assembly::receipt::{Claim, Receipt};
use crate::assembly::register::Identity;
use crate::assembly::sealed::Answers;
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::Recruitment;
use crate::error::Result;
use crate::error::volunteers::AnswerFault;
use crate::ledger::{Hash, tree};

/// What somebody answered to a letter.
#[derive(Serialize, Deserialize)]
pub struct AnswersClaim {
    /// Of the letter's row. With `id_salt` it gives the pseudonym.
    pub id: String,
    pub id_salt: String,
    pub nth: u64,
    pub answers: Answers,
    pub salt: Hash,
}

impl Claim for AnswersClaim {
    const FORMAT: &str = "allot-volunteer-receipt";
}

impl Assembly {
    /// For each of these people, of their latest answers. `checkpoint` must be this very state's.
    pub fn volunteer_receipts(
        &self,
        recruitment: &Recruitment,
        people: &[(Member, Identity)],
        checkpoint: &str,
    ) -> Result<Vec<Receipt<AnswersClaim>>> {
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

            let claim = AnswersClaim {
                id: identity.id.clone(),
                id_salt: identity.salt.map(hex::encode).unwrap_or_default(),
                nth: member.nth,
                answers: recorded.registration.answers.clone(),
                salt: recorded.registration.salt,
            };
            let place = recorded.place.into();
            let path = leaves.inclusion_proof(place, leaves.size())?;
            receipts.push(self.receipt_for(
                claim,
                place,
                path,
                recorded.entry,
                checkpoint.into(),
            )?);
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
