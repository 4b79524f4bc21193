//! The distinct combinations of feature values that a register has shown, each stored once.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use super::Value;

/// Names a combination of values within one [`Profiles`]. It depends on row order, so it never decides a seat.
pub type ProfileId = u32;

/// What reports call a missing value. Its key is empty, so it sorts first.
pub const MISSING_LABEL: &str = "(missing)";

/// An interning table. A profile costs four bytes a feature, and each distinct value is kept once.
#[derive(Clone, Debug)]
pub struct Profiles {
    dictionaries: Vec<Dictionary>,
    /// One index into each dictionary, profile after profile.
    rows: Vec<u32>,
    table: IdTable,
    hasher: RandomState,
}

/// A [`Value`] in half the room. Numbers are finite, and zero has one sign.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Entry {
    Missing,
    Category(Box<Names>),
    Number(f64),
    Place(f64, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Names {
    pub key: String,
    pub label: String,
}

/// What decides whether two values are the same.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Identity<'a> {
    Missing,
    Category(&'a str),
    Number(f64),
    Place(f64, f64),
}

#[derive(Clone, Debug, Default)]
struct Dictionary {
    entries: Vec<Entry>,
    table: IdTable,
}

impl Profiles {
    pub fn new(features: usize) -> Self {
        Self {
            dictionaries: vec![Dictionary::default(); features],
            rows: Vec::new(),
            table: IdTable::default(),
            hasher: RandomState::new(),
        }
    }

    /// Ids count up from 0 in order of first sight. Categories are equal by key, and the first label is kept.
    pub fn intern(&mut self, values: &[Value]) -> ProfileId {
        let start = self.rows.len();
        for (feature, dictionary) in self.dictionaries.iter_mut().enumerate() {
            self.rows.push(
                dictionary.intern(values.get(feature).unwrap_or(&Value::Missing), &self.hasher),
            );
        }
        let row = &self.rows[start..];
        let hash = self.hasher.hash_one(row);
        match self.table.find(hash, |id| self.row(id) == row) {
            Some(id) => {
                self.rows.truncate(start);
                id
            }
            None => self.table.push(hash),
        }
    }

    pub fn find(&self, values: &[Value]) -> Option<ProfileId> {
        let mut row = Vec::with_capacity(self.dictionaries.len());
        for (feature, dictionary) in self.dictionaries.iter().enumerate() {
            let identity = Identity::of(values.get(feature).unwrap_or(&Value::Missing));
            row.push(dictionary.find(identity, self.hasher.hash_one(identity))?);
        }
        self.table
            .find(self.hasher.hash_one(&row[..]), |id| self.row(id) == row)
    }

    pub fn values(&self, id: ProfileId) -> Vec<Value> {
        (0..self.dictionaries.len())
            .map(|feature| self.entry(id, feature).value())
            .collect()
    }

    pub fn len(&self) -> usize {
        self.table.len
    }

    /// The key and the label of a profile's value for a feature whose values are categories.
    pub fn category(&self, id: ProfileId, feature: usize) -> (&str, &str) {
        self.entry(id, feature).category()
    }

    /// Every value that a feature has had, whether or not anybody still holds it.
    pub(super) fn entries(&self, feature: usize) -> &[Entry] {
        &self.dictionaries[feature].entries
    }

    pub(super) fn entry(&self, id: ProfileId, feature: usize) -> &Entry {
        &self.entries(feature)[self.row(id)[feature] as usize]
    }

    /// For each feature, an index into its `entries`.
    pub(super) fn row(&self, id: ProfileId) -> &[u32] {
        let width = self.dictionaries.len();
        &self.rows[id as usize * width..][..width]
    }

    /// An order that depends on the values alone.
    pub(super) fn compare(&self, a: ProfileId, b: ProfileId) -> Ordering {
        let values = |id| {
            (0..self.dictionaries.len()).map(move |feature| self.entry(id, feature).identity())
        };
        values(a).partial_cmp(values(b)).unwrap_or(Ordering::Equal)
    }
}

impl Dictionary {
    fn find(&self, identity: Identity, hash: u64) -> Option<u32> {
        self.table
            .find(hash, |id| self.entries[id as usize].identity() == identity)
    }

    fn intern(&mut self, value: &Value, hasher: &RandomState) -> u32 {
        let identity = Identity::of(value);
        let hash = hasher.hash_one(identity);
        self.find(identity, hash).unwrap_or_else(|| {
            self.entries.push(match (identity, value) {
                (Identity::Category(_), Value::Category { key, label }) => {
                    Entry::Category(Box::new(Names {
                        key: key.clone(),
                        label: label.clone(),
                    }))
                }
                (Identity::Number(number), _) => Entry::Number(number),
                (Identity::Place(latitude, longitude), _) => Entry::Place(latitude, longitude),
                _ => Entry::Missing,
            });
            self.table.push(hash)
        })
    }
}

impl Entry {
    /// The key and the label.
    pub fn category(&self) -> (&str, &str) {
        if let Self::Category(names) = self {
            (&names.key, &names.label)
        } else {
            ("", MISSING_LABEL)
        }
    }

    fn identity(&self) -> Identity<'_> {
        match self {
            Self::Missing => Identity::Missing,
            Self::Category(names) => Identity::Category(&names.key),
            Self::Number(number) => Identity::Number(*number),
            Self::Place(latitude, longitude) => Identity::Place(*latitude, *longitude),
        }
    }

    fn value(&self) -> Value {
        match self {
            Self::Missing => Value::Missing,
            Self::Category(names) => Value::Category {
                key: names.key.clone(),
                label: names.label.clone(),
            },
            Self::Number(number) => Value::Number(*number),
            &Self::Place(latitude, longitude) => Value::Place {
                latitude,
                longitude,
            },
        }
    }
}

