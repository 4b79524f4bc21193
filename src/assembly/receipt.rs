//! What all receipts have in common, and a resident's proof that they were in the register that a
//! commitment or an announcement fixed.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::register::{Identity, Leaf, Moment};
use super::state::Assembly;
use super::timeline::Cycle;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::RegisterRefusal;
use crate::ledger::{Hash, tree};
use crate::numbering::{RowIndex, TermId, TermNumber};

pub const RECEIPT_VERSION: u32 = 1;

/// What one kind of receipt says of a person. It is enough to work out their leaf.
pub trait Claim: Serialize + DeserializeOwned {
    const FORMAT: &str;
}

/// Two Merkle paths: from the claim's leaf to a root, and from the entry that holds that root to a
/// signed checkpoint.
#[derive(Serialize, Deserialize)]
pub struct Receipt<C> {
    format: String,
    version: u32,
    #[serde(flatten)]
    pub claim: C,
    leaf_index: u64,
    leaf_proof: Vec<Hash>,
    /// The log entry, verbatim.
    pub entry: String,
    pub entry_proof: Vec<Hash>,
    pub checkpoint: String,
    pub key: String,
}

impl<C: Claim> Receipt<C> {
    /// The file's whole text.
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }

    /// Whether its path leads from `leaf` to the root over so many leaves.
    pub fn leads_to(&self, leaf: Hash, leaves: u64, root: Hash) -> bool {
        tree::proves_inclusion(&self.leaf_proof, leaf, self.leaf_index, leaves, root)
    }
}

/// A row of the register.
#[derive(Serialize, Deserialize)]
pub struct RowClaim {
    pub id: String,
    pub salt: String,
    pub leaf: Leaf,
}

impl Claim for RowClaim {
    const FORMAT: &str = "allot-receipt";
}

impl Assembly {
    /// For a leaf under the root in the entry with this log index.
    ///
    /// `checkpoint` must be this very state's.
    pub(super) fn receipt_for<C: Claim>(
        &self,
        claim: C,
        leaf_index: u64,
        leaf_proof: Vec<Hash>,
        entry: u64,
        checkpoint: String,
    ) -> Result<Receipt<C>> {
        let log = &self.timeline.tree;

        Ok(Receipt {
            format: C::FORMAT.into(),
            version: RECEIPT_VERSION,
            claim,
            leaf_index,
            leaf_proof,
            entry: self.timeline.log[entry.to_usize()].line.clone(),
            entry_proof: log.inclusion_proof(entry, log.size())?,
            checkpoint,
            key: self.timeline.key.clone(),
        })
    }

    /// For a released term's announcement, or without a term for the cycle's commitment.
    ///
    /// `checkpoint` must be this very state's.
    pub fn receipt(
        &self,
        cycle: &Cycle,
        term: Option<TermNumber>,
        row: RowIndex,
        identity: Identity,
        checkpoint: String,
    ) -> Result<Receipt<RowClaim>> {
        let (entry, moment) = self.entry_that_fixed(cycle, term)?;
        let record = self
            .register
            .at(row, moment)
            .ok_or(RegisterRefusal::NotInRegisterThen)?;
        let claim = RowClaim {
            id: identity.id,
            salt: identity.salt.map(hex::encode).unwrap_or_default(),
            leaf: self.register.leaf(record, moment),
        };

        let present = self.register.present_at(moment);
        let place = present.take_while(|other| other.row < row).count();
        let path = tree::path_of(&self.register.leaves(moment), place);
        self.receipt_for(claim, place.to_u64(), path, entry, checkpoint)
    }

    /// The log index of a commitment or an announcement, and the register's moment then.
    fn entry_that_fixed(&self, cycle: &Cycle, term: Option<TermNumber>) -> Result<(u64, Moment)> {
        let Some(term) = term else {
            return Ok((cycle.index, self.sealed_cycle(cycle)?.view.moment));
        };

        let position = self.timeline.position(TermId {
            cycle: cycle.number(),
            term,
        })?;
        let announcement = self.timeline.terms[position].announcement;
        Ok((announcement, self.terms[position].view.moment))
    }
}
