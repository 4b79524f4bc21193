//! What members told of themselves when they volunteered, beside the register's fields.

use std::collections::{BTreeMap, BTreeSet};

use super::terms::Recruiting;
use crate::assembly::columns::column_key;
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::state::Assembly;
use crate::error::Result;
use crate::store::StoredAssembly;

/// By the position of the term that they volunteered for.
pub struct Details(BTreeMap<(usize, Member), Fields>);

impl Details {
    /// The details' columns are added to the register's `columns`.
    pub fn read(
        stored: &StoredAssembly,
        state: &Assembly,
        people: &BTreeSet<Member>,
        columns: &mut Vec<String>,
    ) -> Result<Self> {
        let of_the_register = columns.clone();
        let mut by_term = BTreeMap::new();
        let mut added = BTreeSet::new();

        for term in Recruiting::all(state) {
            let Some(position) = term.position() else {
                continue;
            };
            for &member in people {
                let details = stored.details(state, term.recruitment, member)?.into_iter();
                let renamed = |(column, cell): (String, String)| {
                    (free_column(&column, "given", &of_the_register), cell)
                };

                let details = Fields::from_iter(details.map(renamed));
                if !details.is_empty() {
                    added.extend(details.keys().cloned());
                    by_term.insert((position, member), details);
                }
            }
        }

        columns.extend(added);
        Ok(Self(by_term))
    }

    /// The register's `fields` with the details of a member of the term at this position.
    pub fn beside(&self, fields: &Fields, position: usize, member: Member) -> Fields {
        let mut fields = fields.clone();
        fields.extend(self.0.get(&(position, member)).cloned().unwrap_or_default());
        fields
    }
}

/// The column's name, with a prefix if it is `taken`.
pub fn free_column(column: &str, prefix: &str, taken: &[String]) -> String {
    let mut name = column.to_owned();
    while taken.iter().any(|one| column_key(one) == column_key(&name)) {
        name = format!("{prefix}_{name}");
    }
    name
}
