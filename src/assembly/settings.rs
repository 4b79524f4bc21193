//! What a council decides before a cycle. The log records it in full.

use serde::{Deserialize, Serialize};

use super::schedule::Schedule;
use crate::population::Feature;
use crate::sortition::Method;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub name: String,
    /// Without one, a file can only be rehearsed, by row number.
    pub id_column: Option<String>,
    pub panel_sizes: Vec<u32>,
    pub method: Method,
    pub entropy: Entropy,
    /// A row stands for this many people, named `ID#1`, `ID#2` and so on.
    pub count_column: Option<String>,
    /// How many terms a member sits.
    pub serves: u32,
    pub household_columns: Vec<String>,
    /// For how many cycles somebody who has served is passed over.
    pub cooling_off: u32,
    pub schedule: Option<Schedule>,
    pub eligibility: Eligibility,
    pub features: Vec<Feature>,
}

/// Where the randomness that the operator cannot choose comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entropy {
    #[default]
    Local,
    Drand,
    Ceremony,
}

/// Who in the register may be drawn. Ages are whole years on the term's first day.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Eligibility {
    pub birth_date_column: Option<String>,
    pub min_age: Option<u32>,
    pub max_age: Option<u32>,
    /// Yes/no columns that must all say yes, such as "resident".
    pub require: Vec<String>,
    /// Yes/no columns of which none may say yes, such as "holds_office".
    pub exclude: Vec<String>,
}

impl Settings {
    pub fn seats(&self) -> u64 {
        self.panel_sizes.iter().copied().map(u64::from).sum()
    }

    /// Whether a row of the register means the same under both.
    pub fn reads_like(&self, other: &Self) -> bool {
        let columns = |it: &Self| {
            let rules = &it.eligibility;
            (
                it.count_column.clone(),
                it.household_columns.clone(),
                rules.birth_date_column.clone(),
                rules.require.clone(),
                rules.exclude.clone(),
            )
        };
        columns(self) == columns(other)
            && self
                .features
                .iter()
                .map(|it| &it.kind)
                .eq(other.features.iter().map(|it| &it.kind))
    }
}

impl Entropy {
    pub const ALL: [Self; 3] = [Self::Local, Self::Drand, Self::Ceremony];

    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Drand => "drand",
            Self::Ceremony => "ceremony",
        }
    }
}
