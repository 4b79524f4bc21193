//! What ties a row to a person.

use std::collections::BTreeMap;

use crate::ledger::Hash;

/// A person's cells as they were typed, by column.
pub type Fields = BTreeMap<String, String>;

/// Erasure destroys this, and with the salt goes every way to test a guessed id.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub id: String,
    /// Stored with a row's first version only.
    pub salt: Option<[u8; 16]>,
    pub fields: Fields,
}

/// What stands for a person in the sealed record.
pub fn pseudonym(salt: &[u8; 16], id: &str) -> Hash {
    Hash::tagged("allot pseudonym", &[salt, id.as_bytes()])
}
