//! What a reader knows from elsewhere: the council's key, its earlier checkpoints, and witnesses' keys.

use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
use crate::error::witness::WitnessRefusal;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::Tree;

/// What the reader knows from elsewhere, and wants the file held to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pins {
    /// The key that must have signed.
    pub key: Option<String>,
    /// Earlier checkpoints that the log must extend.
    pub since: Vec<String>,
    /// The keys of witnesses whom the reader trusts. Keys of one name are one witness.
    pub witnesses: Vec<String>,
    /// How many of them must have cosigned a draw. Without a number, more than half.
    pub quorum: Option<u32>,
}

impl Pins {
    /// Witnesses that were passed over in silence would seem to have been checked.
    pub(super) fn must_name_no_witness(&self) -> Result<()> {
        if self.witnesses.is_empty() && self.quorum.is_none() {
            return Ok(());
        }
        Err(WitnessRefusal::AskedOfAReceipt.into())
    }

    pub(super) fn check_key(&self, key: &str) -> Result<()> {
        if self.key.as_ref().is_some_and(|pinned| pinned != key) {
            let key = key.to_owned();
            return Err(Failure::OtherSigner { key }.into());
        }
        Ok(())
    }

    pub(super) fn check_history(&self, tree: &Tree, key: &str) -> Result<()> {
        for note in &self.since {
            let earlier = Checkpoint::open(note, key)
                .map_err(|error| VerifyRefusal::EarlierCheckpoint(Box::new(error)))?;

            let earlier_size = earlier.size;
            let size = tree.size();
            if earlier_size > size {
                return Err(Failure::HistoryCut { earlier_size, size }.into());
            }
            if !earlier.is_prefix_of(tree) {
                return Err(Failure::HistoryRewritten { earlier_size }.into());
            }
        }
        Ok(())
    }
}