impl<'a> Identity<'a> {
    /// Adding zero turns −0 into +0, so that equal numbers hash alike.
    fn of(value: &'a Value) -> Self {
        match value {
            Value::Category { key, .. } if !key.is_empty() => Self::Category(key),
            Value::Number(number) if number.is_finite() => Self::Number(number + 0.0),
            Value::Place {
                latitude,
                longitude,
            } if latitude.is_finite() && longitude.is_finite() => {
                Self::Place(latitude + 0.0, longitude + 0.0)
            }
            _ => Self::Missing,
        }
    }
}

impl Hash for Identity<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Missing => {}
            Self::Category(key) => state.write(key.as_bytes()),
            Self::Number(number) => number.to_bits().hash(state),
            Self::Place(latitude, longitude) => {
                [latitude.to_bits(), longitude.to_bits()].hash(state)
            }
        }
    }
}

/// A hash set of the ids `0..len` whose keys live elsewhere; a `HashMap` would hold every key a second time.
#[derive(Clone, Debug, Default)]
struct IdTable {
    /// Part of a hash and its id plus one, or zeros. Open addressing, at most three quarters full.
    slots: Vec<(u32, u32)>,
    len: usize,
}

impl IdTable {
    fn find(&self, hash: u64, matches: impl Fn(u32) -> bool) -> Option<u32> {
        let mask = self.slots.len().checked_sub(1)?;
        (hash as u32 as usize & mask..)
            .map(|at| self.slots[at & mask])
            .take_while(|&(_, id)| id != 0)
            .find(|&(stored, id)| stored == hash as u32 && matches(id - 1))
            .map(|(_, id)| id - 1)
    }

    fn push(&mut self, hash: u64) -> u32 {
        if self.len >= self.slots.len() / 4 * 3 {
            let larger = vec![(0, 0); (self.slots.len() * 2).max(8)];
            for slot in std::mem::replace(&mut self.slots, larger)
                .into_iter()
                .filter(|&(_, id)| id != 0)
            {
                self.place(slot);
            }
        }
        self.len += 1;
        self.place((hash as u32, self.len as u32));
        self.len as u32 - 1
    }

    fn place(&mut self, slot: (u32, u32)) {
        let mask = self.slots.len() - 1;
        let mut at = slot.0 as usize & mask;
        while self.slots[at].1 != 0 {
            at = (at + 1) & mask;
        }
        self.slots[at] = slot;
    }
}
