//! Signed statements of a log's size and root, in the C2SP checkpoint and signed-note formats.

use std::fmt;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ed25519_dalek::SigningKey;
use signed_note::{Note, StandardSigner, StandardVerifier, VerifierList};

use super::Hash;
use super::tree::{Tree, proves_consistency};
use crate::error::ledger::{CheckpointFault, LedgerRefusal};
use crate::error::{Error, Result};

/// What a checkpoint says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    /// The log's name, which is also the name of its key.
    pub origin: String,
    pub size: u64,
    pub root: Hash,
}

impl Checkpoint {
    /// Reads a checkpoint that `key` has signed. Witnesses may have added signatures of their own.
    pub fn open(note: &str, key: &str) -> Result<Self> {
        let text = signed_text(note, key)?;
        let checkpoint = Self::from_text(&text)?;

        let key_name = key.split('+').next();
        if key_name != Some(&checkpoint.origin) {
            return Err(refused(CheckpointFault::OtherLog));
        }
        Ok(checkpoint)
    }

    /// What a checkpoint claims, whoever signed it.
    pub fn unverified(note: &str) -> Result<Self> {
        Self::from_text(parse_note(note)?.text())
    }

    fn from_text(text: &[u8]) -> Result<Self> {
        let parsed = tlog_tiles::Checkpoint::from_bytes(text)
            .map_err(|_| refused(CheckpointFault::NotCheckpoint))?;

        Ok(Self {
            origin: parsed.origin().to_owned(),
            size: parsed.size(),
            root: Hash(parsed.hash().0),
        })
    }

    /// The three lines that are signed.
    pub fn text(&self) -> String {
        let root = BASE64_STANDARD.encode(self.root.0);
        format!("{}\n{}\n{root}\n", self.origin, self.size)
    }

    /// Whether `tree` begins with the entries that this checkpoint covers.
    pub fn is_prefix_of(&self, tree: &Tree) -> bool {
        let Ok(proof) = tree.consistency_proof(self.size, tree.size()) else {
            return false;
        };
        let Ok(root) = tree.root() else {
            return false;
        };

        proves_consistency(&proof, (self.size, self.root), (tree.size(), root))
    }
}

/// A checkpoint as a witness takes it in.
pub struct SignedCheckpoint {
    pub checkpoint: Checkpoint,
    /// All that is signed, with any extension lines.
    pub text: String,
    /// That text with the log's signature, and no other.
    pub note: String,
}

impl SignedCheckpoint {
    pub fn open(note: &str, key: &str) -> Result<Self> {
        let checkpoint = Checkpoint::open(note, key)?;
        let note = signed_alone(note, key)?;

        Ok(Self {
            checkpoint,
            text: String::from_utf8_lossy(note.text()).into_owned(),
            note: String::from_utf8_lossy(&note.to_bytes()).into_owned(),
        })
    }
}

/// Nothing if the text is not a log's key.
pub fn origin_of_key(key: &str) -> Option<&str> {
    parse_key(key).and(key.split('+').next())
}

/// Signs one log's checkpoints. The key's name is the log's origin.
pub struct Signer {
    origin: String,
    signer: StandardSigner,
    verifier_key: String,
}

impl Signer {
    /// `seed` is the secret of an Ed25519 key.
    pub fn new(assembly: &str, seed: &Hash) -> Result<Self> {
        let public_key = SigningKey::from_bytes(&seed.0).verifying_key();

        // The origin holds a part of the key, because two councils may choose the same name.
        let key_prefix = hex::encode(&public_key.as_bytes()[..4]);
        let origin = format!("allot/{assembly}/{key_prefix}");

        let key_id = signed_note::key_id(&origin, &with_algorithm(public_key.as_bytes()));
        let secret = BASE64_STANDARD.encode(with_algorithm(&seed.0));
        let signer_key = format!("PRIVATE+KEY+{origin}+{key_id:08x}+{secret}");

        Ok(Self {
            signer: StandardSigner::new(&signer_key).map_err(cannot_sign)?,
            verifier_key: signed_note::new_ed25519_verifier_key(&origin, &public_key),
            origin,
        })
    }

    pub fn verifier_key(&self) -> &str {
        &self.verifier_key
    }

    /// The signed note of the tree's present size and root.
    pub fn sign(&self, tree: &Tree) -> Result<String> {
        let root = tlog_tiles::Hash(tree.root()?.0);
        let checkpoint = tlog_tiles::Checkpoint::new(&self.origin, tree.size(), root, "")
            .map_err(cannot_sign)?;

        let mut note = Note::new(&checkpoint.to_bytes(), &[]).map_err(cannot_sign)?;
        note.add_sigs(&[&self.signer]).map_err(cannot_sign)?;

        String::from_utf8(note.to_bytes()).map_err(cannot_sign)
    }
}

/// A key as signed notes encode it, after the byte that names its algorithm.
fn with_algorithm(key: &[u8; 32]) -> Vec<u8> {
    const ED25519: u8 = 1;

    [&[ED25519][..], key].concat()
}

/// The text of a note, if `key` has signed it.
pub(super) fn signed_text(note: &str, key: &str) -> Result<Vec<u8>> {
    Ok(signed_alone(note, key)?.text().to_vec())
}

/// The note without the signatures of other keys.
fn signed_alone(note: &str, key: &str) -> Result<Note> {
    let verifier = parse_key(key).ok_or_else(|| refused(CheckpointFault::NotVerifierKey))?;
    let note = parse_note(note)?;

    let (verified, _) = note
        .verify(&VerifierList::new(vec![Box::new(verifier)]))
        .map_err(|_| refused(CheckpointFault::NotSignedByKey))?;
    Note::new(note.text(), &verified).map_err(|_| refused(CheckpointFault::NotSignedNote))
}

/// A verifier key is written `name+id+key`.
fn parse_key(key: &str) -> Option<StandardVerifier> {
    // Keys are compared as text, so each must have only one spelling. The library's parser would
    // also take capitals in the id.
    let id = key.split('+').nth(1)?;
    if id.bytes().any(|byte| byte.is_ascii_uppercase()) {
        return None;
    }

    StandardVerifier::new(key).ok()
}

fn parse_note(note: &str) -> Result<Note> {
    Note::from_bytes(note.as_bytes()).map_err(|_| refused(CheckpointFault::NotSignedNote))
}

fn refused(fault: CheckpointFault) -> Error {
    LedgerRefusal::Checkpoint(fault).into()
}

fn cannot_sign(error: impl fmt::Display) -> Error {
    Error::internal(format!("cannot sign a checkpoint: {error}"))
}
