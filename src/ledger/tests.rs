//! Published test vectors for the tree, the signed notes and the beacon.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::checkpoint::{Checkpoint, Signer, signed_text};
use super::tree::{self, Tree};
use super::{Hash, Outcome, drand};
use crate::testing::shared;

fn json(path: &str) -> Option<Value> {
    Some(serde_json::from_slice(&std::fs::read(shared(path)?).unwrap()).unwrap())
}

/// A hash of the wrong length cannot even be given to the checker.
fn hash(value: &Value) -> Option<Hash> {
    Some(Hash(
        BASE64_STANDARD
            .decode(value.as_str()?)
            .ok()?
            .try_into()
            .ok()?,
    ))
}

fn rejected_proofs(path: &str, accepts: impl Fn(&Value, &[Hash]) -> Option<bool>) -> Option<usize> {
    let cases = json(path)?;
    let rejected = cases.as_array().unwrap().iter().filter(|case| {
        let proof: Option<Vec<Hash>> = case["proof"]
            .as_array()
            .into_iter()
            .flatten()
            .map(hash)
            .collect();
        let accepted = proof
            .and_then(|proof| accepts(case, &proof))
            .unwrap_or(false);
        assert_eq!(accepted, case["wantErr"] == false, "{}", case["name"]);
        !accepted
    });
    Some(rejected.count())
}

#[test]
fn only_the_valid_inclusion_vectors_are_accepted() {
    let rejected = rejected_proofs("data/vectors/rfc6962_inclusion.json", |case, proof| {
        let (index, size) = (case["leafIdx"].as_u64()?, case["treeSize"].as_u64()?);
        Some(tree::proves_inclusion(
            proof,
            hash(&case["leafHash"])?,
            index,
            size,
            hash(&case["root"])?,
        ))
    });
    assert!(rejected.is_none_or(|count| count == 92));
}

#[test]
fn only_the_valid_consistency_vectors_are_accepted() {
    // One valid case compares two equal roots that are not hashes at all.
    let root =
        |value: &Value| hash(value).or_else(|| Some(tree::leaf_hash(value.as_str()?.as_bytes())));
    let rejected = rejected_proofs("data/vectors/rfc6962_consistency.json", |case, proof| {
        let old = (case["size1"].as_u64()?, root(&case["root1"])?);
        Some(tree::proves_consistency(
            proof,
            old,
            (case["size2"].as_u64()?, root(&case["root2"])?),
        ))
    });
    assert!(rejected.is_none_or(|count| count == 92));
}

#[test]
fn both_trees_give_the_published_roots() {
    let Some(vectors) = json("data/vectors/rfc6962_tree.json") else {
        return;
    };
    let leaves = vectors["leaves_hex"].as_array().unwrap().iter();
    let leaves: Vec<_> = leaves
        .map(|leaf| tree::leaf_hash(&hex::decode(leaf.as_str().unwrap()).unwrap()))
        .collect();
    let log = log_of(&leaves);
    for (size, root) in vectors["root_hex_by_tree_size"]
        .as_array()
        .unwrap()
        .iter()
        .enumerate()
    {
        assert_eq!(log.root_at(size as u64).unwrap().to_string(), *root);
        assert_eq!(tree::root_of(&leaves[..size]).to_string(), *root);
    }
}

fn log_of(leaves: &[Hash]) -> Tree {
    let mut log = Tree::default();
    leaves.iter().for_each(|&leaf| log.append(leaf).unwrap());
    log
}

fn leaves(count: u8) -> Vec<Hash> {
    (0..count).map(|leaf| tree::leaf_hash(&[leaf])).collect()
}

