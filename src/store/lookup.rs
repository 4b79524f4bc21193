//! Where ids meet rows: looking people up, in either direction.

use std::sync::Arc;

use super::identities::IdentityReader;
use super::locked;
use super::stored::StoredAssembly;
use crate::assembly::intake::checked_id;
use crate::assembly::member::Member;
use crate::assembly::register::{Directory, Identity, Moment};
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::error::store::PeopleRefusal;
use crate::error::{Error, Result};
use crate::limits;
use crate::numbering::RowIndex;

/// Somebody who was looked up by id.
pub struct FoundPerson {
    pub row: RowIndex,
    pub identity: Identity,
    /// The register's columns, in order.
    pub columns: Vec<String>,
}

impl StoredAssembly {
    /// Gives each row's identity to `visit`, or nothing for an erased row. Returns the columns.
    pub fn identities(
        &self,
        state: &Assembly,
        rows: impl Iterator<Item = RowIndex>,
        visit: impl FnMut(RowIndex, Option<Identity>) -> Result<()>,
    ) -> Result<Vec<String>> {
        self.identities_at(state, state.register.moment(), rows, visit)
    }

    /// The same, with the fields as they were at an earlier moment of the register.
    pub fn identities_at(
        &self,
        state: &Assembly,
        moment: Moment,
        rows: impl Iterator<Item = RowIndex>,
        mut visit: impl FnMut(RowIndex, Option<Identity>) -> Result<()>,
    ) -> Result<Vec<String>> {
        let database = self.database();
        let reader = IdentityReader::new(&database, &state.register);
        let mut reader = self.noting(&state.timeline, reader)?;

        for row in rows {
            visit(row, self.noting(&state.timeline, reader.read(row, moment))?)?;
        }
        Ok(reader.columns)
    }

    /// The row with this id, even if it has left.
    pub fn row(&self, state: &Assembly, id: &str) -> Result<RowIndex> {
        let directory = self.directory()?;
        let row = checked_id(id, false).ok().and_then(|id| directory.row(&id));

        // The directory may be newer than the state.
        row.filter(|&row| state.register.knows(row))
            .ok_or_else(|| unknown(id))
    }

    pub fn person(&self, state: &Assembly, id: &str) -> Result<FoundPerson> {
        let row = self.row(state, id)?;

        let mut identity = None;
        let columns = self.identities(state, [row].into_iter(), |_, found| {
            identity = found;
            Ok(())
        })?;

        Ok(FoundPerson {
            row,
            identity: identity.ok_or_else(|| unknown(id))?,
            columns,
        })
    }

    /// The person with this id, which in a counted register ends in `#` and a number.
    pub fn member(&self, state: &Assembly, id: &str) -> Result<Member> {
        if !state.timeline.settings.numbers_people_in_rows() {
            return Ok(Member {
                row: self.row(state, id)?,
                nth: 1,
            });
        }

        let (row_id, nth) = id.trim().rsplit_once('#').ok_or_else(|| unknown(id))?;
        let nth = nth.parse().map_err(|_| unknown(id))?;
        Ok(Member {
            row: self.row(state, row_id)?,
            nth,
        })
    }

    /// Builds it from the stored identities if need be.
    pub(super) fn directory(&self) -> Result<Arc<Directory>> {
        let mut kept = locked(&self.directory);
        if let Some(directory) = kept.as_ref() {
            return Ok(directory.clone());
        }

        let state = self.state();
        let mut directory = Directory::default();
        directory.reserve(state.register.row_count().to_u64());
        self.identities(&state, state.register.rows(), |row, identity| {
            if let Some(identity) = identity {
                directory.insert(row, &identity);
            }
            Ok(())
        })?;

        Ok(kept.insert(Arc::new(directory)).clone())
    }

    /// Adds the ids of an enrollment that has been stored.
    pub(super) fn extend_directory(&self, newer: Directory) {
        let mut kept = locked(&self.directory);
        match kept.as_mut().and_then(Arc::get_mut) {
            Some(directory) => directory.absorb(newer),
            // A reader still holds it, so it is built anew when it is next needed.
            None => *kept = None,
        }
    }

    pub(super) fn forget_directory(&self) {
        *locked(&self.directory) = None;
    }
}

fn unknown(id: &str) -> Error {
    let id = id.chars().take(limits::ID_BYTES).collect();
    PeopleRefusal::UnknownId { id }.into()
}
