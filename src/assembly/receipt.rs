//! A resident's proof that they were in the register that a commitment or an announcement fixed.

use serde::{Deserialize, Serialize};

use super::register::{Identity, Leaf, Moment};
use super::state::Assembly;
use super::timeline::Cycle;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::RegisterRefusal;
use crate::ledger::{Hash, tree};
use crate::numbering::{RowIndex, TermId, TermNumber};

pub const RECEIPT_FORMAT: &str = "allot-receipt";
pub const RECEIPT_VERSION: u32 = 1;

/// Two Merkle paths: from the person's row to the register's root, and from the entry that holds
/// that root to a signed checkpoint.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Receipt {
    pub format: String,
    pub version: u32,
    pub id: String,
    pub salt: String,
    pub leaf: Leaf,
    pub leaf_index: u64,
    pub leaf_proof: Vec<Hash>,
    /// The log entry, verbatim.
    pub entry: String,
    pub entry_proof: Vec<Hash>,
    pub checkpoint: String,
    pub key: String,
}

impl Assembly {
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
    ) -> Result<Receipt> {
        let (index, moment) = self.entry_that_fixed(cycle, term)?;
        let record = self
            .register
            .at(row, moment)
            .ok_or(RegisterRefusal::NotInRegisterThen)?;

        let present = self.register.present_at(moment);
        let leaf_index = present.take_while(|other| other.row < row).count();
        let log = &self.timeline.tree;

        Ok(Receipt {
            format: RECEIPT_FORMAT.into(),
            version: RECEIPT_VERSION,
            id: identity.id,
            salt: identity.salt.map(hex::encode).unwrap_or_default(),
            leaf: self.register.leaf(record, moment),
            leaf_index: leaf_index.to_u64(),
            leaf_proof: tree::path_of(&self.register.leaves(moment), leaf_index),
            entry: self.timeline.log[index.to_usize()].line.clone(),
            entry_proof: log.inclusion_proof(index, log.size())?,
            checkpoint,
            key: self.timeline.key.clone(),
        })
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

impl Receipt {
    /// The file's whole text.
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }
}
