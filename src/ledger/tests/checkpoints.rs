//! Signing and opening checkpoints, with made-up keys.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ed25519_dalek::{Signer as _, SigningKey};
use sha2::{Digest, Sha256};

use super::{assert_refused, leaves, log_of};
use crate::error::ledger::{CheckpointFault, LedgerRefusal};
use crate::ledger::Hash;
use crate::ledger::checkpoint::{Checkpoint, Signer};

const SECRET: [u8; 32] = [1; 32];
const OTHER_SECRET: [u8; 32] = [2; 32];

fn signer(secret: [u8; 32]) -> Signer {
    Signer::new("town", &Hash(secret)).unwrap()
}

/// The name of the key that is made from `SECRET`.
fn origin() -> String {
    let public_key = SigningKey::from_bytes(&SECRET).verifying_key();

    format!("allot/town/{}", hex::encode(&public_key.as_bytes()[..4]))
}

/// The text of a checkpoint of five leaves.
fn text_for(origin: &str) -> String {
    let root = log_of(&leaves(5)).root().unwrap();

    format!("{origin}\n5\n{}\n", BASE64_STANDARD.encode(root.0))
}

/// A signature line as the signed-note format defines it, apart from the code under test.
fn signature_line(text: &str, key_name: &str, secret: [u8; 32]) -> String {
    let key = SigningKey::from_bytes(&secret);
    let key_hash = Sha256::new()
        .chain_update(key_name)
        .chain_update(b"\n\x01")
        .chain_update(key.verifying_key().as_bytes())
        .finalize();

    let signature = key.sign(text.as_bytes()).to_bytes();
    let encoded = BASE64_STANDARD.encode([&key_hash[..4], &signature].concat());
    format!("— {key_name} {encoded}\n")
}

/// A note with any text, signed with `SECRET`.
fn note_of(text: &str) -> String {
    format!("{text}\n{}", signature_line(text, &origin(), SECRET))
}

#[track_caller]
fn assert_does_not_open(note: &str, key: &str, fault: CheckpointFault) {
    let refusal = LedgerRefusal::Checkpoint(fault);

    assert_refused(Checkpoint::open(note, key), refusal);
}

#[test]
fn a_checkpoint_is_written_as_the_formats_define() {
    let note = signer(SECRET).sign(&log_of(&leaves(5))).unwrap();

    assert_eq!(note, note_of(&text_for(&origin())));
}

#[test]
fn a_checkpoint_fits_only_its_own_history() {
    let signer = signer(SECRET);
    let note = signer.sign(&log_of(&leaves(5))).unwrap();
    let checkpoint = Checkpoint::open(&note, signer.verifier_key()).unwrap();

    assert!(checkpoint.is_prefix_of(&log_of(&leaves(5))));
    assert!(checkpoint.is_prefix_of(&log_of(&leaves(9))));
    assert!(!checkpoint.is_prefix_of(&log_of(&leaves(4))));
    assert!(!checkpoint.is_prefix_of(&log_of(&leaves(9)[1..])));
}

#[test]
fn a_checkpoint_opens_only_with_its_own_key_and_only_unaltered() {
    let own = signer(SECRET);
    let other = signer(OTHER_SECRET);
    let note = own.sign(&log_of(&leaves(5))).unwrap();
    let altered = note.replace("\n5\n", "\n6\n");

    assert_does_not_open(&note, other.verifier_key(), CheckpointFault::NotSignedByKey);
    assert_does_not_open(
        &altered,
        own.verifier_key(),
        CheckpointFault::NotSignedByKey,
    );
    assert_eq!(Checkpoint::unverified(&altered).unwrap().size, 6);
}

#[test]
fn a_witness_may_add_a_signature() {
    let text = text_for(&origin());
    let note = note_of(&text) + &signature_line(&text, "witness", OTHER_SECRET);

    let checkpoint = Checkpoint::open(&note, signer(SECRET).verifier_key()).unwrap();
    assert_eq!(checkpoint.size, 5);
}

#[test]
fn what_is_not_a_checkpoint_of_the_keys_log_is_refused() {
    let signer = signer(SECRET);
    let key = signer.verifier_key();
    let of_another_log = note_of(&text_for("allot/village/00000000"));

    assert_does_not_open("hello\n", key, CheckpointFault::NotSignedNote);
    assert_does_not_open(&note_of("hello\n"), key, CheckpointFault::NotCheckpoint);
    assert_does_not_open(&of_another_log, key, CheckpointFault::OtherLog);
}

#[test]
fn a_key_has_only_one_spelling() {
    let signer = signer(SECRET);
    let key = signer.verifier_key();
    let note = signer.sign(&log_of(&leaves(5))).unwrap();

    let id = key.split('+').nth(1).unwrap();
    let with_capitals = key.replace(id, &id.to_ascii_uppercase());

    assert_does_not_open(&note, &with_capitals, CheckpointFault::NotVerifierKey);
    assert_does_not_open(&note, "no key", CheckpointFault::NotVerifierKey);
}
