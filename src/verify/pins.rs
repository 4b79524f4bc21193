//! What a reader knows from elsewhere: the council's key, and its earlier checkpoints.

use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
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
}

impl Pins {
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
