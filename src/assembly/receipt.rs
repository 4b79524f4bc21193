//! A resident's proof that they were in the register to which a cycle was committed.

use serde::{Deserialize, Serialize};

use super::register::Leaf;
use super::state::Assembly;
use crate::error::{Code, Error, Result};
use crate::ledger::{Hash, tree};

pub const RECEIPT_FORMAT: &str = "allot-receipt";

/// A path from the person's row to the register's root, and from the commitment to a signed checkpoint.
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
    pub commitment: String,
    pub commitment_proof: Vec<Hash>,
    pub checkpoint: String,
    pub key: String,
}

impl Assembly {
    /// `checkpoint` must be that of this very state.
    pub fn receipt(&self, cycle: u32, row: u32, id: &str, salt: &[u8; 16], checkpoint: String) -> Result<Receipt> {
        let (public, moment) = (self.timeline.cycle(cycle)?, self.sealed(cycle)?.view.moment);
        let record = self.register.at(row, moment).ok_or_else(|| {
            let cause =
                format!("this person was not in the register when cycle {} was committed", public.commitment.cycle);
            Error::new(
                Code::NotFound,
                cause,
                "those who joined later can be drawn too; `allot person` shows their entry",
            )
        })?;
        let leaf_index = self.register.present_at(moment).take_while(|other| other.row < row).count();
        Ok(Receipt {
            format: RECEIPT_FORMAT.into(),
            version: 1,
            id: id.to_owned(),
            salt: hex::encode(salt),
            leaf: self.register.leaf(record),
            leaf_index: leaf_index as u64,
            leaf_proof: tree::path_of(&self.register.leaves(moment), leaf_index),
            commitment: self.timeline.log[public.index as usize].line.clone(),
            commitment_proof: self.timeline.tree.inclusion_proof(public.index, self.timeline.tree.size())?,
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
