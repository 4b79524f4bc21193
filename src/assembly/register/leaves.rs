//! The register's Merkle leaves. Each is salted by its pseudonym, so the root gives nothing away.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Record, Register};
use crate::assembly::event::Day;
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

impl Leaf {
    pub fn hash(&self, pseudonym: &Hash) -> Hash {
        hash(
            pseudonym,
            &profile_hash(&self.values),
            self.count,
            self.household,
            self.born,
            self.barred,
        )
    }
}

impl Register {
    pub fn leaf(&self, record: &Record) -> Leaf {
        let Record {
            count,
            household,
            born,
            barred,
            ..
        } = *record;
        Leaf {
            values: self.profiles.values(record.profile),
            count,
            household,
            born,
            barred,
        }
    }

    /// One for each row present at that moment, in order of row.
    pub fn leaves(&self, moment: u32) -> Vec<Hash> {
        let profiles: Vec<_> = (0..self.profiles.len() as u32)
            .into_par_iter()
            .map(|id| profile_hash(&self.profiles.values(id)))
            .collect();
        let present: Vec<_> = self.present_at(moment).collect();
        let leaf = |it: &&Record| {
            hash(
                &self.pseudonym(it.row),
                &profiles[it.profile as usize],
                it.count,
                it.household,
                it.born,
                it.barred,
            )
        };
        present.par_iter().map(leaf).collect()
    }
}

fn hash(
    pseudonym: &Hash,
    profile: &Hash,
    count: u64,
    household: u64,
    born: Day,
    barred: bool,
) -> Hash {
    let parts: [&[u8]; 6] = [
        &pseudonym.0,
        &profile.0,
        &count.to_be_bytes(),
        &household.to_be_bytes(),
        &born.0.to_be_bytes(),
        &[barred.into()],
    ];
    leaf_hash(&parts.concat())
}

fn profile_hash(values: &[Value]) -> Hash {
    let mut bytes = Vec::new();
    for value in values {
        match value {
            Value::Missing => bytes.push(0),
            Value::Category { key, label } => {
                bytes.push(1);
                for text in [key, label] {
                    bytes.extend((text.len() as u64).to_be_bytes());
                    bytes.extend(text.as_bytes());
                }
            }
            Value::Number(number) => bytes.extend([&[2][..], &number.to_be_bytes()].concat()),
            Value::Place {
                latitude,
                longitude,
            } => {
                bytes.extend([&[3][..], &latitude.to_be_bytes(), &longitude.to_be_bytes()].concat())
            }
        }
    }
    Hash::tagged("allot profile", &[&bytes])
}
