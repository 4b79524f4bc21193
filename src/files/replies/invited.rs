//! Finds the letter that a reply means, though a person or a spreadsheet has written its id otherwise.

use std::collections::{BTreeMap, BTreeSet};

use crate::assembly::register::bare_id;

/// What people put before their number, as `bare_id` leaves it.
const LABELS: [&str; 9] = [
    "nummer", "number", "numero", "numéro", "code", "nr", "no", "n°", "id",
];

pub struct Invited<'a> {
    ids: &'a BTreeSet<String>,
    /// Nothing for a bare id that several have.
    by_bare_id: BTreeMap<String, Option<&'a str>>,
}

impl<'a> Invited<'a> {
    pub fn new(ids: &'a BTreeSet<String>) -> Self {
        let mut by_bare_id = BTreeMap::new();
        for id in ids {
            let entry = by_bare_id.entry(bare_id(id));
            entry
                .and_modify(|only| *only = None)
                .or_insert(Some(id.as_str()));
        }
        Self { ids, by_bare_id }
    }

    pub fn exactly(&self, cell: &str) -> Option<&'a str> {
        self.ids.get(cell).map(String::as_str)
    }

    /// The one id that this is, or is like: `30` and `Nr. 30` are like `030`.
    pub fn loosely(&self, cell: &str) -> Option<&'a str> {
        let like = |text: &str| *self.by_bare_id.get(&bare_id(text))?;
        let without_label = || {
            let bare = bare_id(cell);
            let label = LABELS.iter().find_map(|label| bare.strip_prefix(label));
            like(label.unwrap_or(&bare).trim_start_matches(['.', ':', '#']))
        };
        self.exactly(cell)
            .or_else(|| like(cell))
            .or_else(without_label)
    }
}
