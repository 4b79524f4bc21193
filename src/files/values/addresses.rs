//! Finds households that a spelling splits, and those that a gap in their addresses joins.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use crate::assembly::columns::find_column;
use crate::assembly::settings::Settings;
use crate::assembly::value_rules::{Addresses, Marks};
use crate::convert::Convert;
use crate::files::findings::{RowList, Warning};
use crate::files::grid::{Grid, Row};
use crate::population::text::{fold, loose};

/// Streets and numbers come again and again, so the keys of so many are worked out only once.
const PARTS_REMEMBERED: usize = 1 << 16;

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

    let Survey { gaps, addresses } = table.survey(settings.values.addresses);
    let warnings = [table.respelt(addresses), table.incomplete(&gaps, names)];
    warnings.into_iter().flatten().collect()
}

struct AddressTable<'a> {
    rows: &'a Grid,
    /// Each household column's place in a row.
    parts: Vec<(usize, Marks)>,
    hasher: RandomState,
}

/// What one pass over the rows finds.
struct Survey {
    /// For each part, how many rows lack it.
    gaps: Vec<usize>,
    /// One for each row, unless the settings join all spellings anyway.
    addresses: Vec<HashedAddress>,
}

#[derive(Clone, Copy)]
struct HashedAddress {
    loose: u64,
    /// Of the address as households are compared. It only tells apart those that are loosely equal.
    exact: u32,
    /// The row's.
    index: u32,
}

/// The keys of one cell.
struct PartKeys {
    loose: String,
    exact: u32,
}

impl AddressTable<'_> {
    /// Fills in one text for each part. A missing one is empty.
    fn read_address<'r>(&self, row: &Row<'r>, address: &mut Vec<&'r str>) {
        let last_place = self.parts.iter().map(|&(place, _)| place).max();
        address.clear();
        address.resize(self.parts.len(), "");

        for (place, cell) in (0..=last_place.unwrap_or(0)).zip(row.cells()) {
            for (part, (own_place, marks)) in address.iter_mut().zip(&self.parts) {
                if *own_place == place && !marks.is_missing(cell) {
                    *part = cell;
                }
            }
        }
    }

    fn survey(&self, comparison: Addresses) -> Survey {
        let mut gaps = vec![0; self.parts.len()];
        let mut addresses = Vec::new();
        let mut address = Vec::new();
        let mut known_parts = HashMap::new();
        let mut key = String::new();

        for (index, row) in (0..).zip(self.rows.rows()) {
            self.read_address(&row, &mut address);
            for (gaps, part) in gaps.iter_mut().zip(&address) {
                *gaps += usize::from(part.is_empty());
            }
            if comparison == Addresses::Loose {
                continue;
            }

            if known_parts.len() > PARTS_REMEMBERED {
                known_parts.clear();
            }
            key.clear();
            let mut exact = 0_u32;
            for &part in &address {
                let keys = known_parts
                    .entry(part)
                    .or_insert_with(|| self.keys_of(part));
                push_loose(&mut key, &keys.loose);
                exact = exact.rotate_left(7) ^ keys.exact;
            }

            let loose = self.hasher.hash_one(&key);
            addresses.push(HashedAddress {
                loose,
                exact,
                index,
            });
        }
        Survey { gaps, addresses }
    }

    fn keys_of(&self, part: &str) -> PartKeys {
        PartKeys {
            loose: loose(part),
            exact: (self.hasher.hash_one(fold(part)) >> u32::BITS).to_u32(),
        }
    }

    /// The rows whose address is an earlier one's in another spelling.
    fn respelt(&self, mut addresses: Vec<HashedAddress>) -> Option<Warning> {
        addresses.sort_unstable_by_key(|address| address.loose);

        // The index of each such row, and of the first with that address.
        let mut pairs = Vec::new();
        for alike in addresses.chunk_by(|one, other| one.loose == other.loose) {
            let first = alike.iter().min_by_key(|address| address.index)?;
            let others = alike.iter().filter(|other| other.exact != first.exact);
            pairs.extend(others.map(|other| (other.index, first.index)));
        }
        pairs.sort_unstable();

        let row = |index: u32| self.rows.row(index.to_usize());
        let spelling = |index| {
            let mut address = Vec::new();
            self.read_address(&row(index), &mut address);
            address.join(", ")
        };

        let &(later, earlier) = pairs.first()?;
        let mut rows = RowList::default();
        for &(index, _) in &pairs {
            rows.add(row(index).number);
        }
        Some(Warning::RespeltAddresses {
            earlier_row: row(earlier).number,
            spellings: [earlier, later].map(spelling),
            rows,
        })
    }

    /// The rows that share what they have of an address, but lack a part that most people have.
    fn incomplete(&self, gaps: &[usize], names: &[String]) -> Option<Warning> {
        let is_usual = |part: usize| 2 * gaps[part] <= self.rows.len();
        if !(0..gaps.len()).any(|part| gaps[part] > 1 && is_usual(part)) {
            return None;
        }

        let mut groups: HashMap<u64, (usize, RowList)> = HashMap::new();
        let mut address = Vec::new();
        for row in self.rows.rows() {
            self.read_address(&row, &mut address);
            let lacked =
                (0..address.len()).find(|&part| address[part].is_empty() && is_usual(part));
            if let Some(part) = lacked.filter(|_| address.iter().any(|part| !part.is_empty())) {
                let key = self
                    .hasher
                    .hash_one(Vec::from_iter(address.iter().copied().map(fold)));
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

/// Joins the keys of cells as `loose_address` does, where two numbers never run together.
fn push_loose(key: &mut String, part: &str) {
    let is_digit = |letter: char| letter.is_ascii_digit();
    if key.ends_with(is_digit) && part.starts_with(is_digit) {
        key.push('/');
    }
    key.push_str(part);
}
