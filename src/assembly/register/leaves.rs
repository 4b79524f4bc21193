//! The register's Merkle leaves. Each is salted by its pseudonym, so the root gives nothing away.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Moment, Record, Register};
use crate::assembly::day::Day;
use crate::convert::Convert;
use crate::ledger::Hash;
use crate::ledger::tree::leaf_hash;
use crate::population::Value;

/// All that the draw knows of one row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Leaf {
    pub values: Vec<Value>,
    pub count: u64,
    pub household: u64,
    pub born: Day,
    pub barred: bool,
}

/// A leaf with its values already hashed, since many rows share them.
struct HashedLeaf {
    profile: Hash,
    count: u64,
    household: u64,
    born: Day,
    barred: bool,
}

impl Register {
    /// The record must be one that was present at the moment.
    pub fn leaf(&self, record: &Record, moment: Moment) -> Leaf {
        Leaf {
            values: self.reading_at(moment).profiles.values(record.profile),
            count: record.count,
            household: record.household,
            born: record.born,
            barred: record.barred,
        }
    }

    /// One hash for each row present at that moment, in order of row.
    pub fn leaves(&self, moment: Moment) -> Vec<Hash> {
        let profiles = &self.reading_at(moment).profiles;
        let profile_hashes: Vec<Hash> = (0..profiles.len().to_u32())
            .into_par_iter()
            .map(|profile| profile_hash(&profiles.values(profile)))
            .collect();

        let hash = |record: &Record| {
            let leaf = HashedLeaf {
                profile: profile_hashes[record.profile.to_usize()],
                count: record.count,
                household: record.household,
                born: record.born,
                barred: record.barred,
            };
            leaf.hash(&self.pseudonym(record.row))
        };

        let present: Vec<&Record> = self.present_at(moment).collect();
        present.into_par_iter().map(hash).collect()
    }
}

impl Leaf {
    pub fn hash(&self, pseudonym: &Hash) -> Hash {
        let leaf = HashedLeaf {
            profile: profile_hash(&self.values),
            count: self.count,
            household: self.household,
            born: self.born,
            barred: self.barred,
        };
        leaf.hash(pseudonym)
    }
}

impl HashedLeaf {
    fn hash(&self, pseudonym: &Hash) -> Hash {
        let fields: [&[u8]; 6] = [
            &pseudonym.0,
            &self.profile.0,
            &self.count.to_be_bytes(),
            &self.household.to_be_bytes(),
            &self.born.0.to_be_bytes(),
            &[self.barred.into()],
        ];
        leaf_hash(&fields.concat())
    }
}

/// Each value is a byte for its kind and then its content, as `docs/protocol.md` specifies.
fn profile_hash(values: &[Value]) -> Hash {
    let mut bytes = Vec::new();

    for value in values {
        match value {
            Value::Missing => bytes.push(0),
            Value::Category { key, label } => {
                bytes.push(1);
                for text in [key, label] {
                    bytes.extend(text.len().to_u64().to_be_bytes());
                    bytes.extend(text.as_bytes());
                }
            }
            Value::Number(number) => {
                bytes.push(2);
                bytes.extend(number.to_be_bytes());
            }
            Value::Place {
                latitude,
                longitude,
            } => {
                bytes.push(3);
                bytes.extend(latitude.to_be_bytes());
                bytes.extend(longitude.to_be_bytes());
            }
        }
    }

    Hash::tagged("allot profile", &[&bytes])
}
