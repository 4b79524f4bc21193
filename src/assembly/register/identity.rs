//! What ties a row to a person.

use std::collections::BTreeMap;

use crate::assembly::columns::column_key;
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

/// Gives stored fields an empty cell for each of these columns that they lack, and names those.
///
/// An extract that brings a new column stores nothing for those whose cell in it is empty.
pub fn fill_absent<'a>(fields: &mut Fields, columns: &[&'a str]) -> Vec<&'a str> {
    let is_absent = |name: &&str| {
        let is_namesake = |column: &String| column_key(column) == column_key(name);
        !fields.contains_key(*name) && !fields.keys().any(is_namesake)
    };
    let absent: Vec<&str> = columns.iter().copied().filter(is_absent).collect();

    for &column in &absent {
        fields.insert(column.to_owned(), String::new());
    }
    absent
}

/// What stands for a person in the sealed record.
pub fn pseudonym(salt: &[u8; 16], id: &str) -> Hash {
    Hash::tagged("allot pseudonym", &[salt, id.as_bytes()])
}
