//! Published test vectors for the tree, the signed notes and the beacon.

use std::fs;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::log_of;
use crate::convert::Convert;
use crate::ledger::checkpoint::signed_text;
use crate::ledger::tree::{leaf_hash, proves_consistency, proves_inclusion, root_of};
use crate::ledger::{Hash, drand};
use crate::testing::shared_path;

fn read_json(path: &str) -> Value {
    let bytes = fs::read(shared_path(path)).unwrap();

    serde_json::from_slice(&bytes).unwrap()
}

/// A hash in base64. One of the wrong length gives `None`: it cannot even be given to a checker.
fn hash(value: &Value) -> Option<Hash> {
    let bytes = BASE64_STANDARD.decode(value.as_str()?).ok()?;

    Some(Hash(bytes.try_into().ok()?))
}

/// The proof of a case. The vectors write an empty one as `null`.
fn proof(case: &Value) -> Option<Vec<Hash>> {
    match case["proof"].as_array() {
        Some(hashes) => hashes.iter().map(hash).collect(),
        None => Some(Vec::new()),
    }
}

/// Checks that exactly the valid cases of a file are accepted, and counts the others.
///
/// `accepts` gives `None` for a case that does not fit the checker's types.
fn count_rejected(path: &str, accepts: fn(&Value) -> Option<bool>) -> usize {
    let mut rejected = 0;

    for case in read_json(path).as_array().unwrap() {
        let is_accepted = accepts(case).unwrap_or(false);
        let is_valid = case["wantErr"] == false;

        assert_eq!(is_accepted, is_valid, "{}", case["name"]);
        rejected += usize::from(!is_accepted);
    }
    rejected
}

fn accepts_inclusion(case: &Value) -> Option<bool> {
    let leaf = hash(&case["leafHash"])?;
    let index = case["leafIdx"].as_u64()?;
    let size = case["treeSize"].as_u64()?;
    let root = hash(&case["root"])?;

    Some(proves_inclusion(&proof(case)?, leaf, index, size, root))
}

fn accepts_consistency(case: &Value) -> Option<bool> {
    // One valid case compares two equal roots that are not hashes at all, so such roots are hashed.
    let root = |value: &Value| hash(value).or_else(|| Some(leaf_hash(value.as_str()?.as_bytes())));
    let old = (case["size1"].as_u64()?, root(&case["root1"])?);
    let new = (case["size2"].as_u64()?, root(&case["root2"])?);

    Some(proves_consistency(&proof(case)?, old, new))
}

#[test]
#[ignore = "needs ../shared"]
fn only_the_valid_inclusion_vectors_are_accepted() {
    let path = "data/vectors/rfc6962_inclusion.json";

    assert_eq!(count_rejected(path, accepts_inclusion), 92);
}

#[test]
#[ignore = "needs ../shared"]
fn only_the_valid_consistency_vectors_are_accepted() {
    let path = "data/vectors/rfc6962_consistency.json";

    assert_eq!(count_rejected(path, accepts_consistency), 92);
}

#[test]
#[ignore = "needs ../shared"]
fn both_trees_give_the_published_roots() {
    let vectors = read_json("data/vectors/rfc6962_tree.json");
    let roots = vectors["root_hex_by_tree_size"].as_array().unwrap();

    let mut leaves = Vec::new();
    for leaf in vectors["leaves_hex"].as_array().unwrap() {
        let bytes = hex::decode(leaf.as_str().unwrap()).unwrap();
        leaves.push(leaf_hash(&bytes));
    }
    let log = log_of(&leaves);

    for (size, root) in roots.iter().enumerate() {
        assert_eq!(log.root_at(size.to_u64()).unwrap().to_string(), *root);
        assert_eq!(root_of(&leaves[..size]).to_string(), *root);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_published_notes_verify_and_altered_ones_do_not() {
    let vectors = read_json("data/vectors/signed_notes.json");

    for case in vectors.as_array().unwrap() {
        let note = case["note"].as_str().unwrap();
        let text = case["text"].as_str().unwrap();

        for key in case["verifier_keys"].as_array().unwrap() {
            let key = key.as_str().unwrap();

            assert_eq!(signed_text(note, key).unwrap(), text.as_bytes());
            assert!(signed_text(&format!("x{note}"), key).is_err());
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_pinned_chain_is_quicknet() {
    let info = read_json("data/drand/quicknet/info.json");

    assert_eq!(info["public_key"], drand::KEY);
    assert_eq!(info["hash"], drand::CHAIN);
    assert_eq!(info["genesis_time"], drand::GENESIS.0);
    assert_eq!(info["period"], drand::PERIOD);
}

fn relay_answer(chain: &str, round: u64) -> String {
    read_json(&format!("data/drand/{chain}/round_{round}.json")).to_string()
}

#[test]
#[ignore = "needs ../shared"]
fn real_quicknet_rounds_verify_and_those_of_another_chain_do_not() {
    for round in (72_750..=72_759).chain([1_000, 72_900]) {
        let signature = drand::signature_in(&relay_answer("quicknet", round), round).unwrap();

        assert!(drand::check(round + 1, &signature).is_err());
    }

    for round in [1, 72_785, 1_000_000] {
        assert!(drand::signature_in(&relay_answer("default", round), round).is_err());
    }
}
