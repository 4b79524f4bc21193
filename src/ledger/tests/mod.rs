//! Tests of the ledger. Those in `vectors` need outside data, and the others need none.

mod checkpoints;
mod cosignatures;
mod proofs;
mod randomness;
mod vectors;

use std::fmt::Debug;

use super::Hash;
use super::tree::{Tree, leaf_hash};
use crate::error::ledger::LedgerRefusal;
use crate::error::{Error, Result};

/// The hashes of this many different leaves.
fn leaves(count: u8) -> Vec<Hash> {
    (0..count).map(|leaf| leaf_hash(&[leaf])).collect()
}

fn log_of(leaves: &[Hash]) -> Tree {
    let mut log = Tree::default();
    for &leaf in leaves {
        log.append(leaf).unwrap();
    }
    log
}

#[track_caller]
fn assert_refused(result: Result<impl Debug>, refusal: LedgerRefusal) {
    assert_eq!(result.unwrap_err(), Error::from(refusal));
}
