//! A new name for a column or for some of its values.

use serde::{Deserialize, Serialize};

/// One recorded change of names. It is sealed, since a rare value can point to a person.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Renaming {
    pub column: String,
    /// Without any, it is about the column itself.
    pub values: Vec<String>,
    /// The new name. Without one, an earlier renaming of these is undone.
    pub to: Option<String>,
}

impl Renaming {
    /// How many names the public entry counts.
    pub fn names(&self) -> usize {
        self.values.len().max(1)
    }
}