#[test]
fn every_proof_that_is_given_holds() {
    let leaves = leaves(33);
    let log = log_of(&leaves);
    for size in 1..=33 {
        let root = log.root_at(size).unwrap();
        for index in 0..size {
            let proof = log.inclusion_proof(index, size).unwrap();
            assert_eq!(
                proof,
                tree::path_of(&leaves[..size as usize], index as usize)
            );
            assert!(tree::proves_inclusion(
                &proof,
                leaves[index as usize],
                index,
                size,
                root
            ));
            let old = (index + 1, log.root_at(index + 1).unwrap());
            assert!(tree::proves_consistency(
                &log.consistency_proof(old.0, size).unwrap(),
                old,
                (size, root)
            ));
        }
    }
    assert!(log.inclusion_proof(33, 33).is_err() && log.inclusion_proof(0, 34).is_err());
    assert!(log.consistency_proof(0, 3).is_err() && log.consistency_proof(4, 3).is_err());
}

#[test]
fn the_published_notes_verify_and_altered_ones_do_not() {
    let Some(vectors) = json("data/vectors/signed_notes.json") else {
        return;
    };
    for case in vectors.as_array().unwrap() {
        let note = case["note"].as_str().unwrap();
        for key in case["verifier_keys"]
            .as_array()
            .unwrap()
            .iter()
            .map(|key| key.as_str().unwrap())
        {
            assert_eq!(
                signed_text(note, key).unwrap(),
                case["text"].as_str().unwrap().as_bytes()
            );
            assert!(signed_text(&format!("x{note}"), key).is_err());
        }
    }
}

#[test]
fn a_checkpoint_opens_with_its_own_key_and_fits_only_its_own_history() {
    let (signer, other) = (
        Signer::new("town", &Hash([1; 32])).unwrap(),
        Signer::new("town", &Hash([2; 32])).unwrap(),
    );
    let note = signer.sign(&log_of(&leaves(5))).unwrap();
    assert!(Checkpoint::open(&note, other.verifier_key()).is_err());
    let checkpoint = Checkpoint::open(&note, signer.verifier_key()).unwrap();
    assert!(
        checkpoint.is_prefix_of(&log_of(&leaves(5)))
            && checkpoint.is_prefix_of(&log_of(&leaves(9)))
    );
    assert!(
        !checkpoint.is_prefix_of(&log_of(&leaves(4)))
            && !checkpoint.is_prefix_of(&log_of(&leaves(9)[1..]))
    );
}

#[test]
fn real_quicknet_rounds_verify_and_another_chain_s_do_not() {
    let Some(info) = json("data/drand/quicknet/info.json") else {
        return;
    };
    assert_eq!(
        (&info["public_key"], &info["hash"]),
        (&drand::KEY.into(), &drand::CHAIN.into())
    );
    assert_eq!(
        (&info["genesis_time"], &info["period"]),
        (&drand::GENESIS.into(), &drand::PERIOD.into())
    );
    let text = |chain: &str, round: u64| {
        json(&format!("data/drand/{chain}/round_{round}.json"))
            .unwrap()
            .to_string()
    };
    for round in (72_750..=72_759).chain([1_000, 72_900]) {
        let signature = drand::signature_in(&text("quicknet", round), round).unwrap();
        assert!(drand::check(round + 1, &signature).is_err());
    }
    for round in [1, 72_785, 1_000_000] {
        assert!(drand::signature_in(&text("default", round), round).is_err());
    }
}

#[test]
fn a_round_chosen_for_a_time_is_not_public_before_it() {
    for time in drand::GENESIS..drand::GENESIS + 10 {
        let round = drand::round_from(time);
        assert!(drand::time_of(round) >= time && drand::time_of(round - 1) < time);
    }
    assert_eq!(drand::time_of(u64::MAX), i64::MAX);
}

#[test]
fn the_way_a_ceremony_is_typed_does_not_choose_the_seed() {
    let seed = |text: &str| Outcome::Ceremony(text.into()).seed(&Hash([1; 32]), &Hash([2; 32]));
    assert_eq!(seed("3, 5, 1 Red"), seed(" 351-red "));
    assert_ne!(seed("3 5 1"), seed("3 1 5"));
}
