//! The distinct combinations of feature values that a register has shown, each stored once.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use super::feature::{MISSING_LABEL, Value};
use super::id_table::IdTable;
use crate::convert::Convert;

/// Names a combination of values within one [`Profiles`]. It depends on the order of the rows, so
/// it never decides a seat.
pub type ProfileId = u32;

/// An interning table. A profile costs four bytes a feature, and each distinct value is kept once.
#[derive(Clone, Debug)]
pub struct Profiles {
    /// One for each feature.
    dictionaries: Vec<Dictionary>,
    /// Profile after profile, the id of its value in each dictionary.
    value_ids: Vec<u32>,
    table: IdTable,
    hasher: RandomState,
}

impl Profiles {
    pub fn new(features: usize) -> Self {
        Self {
            dictionaries: vec![Dictionary::default(); features],
            value_ids: Vec::new(),
            table: IdTable::default(),
            hasher: RandomState::new(),
        }
    }

    /// The id of these values, which are added if they are new. Ids count up from 0 in order of
    /// first sight. Categories are equal if their keys are, and the first label is kept.
    pub fn intern(&mut self, values: &[Value]) -> ProfileId {
        // The profile is written where a new one belongs, and taken off again if it is known. That
        // spares an allocation for each row of a register.
        let start = self.value_ids.len();
        for (feature, dictionary) in self.dictionaries.iter_mut().enumerate() {
            let value = values.get(feature).unwrap_or(&Value::Missing);
            self.value_ids.push(dictionary.intern(value, &self.hasher));
        }

        let value_ids = &self.value_ids[start..];
        let hash = self.hasher.hash_one(value_ids);
        match self.table.find(hash, |id| self.value_ids(id) == value_ids) {
            Some(known) => {
                self.value_ids.truncate(start);
                known
            }
            None => self.table.push(hash),
        }
    }

    /// The id of these values, if they have been interned.
    pub fn find(&self, values: &[Value]) -> Option<ProfileId> {
        let mut value_ids = Vec::with_capacity(self.dictionaries.len());
        for (feature, dictionary) in self.dictionaries.iter().enumerate() {
            let key = ValueKey::of(values.get(feature).unwrap_or(&Value::Missing));
            value_ids.push(dictionary.find(key, self.hasher.hash_one(key))?);
        }

        let hash = self.hasher.hash_one(value_ids.as_slice());
        self.table.find(hash, |id| self.value_ids(id) == value_ids)
    }

    /// A profile's value for each feature.
    pub fn values(&self, id: ProfileId) -> Vec<Value> {
        self.stored_values(id).map(StoredValue::to_value).collect()
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// The key and the label of a profile's value for a feature whose values are categories.
    pub fn category(&self, id: ProfileId, feature: usize) -> (&str, &str) {
        self.stored_value(id, feature).category()
    }

    /// Every value that a feature has had, by id, whether or not anybody still holds it.
    pub(super) fn dictionary(&self, feature: usize) -> &[StoredValue] {
        &self.dictionaries[feature].values
    }

    /// Where a profile's value stands in the feature's [`Self::dictionary`].
    pub(super) fn value_id(&self, id: ProfileId, feature: usize) -> usize {
        self.value_ids(id)[feature].to_usize()
    }

    /// Orders profiles by their values alone, and so in the same way for any order of the rows.
    pub(super) fn compare(&self, a: ProfileId, b: ProfileId) -> Ordering {
        let keys = |id| self.stored_values(id).map(StoredValue::key);
        keys(a).partial_cmp(keys(b)).unwrap_or(Ordering::Equal)
    }

    pub(super) fn stored_value(&self, id: ProfileId, feature: usize) -> &StoredValue {
        &self.dictionary(feature)[self.value_id(id, feature)]
    }

    fn stored_values(&self, id: ProfileId) -> impl Iterator<Item = &StoredValue> {
        (0..self.dictionaries.len()).map(move |feature| self.stored_value(id, feature))
    }

    fn value_ids(&self, id: ProfileId) -> &[u32] {
        let features = self.dictionaries.len();
        &self.value_ids[id.to_usize() * features..][..features]
    }
}

/// The distinct values of one feature.
#[derive(Clone, Debug, Default)]
struct Dictionary {
    values: Vec<StoredValue>,
    table: IdTable,
}

impl Dictionary {
    fn find(&self, key: ValueKey, hash: u64) -> Option<u32> {
        let has_key = |id: u32| self.values[id.to_usize()].key() == key;
        self.table.find(hash, has_key)
    }

