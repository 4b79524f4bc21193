//! RFC 6962 Merkle trees: the growing log, and the fixed tree over a register.

use tlog_tiles::{self as tlog, HashReader};

use super::Hash;
use crate::error::{Code, Error, Result};

/// An append-only tree that can prove things of any of its earlier sizes.
#[derive(Clone, Default)]
pub struct Tree {
    size: u64,
    stored: Vec<tlog::Hash>,
}

pub fn leaf_hash(bytes: &[u8]) -> Hash {
    Hash(tlog::record_hash(bytes).0)
}

impl HashReader for Tree {
    fn read_hashes(&self, indexes: &[u64]) -> Result<Vec<tlog::Hash>, tlog::Error> {
        let hash = |&index: &u64| {
            self.stored
                .get(index as usize)
                .copied()
                .ok_or(tlog::Error::InvalidProof)
        };
        indexes.iter().map(hash).collect()
    }
}

impl Tree {
    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn append(&mut self, leaf: Hash) -> Result<()> {
        let hashes = tlog::stored_hashes_for_record_hash(self.size, tlog::Hash(leaf.0), self)
            .map_err(broken)?;
        self.stored.extend(hashes);
        self.size += 1;
        Ok(())
    }

    pub fn root(&self) -> Result<Hash> {
        self.root_at(self.size)
    }

    pub fn root_at(&self, size: u64) -> Result<Hash> {
        self.within(size, 0..=self.size)?;
        Ok(Hash(tlog::tree_hash(size, self).map_err(broken)?.0))
    }

    pub fn inclusion_proof(&self, index: u64, size: u64) -> Result<Vec<Hash>> {
        self.within(size, 1..=self.size)?;
        self.within(index, 0..=size - 1)?;
        Ok(ours(tlog::prove_record(size, index, self).map_err(broken)?))
    }

    pub fn consistency_proof(&self, old: u64, new: u64) -> Result<Vec<Hash>> {
        self.within(new, 1..=self.size)?;
        self.within(old, 1..=new)?;
        Ok(ours(tlog::prove_tree(new, old, self).map_err(broken)?))
    }

    fn within(&self, number: u64, range: std::ops::RangeInclusive<u64>) -> Result<()> {
        if range.contains(&number) {
            return Ok(());
        }
        let cause = format!(
            "{number} is out of range: the log has {} entries",
            self.size
        );
        Err(Error::worded(
            Code::InvalidArgument,
            cause,
            format!("give a number from {} to {}", range.start(), range.end()),
        ))
    }
}

pub fn proves_inclusion(proof: &[Hash], leaf: Hash, index: u64, size: u64, root: Hash) -> bool {
    tlog::check_record(
        &theirs(proof),
        size,
        tlog::Hash(root.0),
        index,
        tlog::Hash(leaf.0),
    )
    .is_ok()
}

pub fn proves_consistency(proof: &[Hash], old: (u64, Hash), new: (u64, Hash)) -> bool {
    tlog::check_tree(
        &theirs(proof),
        new.0,
        tlog::Hash(new.1.0),
        old.0,
        tlog::Hash(old.1.0),
    )
    .is_ok()
}

/// The root over a fixed list of leaves, on all cores: a register has millions.
pub fn root_of(leaves: &[Hash]) -> Hash {
    const WORTH_A_THREAD: usize = 4_096;
    match leaves {
        [] => Hash(tlog::EMPTY_HASH.0),
        [leaf] => *leaf,
        _ => {
            let (left, right) = halves(leaves);
            let (left, right) = if leaves.len() < WORTH_A_THREAD {
                (root_of(left), root_of(right))
            } else {
                rayon::join(|| root_of(left), || root_of(right))
            };
            Hash(tlog::node_hash(tlog::Hash(left.0), tlog::Hash(right.0)).0)
        }
    }
}

/// The inclusion proof for one of a fixed list of leaves.
pub fn path_of(leaves: &[Hash], index: usize) -> Vec<Hash> {
    if leaves.len() < 2 {
        return Vec::new();
    }
    let (left, right) = halves(leaves);
    let (mut path, sibling) = if index < left.len() {
        (path_of(left, index), right)
    } else {
        (path_of(right, index - left.len()), left)
    };
    path.push(root_of(sibling));
    path
}

/// RFC 6962 splits at the largest power of two below the length.
fn halves(leaves: &[Hash]) -> (&[Hash], &[Hash]) {
    leaves.split_at(1 << (leaves.len() - 1).ilog2())
}

fn ours(hashes: Vec<tlog::Hash>) -> Vec<Hash> {
    hashes.into_iter().map(|hash| Hash(hash.0)).collect()
}

fn theirs(hashes: &[Hash]) -> Vec<tlog::Hash> {
    hashes.iter().map(|hash| tlog::Hash(hash.0)).collect()
}

fn broken(error: tlog::Error) -> Error {
    Error::internal(format!("the log's tree is inconsistent: {error}"))
}
