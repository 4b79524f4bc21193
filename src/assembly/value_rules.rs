//! What a council says about its own cells, where the usual rules would misread them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::columns::column_key;
use crate::population::text::{self, fold};

/// Words by the name of their column.
pub type ColumnWords = BTreeMap<String, Vec<String>>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ValueRules {
    /// Further marks for a missing value, such as 999.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub missing: ColumnWords,
    /// Values that only look missing, such as NA for Naples.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub not_missing: ColumnWords,
    #[serde(skip_serializing_if = "Addresses::is_exact")]
    pub addresses: Addresses,
}

/// How the household columns are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Addresses {
    /// As categories are.
    #[default]
    Exact,
    /// By [`text::loose_address`].
    Loose,
}

/// What counts as missing in one column. The words are as `key` gives them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    missing: BTreeSet<String>,
    not_missing: BTreeSet<String>,
}

impl ValueRules {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    pub fn marks(&self, column: &str) -> Marks {
        let of_column = |words: &ColumnWords| {
            let lists = words
                .iter()
                .filter(|(name, _)| column_key(name) == column_key(column));
            let words = lists.flat_map(|(_, words)| words).map(|word| key(word));
            words.filter(|word| !word.is_empty()).collect()
        };

        Marks {
            missing: of_column(&self.missing),
            not_missing: of_column(&self.not_missing),
        }
    }

    /// Whether the same cells of these columns are missing under both.
    pub fn agree_on(
        &self,
        other: &Self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> bool {
        let agree = |column: &str| self.marks(column) == other.marks(column);
        self == other || columns.into_iter().all(|column| agree(column.as_ref()))
    }
}

impl Addresses {
    fn is_exact(&self) -> bool {
        *self == Self::Exact
    }
}

impl Marks {
    #[inline]
    pub fn is_missing(&self, cell: &str) -> bool {
        if text::is_missing(cell) {
            !self.keeps(cell)
        } else {
            !self.missing.is_empty() && self.missing.contains(&key(cell))
        }
    }

    /// Whether the settings say that this is a value.
    pub fn keeps(&self, cell: &str) -> bool {
        !self.not_missing.is_empty() && self.not_missing.contains(&key(cell))
    }

    /// A word that is in both lists.
    pub fn contradiction(&self) -> Option<&String> {
        self.missing.intersection(&self.not_missing).next()
    }
}

/// The code 999 is also written `999.0`.
fn key(word: &str) -> String {
    text::without_zero_fraction(&fold(word)).into()
}