    fn intern(&mut self, value: &Value, hasher: &RandomState) -> u32 {
        let key = ValueKey::of(value);
        let hash = hasher.hash_one(key);
        if let Some(known) = self.find(key, hash) {
            return known;
        }

        self.values.push(StoredValue::of(value));
        self.table.push(hash)
    }
}

/// A [`Value`] in half the room. Its numbers are finite, and zero has only one sign.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum StoredValue {
    Missing,
    Category(Box<CategoryNames>),
    Number(f64),
    /// The latitude and the longitude.
    Place(f64, f64),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct CategoryNames {
    key: String,
    label: String,
}

impl StoredValue {
    fn of(value: &Value) -> Self {
        match (ValueKey::of(value), value) {
            (ValueKey::Category(_), Value::Category { key, label }) => {
                Self::Category(Box::new(CategoryNames {
                    key: key.clone(),
                    label: label.clone(),
                }))
            }
            (ValueKey::Number(number), _) => Self::Number(number),
            (ValueKey::Place(latitude, longitude), _) => Self::Place(latitude, longitude),
            (ValueKey::Missing | ValueKey::Category(_), _) => Self::Missing,
        }
    }

    /// The key and the label. Whatever is not a category counts as missing.
    pub fn category(&self) -> (&str, &str) {
        match self {
            Self::Category(names) => (&names.key, &names.label),
            Self::Missing | Self::Number(_) | Self::Place(..) => ("", MISSING_LABEL),
        }
    }

    fn key(&self) -> ValueKey<'_> {
        match self {
            Self::Missing => ValueKey::Missing,
            Self::Category(names) => ValueKey::Category(&names.key),
            Self::Number(number) => ValueKey::Number(*number),
            Self::Place(latitude, longitude) => ValueKey::Place(*latitude, *longitude),
        }
    }

    fn to_value(&self) -> Value {
        match self {
            Self::Missing => Value::Missing,
            Self::Category(names) => Value::Category {
                key: names.key.clone(),
                label: names.label.clone(),
            },
            Self::Number(number) => Value::Number(*number),
            Self::Place(latitude, longitude) => Value::Place {
                latitude: *latitude,
                longitude: *longitude,
            },
        }
    }
}

/// The part of a value that decides equality and order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum ValueKey<'a> {
    Missing,
    Category(&'a str),
    Number(f64),
    Place(f64, f64),
}

impl<'a> ValueKey<'a> {
    /// An empty key and a number that is not finite both count as missing.
    fn of(value: &'a Value) -> Self {
        // Adding zero turns −0 into +0, so that equal numbers hash alike.
        match value {
            Value::Category { key, .. } if !key.is_empty() => Self::Category(key),
            Value::Number(number) if number.is_finite() => Self::Number(number + 0.0),
            Value::Place {
                latitude,
                longitude,
            } if latitude.is_finite() && longitude.is_finite() => {
                Self::Place(latitude + 0.0, longitude + 0.0)
            }
            Value::Missing | Value::Category { .. } | Value::Number(_) | Value::Place { .. } => {
                Self::Missing
            }
        }
    }
}

impl Hash for ValueKey<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Missing => {}
            Self::Category(key) => state.write(key.as_bytes()),
            Self::Number(number) => number.to_bits().hash(state),
            Self::Place(latitude, longitude) => {
                [latitude.to_bits(), longitude.to_bits()].hash(state);
            }
        }
    }
}
