//! Finds households that a spelling splits, and those that a gap in their addresses joins.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use crate::assembly::columns::find_column;
use crate::assembly::settings::Settings;
use crate::assembly::value_rules::{Addresses, Marks};
use crate::files::findings::{RowList, Warning};
use crate::files::grid::{Grid, Row};
use crate::population::text::{fold, loose_address};

/// `rows` each have an id, and then a cell for each of the `columns`.
pub fn address_warnings(settings: &Settings, columns: &[String], rows: &Grid) -> Vec<Warning> {
    let names = &settings.household_columns;
    let parts = names.iter().filter_map(|name| {
        let column = find_column(columns, name).ok()?;
        Some((column + 1, settings.values.marks(name)))
    });
    let table = AddressTable {
        rows,
        parts: parts.collect(),
        // Hashes stand for addresses, so that millions need no copy.
        hasher: RandomState::new(),
    };
    if table.parts.is_empty() {
        return Vec::new();
    }

    let mut warnings = Vec::new();
    if settings.values.addresses == Addresses::Exact {
        warnings.extend(table.respelt());
    }
    warnings.extend(table.incomplete(names));
    warnings
}

struct AddressTable<'a> {
    rows: &'a Grid,
    /// Each household column's place in a row.
    parts: Vec<(usize, Marks)>,
    hasher: RandomState,
}

impl AddressTable<'_> {
    /// A missing part is empty.
    fn address<'r>(&self, row: &Row<'r>) -> Vec<&'r str> {
        let part = |(place, marks): &(usize, Marks)| {
            let cell = row.cells().nth(*place);
            cell.filter(|cell| !marks.is_missing(cell))
                .unwrap_or_default()
        };
        self.parts.iter().map(part).collect()
    }

    /// The rows whose address is an earlier one's in another spelling.
    fn respelt(&self) -> Option<Warning> {
        let mut first_rows = HashMap::new();
        let mut example = None;
        let mut rows = RowList::default();

        for (index, row) in self.rows.rows().enumerate() {
            let address = self.address(&row);
            let key = self.hasher.hash_one(loose_address(address.iter().copied()));
            let first_index = *first_rows.entry(key).or_insert(index);
            if first_index == index {
                continue;
            }

            let first_row = self.rows.row(first_index);
            let first = self.address(&first_row);
            let differs = |(one, other): (&&str, &&str)| one != other && fold(one) != fold(other);
            if first.iter().zip(&address).any(differs) {
                example.get_or_insert_with(|| {
                    (first_row.number, [first.join(", "), address.join(", ")])
                });
                rows.add(row.number);
            }
        }

        let (earlier_row, spellings) = example?;
        Some(Warning::RespeltAddresses {
            earlier_row,
            spellings,
            rows,
        })
    }

    /// The rows that share what they have of an address, but lack a part that most people have.
    fn incomplete(&self, names: &[String]) -> Option<Warning> {
        let mut gaps = vec![0; self.parts.len()];
        for row in self.rows.rows() {
            for (gaps, part) in gaps.iter_mut().zip(self.address(&row)) {
                *gaps += usize::from(part.is_empty());
            }
        }
        let is_usual = |part: usize| 2 * gaps[part] <= self.rows.len();
        if !(0..gaps.len()).any(|part| gaps[part] > 1 && is_usual(part)) {
            return None;
        }

        let mut groups: HashMap<u64, (usize, RowList)> = HashMap::new();
        for row in self.rows.rows() {
            let address = self.address(&row);
            let lacked =
                (0..address.len()).find(|&part| address[part].is_empty() && is_usual(part));
            if let Some(part) = lacked.filter(|_| address.iter().any(|part| !part.is_empty())) {
                let key = self
                    .hasher
                    .hash_one(Vec::from_iter(address.into_iter().map(fold)));
                let (_, rows) = groups.entry(key).or_insert((part, RowList::default()));
                rows.add(row.number);
            }
        }

        let (part, rows) = groups
            .into_values()
            .max_by_key(|(_, rows)| (rows.more, rows.first.len(), rows.first.first().copied()))?;
        (rows.first.len() > 1).then(|| Warning::IncompleteAddresses {
            column: names[part].clone(),
            rows,
        })
    }
}
