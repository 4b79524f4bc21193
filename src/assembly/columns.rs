//! Finds the columns that settings name among those that a register has.

use std::collections::BTreeMap;

use crate::error::cell::{CellFault, ColumnHint};
use crate::error::{Place, Problem};
use crate::population::text::{fold, nearest, trim};

/// How many of a register's columns are offered in place of one that it lacks.
pub const COLUMNS_LISTED: usize = 20;

/// The one column of this name. An exact spelling wins over a loose one.
pub fn find_column(columns: &[String], name: &str) -> Result<usize, Problem> {
    let key = column_key(name);
    let loose: Vec<usize> = (0..columns.len())
        .filter(|&column| column_key(&columns[column]) == key)
        .collect();
    let exact: Vec<usize> = loose
        .iter()
        .copied()
        .filter(|&column| trim(&columns[column]) == trim(name))
        .collect();

    let fault = match (loose.as_slice(), exact.as_slice()) {
        (&[column], _) | (_, &[column]) => return Ok(column),
        ([], _) => CellFault::NoSuchColumn(hint(columns, name)),
        _ => CellFault::AmbiguousColumn {
            columns: loose.len(),
        },
    };
    Err(Problem::new(Place::Column(name.into()), fault))
}

/// What is left of a column's name when case, spaces, `_` and `-` are set aside.
pub fn column_key(name: &str) -> String {
    fold(name).replace([' ', '_', '-'], "")
}

/// Sets of names that have each stood for one column, oldest first. No name is in two.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Synonyms(Vec<Vec<String>>);

impl Synonyms {
    /// All names of a column, or none if it has only one.
    pub fn of(&self, name: &str) -> &[String] {
        self.place_of(name).map_or(&[], |place| &self.0[place])
    }

    pub fn all(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flatten()
    }

    pub fn are_one(&self, one: &str, other: &str) -> bool {
        is_namesake(one, other) || self.of(one).iter().any(|name| is_namesake(name, other))
    }

    /// The new name must not be in any set yet.
    pub fn join(&mut self, old: &str, new: &str) {
        match self.place_of(old) {
            Some(place) => self.0[place].push(new.to_owned()),
            None => self.0.push(vec![old.to_owned(), new.to_owned()]),
        }
    }

    /// Each name of this column stands for itself again.
    pub(super) fn part(&mut self, name: &str) {
        if let Some(place) = self.place_of(name) {
            self.0.remove(place);
        }
    }

    /// By the key of each other name: the one among those `named` by the settings, or else the oldest.
    pub fn read_as(&self, named: &[&str]) -> BTreeMap<String, String> {
        let mut read_as = BTreeMap::new();
        for names in &self.0 {
            let used = named
                .iter()
                .copied()
                .find(|own| self.are_one(&names[0], own));
            let own = used.unwrap_or(&names[0]);

            // Settings that read two of the names mean two columns by them.
            let is_free = |name: &&String| {
                !is_namesake(name, own) && !named.iter().any(|other| is_namesake(name, other))
            };
            let others = names.iter().filter(is_free);
            read_as.extend(others.map(|name| (column_key(name), own.to_owned())));
        }
        read_as
    }

    fn place_of(&self, name: &str) -> Option<usize> {
        let has_name = |names: &Vec<String>| names.iter().any(|other| is_namesake(other, name));
        self.0.iter().position(has_name)
    }
}

fn is_namesake(one: &str, other: &str) -> bool {
    one == other || column_key(one) == column_key(other)
}

/// Gives columns the names that they are `read_as`, by key, unless another has that name already.
pub fn rename_all(columns: &mut [String], read_as: &BTreeMap<String, String>) {
    for place in 0..columns.len() {
        if let Some(own) = read_as.get(&column_key(&columns[place]))
            && !columns.iter().any(|column| is_namesake(column, own))
        {
            columns[place].clone_from(own);
        }
    }
}

fn hint(columns: &[String], name: &str) -> ColumnHint {
    if columns.is_empty() {
        return ColumnHint::NoColumns;
    }

    match nearest(name, columns.iter().map(String::as_str)) {
        Some(near) => ColumnHint::Nearest(near.into()),
        None => ColumnHint::Others {
            first: columns.iter().take(COLUMNS_LISTED).cloned().collect(),
            has_more: columns.len() > COLUMNS_LISTED,
        },
    }
}
