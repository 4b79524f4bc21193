//! The people from whom a term was drawn, counted by value.

use serde::{Deserialize, Serialize};

/// It is sealed with the term, so that the account never needs an old register again.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Census {
    pub people: u64,
    /// In the order of the settings.
    pub features: Vec<FeatureCensus>,
}

/// The values that somebody has in one feature, column by column.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FeatureCensus {
    pub name: String,
    /// As the account knows them.
    pub keys: Vec<String>,
    pub labels: Vec<String>,
    pub people: Vec<u64>,
}
