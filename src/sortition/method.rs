//! The methods by name.

use serde::{Deserialize, Serialize};

/// A way to give seats to sites. `docs/methods.md` compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    /// A plain lottery.
    Lot,
    /// Section 3 of the paper.
    Federated,
    /// The paper's NestedBasedRepresentation.
    Nested,
    /// The paper's ChainBasedRepresentation.
    Chain,
    /// Proves a bound for every panel, and gives equal chances in every term.
    Even,
    /// Proves a bound for every prefix, and keeps every panel close to the population.
    #[default]
    Steady,
    /// Needs no last term: it makes no plan, and draws each term from a reservoir.
    Rolling,
    /// Two lotteries a term: for the letters, and among those who volunteer. Settings do not name
    /// it, but have the table `[volunteers]`.
    Volunteers,
}

impl Method {
    /// Those that settings can name.
    pub const ALL: [Self; 7] = [
        Self::Lot,
        Self::Federated,
        Self::Nested,
        Self::Chain,
        Self::Even,
        Self::Rolling,
        Self::Steady,
    ];

    /// Those that plan a whole cycle at once.
    #[cfg(test)]
    pub const PLANNED: [Self; 6] = [
        Self::Lot,
        Self::Federated,
        Self::Nested,
        Self::Chain,
        Self::Even,
        Self::Steady,
    ];

    /// As settings and the log spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lot => "lot",
            Self::Federated => "federated",
            Self::Nested => "nested",
            Self::Chain => "chain",
            Self::Even => "even",
            Self::Steady => "steady",
            Self::Rolling => "rolling",
            Self::Volunteers => "volunteers",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name() == name)
    }

    pub fn needs_equal_sizes(self) -> bool {
        matches!(self, Self::Federated | Self::Nested)
    }
}
