//! Signed statements of a log's size and root, in the C2SP checkpoint and signed-note formats.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use signed_note::{Note, StandardSigner, StandardVerifier, VerifierList};

use super::Hash;
use super::tree::Tree;
use crate::error::{Code, Error, Result};

/// What a checkpoint says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    pub origin: String,
    pub size: u64,
    pub root: Hash,
}

/// Signs one log's checkpoints. The key's name is the log's origin.
pub struct Signer {
    origin: String,
    signer: StandardSigner,
    verifier_key: String,
}

impl Signer {
    pub fn new(assembly: &str, seed: &Hash) -> Result<Self> {
        const ED25519: u8 = 1;
        let public = ed25519_dalek::SigningKey::from_bytes(&seed.0).verifying_key();
        // Two councils may choose one name, but never one key.
        let origin = format!("allot/{assembly}/{}", hex::encode(&public.as_bytes()[..4]));
        let id = signed_note::key_id(&origin, &[&[ED25519][..], public.as_bytes()].concat());
        let secret = BASE64_STANDARD.encode([&[ED25519][..], &seed.0].concat());
        let signer = StandardSigner::new(&format!("PRIVATE+KEY+{origin}+{id:08x}+{secret}"))
            .map_err(unsignable)?;
        Ok(Self {
            verifier_key: signed_note::new_ed25519_verifier_key(&origin, &public),
            origin,
            signer,
        })
    }

    pub fn verifier_key(&self) -> &str {
        &self.verifier_key
    }

    pub fn sign(&self, tree: &Tree) -> Result<String> {
        let root = tlog_tiles::Hash(tree.root()?.0);
        let text = tlog_tiles::Checkpoint::new(&self.origin, tree.size(), root, "")
            .map_err(unsignable)?
            .to_bytes();
        let mut note = Note::new(&text, &[]).map_err(unsignable)?;
        note.add_sigs(&[&self.signer]).map_err(unsignable)?;
        String::from_utf8(note.to_bytes()).map_err(unsignable)
    }
}

impl Checkpoint {
    /// Reads a checkpoint that `key` has signed. Witnesses may have added signatures of their own.
    pub fn open(note: &str, key: &str) -> Result<Self> {
        let checkpoint = Self::read(&signed_text(note, key)?)?;
        if key.split('+').next() != Some(&checkpoint.origin) {
            return Err(refused(
                "the checkpoint belongs to another log than its key",
            ));
        }
        Ok(checkpoint)
    }

    /// What a checkpoint claims, whoever signed it.
    pub fn unverified(note: &str) -> Result<Self> {
        Self::read(parse(note)?.text())
    }

    fn read(text: &[u8]) -> Result<Self> {
        let read = tlog_tiles::Checkpoint::from_bytes(text)
            .map_err(|_| refused("the note is not a checkpoint"))?;
        Ok(Self {
            origin: read.origin().to_owned(),
            size: read.size(),
            root: Hash(read.hash().0),
        })
    }

    /// Whether `tree` begins with the entries that this checkpoint covers.
    pub fn is_prefix_of(&self, tree: &Tree) -> bool {
        let proved = || -> Result<bool> {
            let proof = tree.consistency_proof(self.size, tree.size())?;
            Ok(super::tree::proves_consistency(
                &proof,
                (self.size, self.root),
                (tree.size(), tree.root()?),
            ))
        };
        proved().unwrap_or(false)
    }
}

pub(super) fn signed_text(note: &str, key: &str) -> Result<Vec<u8>> {
    // Keys are compared as text, so each has one spelling; the parser would also take capitals in the id.
    let spelled_once = key
        .split('+')
        .nth(1)
        .is_some_and(|id| id == id.to_ascii_lowercase());
    let verifier = StandardVerifier::new(key).ok().filter(|_| spelled_once);
    let verifier = verifier.ok_or_else(|| refused("the key is not a signed-note verifier key"))?;
    let note = parse(note)?;
    note.verify(&VerifierList::new(vec![Box::new(verifier)]))
        .map_err(|_| refused("the checkpoint is not signed by the log's key"))?;
    Ok(note.text().to_vec())
}

fn parse(note: &str) -> Result<Note> {
    Note::from_bytes(note.as_bytes()).map_err(|_| refused("the checkpoint is not a signed note"))
}

fn refused(cause: &str) -> Error {
    Error::worded(
        Code::NotVerified,
        cause,
        "use the checkpoint and the key exactly as the council published them",
    )
}

fn unsignable(error: impl std::fmt::Display) -> Error {
    Error::internal(format!("cannot sign a checkpoint: {error}"))
}
