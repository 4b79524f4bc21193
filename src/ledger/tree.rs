//! RFC 6962 Merkle trees: the growing log, and the fixed tree over a register.

use std::ops::RangeInclusive;

use tlog_tiles::{self as tlog, HashReader};

use super::Hash;
use crate::error::ledger::LedgerRefusal;
use crate::error::{Error, Result};

/// An append-only tree that gives roots and proofs for any of its earlier sizes.
#[derive(Clone, Default)]
pub struct Tree {
    size: u64,
    /// The hashes of the leaves and of all complete subtrees, in the order that `tlog` expects.
    stored: Vec<tlog::Hash>,
}

impl Tree {
    /// The number of leaves.
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn append(&mut self, leaf: Hash) -> Result<()> {
        let hashes = tlog::stored_hashes_for_record_hash(self.size, to_tlog(leaf), self)
            .map_err(inconsistent)?;

        self.stored.extend(hashes);
        self.size += 1;
        Ok(())
    }

    pub fn root(&self) -> Result<Hash> {
        self.root_at(self.size)
    }

    /// The root that the tree had when it held `size` leaves.
    pub fn root_at(&self, size: u64) -> Result<Hash> {
        self.check_range(size, 0..=self.size)?;

        let root = tlog::tree_hash(size, self).map_err(inconsistent)?;
        Ok(from_tlog(root))
    }

    /// The proof that the leaf at `index` is among the first `size` (RFC 6962, section 2.1.1).
    pub fn inclusion_proof(&self, index: u64, size: u64) -> Result<Vec<Hash>> {
        self.check_range(size, 1..=self.size)?;
        self.check_range(index, 0..=size - 1)?;

        let proof = tlog::prove_record(size, index, self).map_err(inconsistent)?;
        Ok(proof.into_iter().map(from_tlog).collect())
    }

    /// The proof that the tree of size `new` extends that of size `old` (RFC 6962, section 2.1.2).
    pub fn consistency_proof(&self, old: u64, new: u64) -> Result<Vec<Hash>> {
        self.check_range(new, 1..=self.size)?;
        self.check_range(old, 0..=new)?;

        // Every tree extends the empty one, which takes no hashes to show.
        if old == 0 {
            return Ok(Vec::new());
        }

        let proof = tlog::prove_tree(new, old, self).map_err(inconsistent)?;
        Ok(proof.into_iter().map(from_tlog).collect())
    }

    fn check_range(&self, number: u64, range: RangeInclusive<u64>) -> Result<()> {
        if range.contains(&number) {
            return Ok(());
        }

        let refusal = LedgerRefusal::OutOfRange {
            number,
            entries: self.size,
            lowest: *range.start(),
            highest: *range.end(),
        };
        Err(refusal.into())
    }

    fn stored_hash(&self, index: u64) -> Option<tlog::Hash> {
        let index = usize::try_from(index).ok()?;

        self.stored.get(index).copied()
    }
}

impl HashReader for Tree {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<tlog::Hash>, tlog::Error> {
        indexes
            .iter()
            .map(|&index| self.stored_hash(index).ok_or(tlog::Error::InvalidProof))
            .collect()
    }
}

pub fn leaf_hash(bytes: &[u8]) -> Hash {
    from_tlog(tlog::record_hash(bytes))
}

/// Whether `proof` shows that `leaf` stands at `index` in the tree of this size and root.
pub fn proves_inclusion(proof: &[Hash], leaf: Hash, index: u64, size: u64, root: Hash) -> bool {
    let proof: Vec<tlog::Hash> = proof.iter().copied().map(to_tlog).collect();

    tlog::check_record(&proof, size, to_tlog(root), index, to_tlog(leaf)).is_ok()
}

/// Whether `proof` shows that the new tree extends the old. Each is given as its size and root.
/// From size 0 it is false, since an empty tree vouches for nothing.
pub fn proves_consistency(proof: &[Hash], old: (u64, Hash), new: (u64, Hash)) -> bool {
    let proof: Vec<tlog::Hash> = proof.iter().copied().map(to_tlog).collect();
    let (old_size, old_root) = old;
    let (new_size, new_root) = new;

    tlog::check_tree(
        &proof,
        new_size,
        to_tlog(new_root),
        old_size,
        to_tlog(old_root),
    )
    .is_ok()
}

/// The root over a fixed list of leaves. It uses all cores, since a register has millions.
pub fn root_of(leaves: &[Hash]) -> Hash {
    const LEAVES_WORTH_A_THREAD: usize = 4_096;

    match leaves {
        [] => from_tlog(tlog::EMPTY_HASH),
        [leaf] => *leaf,
        _ => {
            let (left, right) = subtrees(leaves);
            if leaves.len() < LEAVES_WORTH_A_THREAD {
                return node_hash(root_of(left), root_of(right));
            }

            let (left_root, right_root) = rayon::join(|| root_of(left), || root_of(right));
            node_hash(left_root, right_root)
        }
    }
}

/// The inclusion proof for one of a fixed list of leaves, which RFC 6962 calls its audit path.
pub fn path_of(leaves: &[Hash], index: usize) -> Vec<Hash> {
    if leaves.len() < 2 {
        return Vec::new();
    }

    let (left, right) = subtrees(leaves);
    let (mut path, sibling) = if index < left.len() {
        (path_of(left, index), right)
    } else {
        (path_of(right, index - left.len()), left)
    };

    path.push(root_of(sibling));
    path
}

/// Splits two or more leaves as RFC 6962 does, at the largest power of two below their number.
fn subtrees(leaves: &[Hash]) -> (&[Hash], &[Hash]) {
    leaves.split_at(1 << (leaves.len() - 1).ilog2())
}

fn node_hash(left: Hash, right: Hash) -> Hash {
    from_tlog(tlog::node_hash(to_tlog(left), to_tlog(right)))
}

fn from_tlog(hash: tlog::Hash) -> Hash {
    Hash(hash.0)
}

fn to_tlog(hash: Hash) -> tlog::Hash {
    tlog::Hash(hash.0)
}

fn inconsistent(error: tlog::Error) -> Error {
    Error::internal(format!("the log's tree is inconsistent: {error}"))
}
