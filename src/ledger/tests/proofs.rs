//! Merkle roots and proofs, on made-up leaves.

use sha2::{Digest, Sha256};

use super::{assert_refused, leaves, log_of};
use crate::convert::Convert;
use crate::error::ledger::LedgerRefusal;
use crate::ledger::Hash;
use crate::ledger::tree::{leaf_hash, path_of, proves_consistency, proves_inclusion, root_of};

/// The Merkle tree hash as section 2.1 of RFC 6962 defines it, apart from the code under test.
fn root_by_definition(entries: &[[u8; 4]]) -> [u8; 32] {
    let hashed = match entries {
        [] => Vec::new(),
        [entry] => [&[0][..], entry].concat(),
        _ => {
            let (left, right) = entries.split_at(entries.len().next_power_of_two() / 2);
            let children = [left, right].map(root_by_definition).concat();
            [&[1][..], &children].concat()
        }
    };

    Sha256::digest(hashed).into()
}

#[test]
fn both_trees_give_the_roots_that_rfc_6962_defines() {
    let entries: Vec<[u8; 4]> = (0..9_000).map(u32::to_be_bytes).collect();
    let leaves: Vec<Hash> = entries.iter().map(|entry| leaf_hash(entry)).collect();
    let log = log_of(&leaves);

    // The larger trees are hashed on several threads.
    for size in (0..=33).chain([4_095, 4_096, 4_097, 9_000]) {
        let expected = Hash(root_by_definition(&entries[..size]));

        assert_eq!(log.root_at(size.to_u64()).unwrap(), expected, "size {size}");
        assert_eq!(root_of(&leaves[..size]), expected, "size {size}");
    }
}

#[test]
fn every_inclusion_proof_holds_and_both_trees_give_the_same() {
    let leaves = leaves(33);
    let log = log_of(&leaves);

    for size in 1..=33 {
        let root = log.root_at(size).unwrap();
        let leaves = &leaves[..size.to_usize()];

        for (index, &leaf) in (0..).zip(leaves) {
            let proof = log.inclusion_proof(index, size).unwrap();

            assert_eq!(proof, path_of(leaves, index.to_usize()));
            assert!(proves_inclusion(&proof, leaf, index, size, root));
        }
    }
}

#[test]
fn every_consistency_proof_holds() {
    let log = log_of(&leaves(33));
    let head = |size| (size, log.root_at(size).unwrap());

    for new in 1..=33 {
        for old in 1..=new {
            let proof = log.consistency_proof(old, new).unwrap();

            assert!(proves_consistency(&proof, head(old), head(new)));
        }
    }
}

const STRANGE_HASH: Hash = Hash([9; 32]);

/// The proof with a hash added, and with each of its hashes replaced or left out.
fn alterations(proof: &[Hash]) -> Vec<Vec<Hash>> {
    let mut altered = vec![[proof, &[STRANGE_HASH]].concat()];

    for index in 0..proof.len() {
        let before = &proof[..index];
        let after = &proof[index + 1..];
        altered.push([before, &[STRANGE_HASH], after].concat());
        altered.push([before, after].concat());
    }
    altered
}

#[test]
fn an_inclusion_proof_fails_if_anything_is_altered() {
    let leaves = leaves(13);
    let log = log_of(&leaves);
    let root = log.root().unwrap();

    for (index, &leaf) in (0..).zip(&leaves) {
        let proof = log.inclusion_proof(index, 13).unwrap();

        for altered in alterations(&proof) {
            assert!(!proves_inclusion(&altered, leaf, index, 13, root));
        }
        assert!(!proves_inclusion(&proof, STRANGE_HASH, index, 13, root));
        assert!(!proves_inclusion(&proof, leaf, index + 1, 13, root));
        assert!(!proves_inclusion(&proof, leaf, index, 26, root));
        assert!(!proves_inclusion(&proof, leaf, index, 13, STRANGE_HASH));
    }
}

#[test]
fn a_consistency_proof_fails_if_anything_is_altered() {
    let log = log_of(&leaves(13));
    let new = (13, log.root().unwrap());

    for size in 1..=13 {
        let old = (size, log.root_at(size).unwrap());
        let proof = log.consistency_proof(size, 13).unwrap();

        for altered in alterations(&proof) {
            assert!(!proves_consistency(&altered, old, new));
        }
        assert!(!proves_consistency(&proof, (size, STRANGE_HASH), new));
        assert!(!proves_consistency(&proof, old, (13, STRANGE_HASH)));
    }
}

#[test]
fn sizes_and_indexes_outside_the_log_are_refused() {
    let log = log_of(&leaves(33));
    let outside = |number, lowest, highest| LedgerRefusal::OutOfRange {
        number,
        entries: 33,
        lowest,
        highest,
    };

    assert_refused(log.root_at(34), outside(34, 0, 33));
    assert_refused(log.inclusion_proof(33, 33), outside(33, 0, 32));
    assert_refused(log.inclusion_proof(0, 34), outside(34, 1, 33));
    assert_refused(log.consistency_proof(4, 3), outside(4, 0, 3));
}
