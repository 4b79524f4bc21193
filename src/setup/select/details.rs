//! What tables show of each volunteer.

use std::collections::{BTreeSet, HashMap};

use crate::error::select::InputFault;
use crate::error::{Error, Result};
use crate::files::lottery::pool::{IdColumn, PoolFile};
use crate::files::lottery::roster::Entrants;
use crate::files::output::{Cell, Table};
use crate::files::{ReadOptions, SourceFile};
use crate::ledger::Hash;
use crate::verify::lottery::{Columns, Drawn, List, Roster};

/// The name of the id column in tables of a pool that has none.
const NUMBERS_COLUMN: &str = "id";

/// A table with the id first, and a row for each volunteer.
pub struct Details {
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    /// For each person of the roster, which lacks those who were barred.
    row_of: Vec<usize>,
}

impl Details {
    /// The id, the kept columns, the address and the features, as sortition-algorithms orders them.
    pub(super) fn of_pool(pool: &PoolFile, columns: &Columns, roster: &Roster) -> Result<Self> {
        let mut shown = match &columns.kept {
            Some(kept) => pool.positions(
                &[
                    kept.clone(),
                    columns.household.clone(),
                    roster.feature_names(),
                ]
                .concat(),
            )?,
            None => (0..pool.columns.len()).collect(),
        };
        let mut seen = BTreeSet::from_iter(pool.id_position);
        shown.retain(|&position| !pool.columns[position].is_empty() && seen.insert(position));

        let line = |first: &str, cells: &[String]| {
            let rest = shown.iter().map(|&position| cells[position].clone());
            [first.to_owned()].into_iter().chain(rest).collect()
        };
        let ids = pool.volunteers.iter().map(|one| &one.id);
        let rows_by_id: HashMap<&String, usize> = ids.zip(0..).collect();

        Ok(Self {
            columns: line(pool.id_column().unwrap_or(NUMBERS_COLUMN), &pool.columns),
            rows: pool
                .volunteers
                .iter()
                .map(|one| line(&one.id, &one.cells))
                .collect(),
            row_of: roster
                .ids
                .iter()
                .filter_map(|id| rows_by_id.get(id).copied())
                .collect(),
        })
    }

    /// Only ids and features, which is all that a record knows.
    pub fn of_list(list: &List) -> Self {
        let roster = &list.roster;
        let id_column = list.columns.id.as_deref().unwrap_or(NUMBERS_COLUMN);
        let row = |(person, id): (usize, &String)| {
            [id.as_str()]
                .into_iter()
                .chain(roster.values(person))
                .map(String::from)
                .collect()
        };

        Self {
            columns: [vec![id_column.to_owned()], roster.feature_names()].concat(),
            rows: roster.ids.iter().enumerate().map(row).collect(),
            row_of: (0..roster.ids.len()).collect(),
        }
    }

    /// Reads the pool again, and refuses it unless the list was made from just this one.
    pub fn of_same_pool(list: &List, source: SourceFile, reading: &ReadOptions) -> Result<Self> {
        let List {
            roster,
            columns,
            barred,
            ..
        } = list;
        let id_column = columns
            .id
            .as_deref()
            .map_or(IdColumn::Absent, IdColumn::Named);
        let used = [roster.feature_names(), columns.household.clone()].concat();
        let pool = PoolFile::read(source, reading, id_column, &used, &mut Vec::new())?;

        let entrants = Entrants {
            pool: &pool,
            household: &columns.household,
            barred,
        };
        let details = Self::of_pool(&pool, columns, roster)?;
        if !entrants.are_those_of(roster)? || details.hash(&list.salt)? != list.table {
            return Err(InputFault::OtherPool { file: pool.name }.into());
        }
        Ok(details)
    }

    pub(super) fn hash(&self, salt: &Hash) -> Result<Hash> {
        let json = serde_json::to_vec(&(&self.columns, &self.rows))
            .map_err(|error| Error::internal(error.to_string()))?;
        Ok(Hash::tagged("allot lottery pool", &[&salt.0, &json]))
    }

    /// The rows of some people of the roster.
    pub fn table(&self, people: impl IntoIterator<Item = usize>) -> Table {
        self.of_rows(people.into_iter().map(|person| self.row_of[person]))
    }

    /// Everybody who does not sit, has not dropped out, and was not selected in an earlier lottery.
    pub fn remaining(&self, list: &List, drawn: &Drawn) -> Table {
        let taken = drawn.members.iter().copied().chain(drawn.gone());
        let taken = taken.map(|person| &list.roster.ids[person]);
        let taken: BTreeSet<&String> = taken.chain(&list.barred.selected).collect();

        self.of_rows((0..self.rows.len()).filter(|&row| !taken.contains(&self.rows[row][0])))
    }

    fn of_rows(&self, rows: impl Iterator<Item = usize>) -> Table {
        let cells = |row: usize| self.rows[row].iter().map(Cell::from).collect();
        Table {
            columns: self.columns.clone(),
            rows: rows.map(cells).collect(),
        }
    }
}
