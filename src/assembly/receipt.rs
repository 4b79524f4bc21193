//! A resident's proof that they were in the register that a commitment or an announcement fixed.

use serde::{Deserialize, Serialize};

use super::register::{Identity, Leaf};
use super::state::Assembly;
use crate::error::{Code, Error, Result};
use crate::ledger::{Hash, tree};

pub const RECEIPT_FORMAT: &str = "allot-receipt";

/// A path from the person's row to the register's root, and from the entry that holds it to a signed checkpoint.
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
    /// For a released term's announcement, or with term 0 for the commitment. `checkpoint` must be this very state's.
    pub fn receipt(
        &self,
        cycle: u32,
        term: u32,
        row: u32,
        identity: Identity,
        checkpoint: String,
    ) -> Result<Receipt> {
        let (index, moment) = match term {
            0 => (
                self.timeline.cycle(cycle)?.index,
                self.sealed(cycle)?.view.moment,
            ),
            _ => self.timeline.position(cycle, term).map(|at| {
                (
                    self.timeline.terms[at].announcement,
                    self.terms[at].view.moment,
                )
            })?,
        };
        let record = self.register.at(row, moment).ok_or_else(|| {
            Error::worded(
                Code::NotFound,
                "this person was not in the register at that time",
                "for somebody who joined later, give a later term with --term",
            )
        })?;
        let leaf_index = self
            .register
            .present_at(moment)
            .take_while(|other| other.row < row)
            .count();
        Ok(Receipt {
            format: RECEIPT_FORMAT.into(),
            version: 1,
            salt: identity.salt.map(hex::encode).unwrap_or_default(),
            id: identity.id,
            leaf: self.register.leaf(record),
            leaf_index: leaf_index as u64,
            leaf_proof: tree::path_of(&self.register.leaves(moment), leaf_index),
            entry: self.timeline.log[index as usize].line.clone(),
            entry_proof: self
                .timeline
                .tree
                .inclusion_proof(index, self.timeline.tree.size())?,
            checkpoint,
            key: self.timeline.key.clone(),
        })
    }
}

impl Receipt {
    /// The file's whole text.
    pub fn to_line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default() + "\n"
    }
}
