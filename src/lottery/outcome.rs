//! What a lottery is made with, and what comes of it.

use serde::{Deserialize, Serialize};

use super::certificate::Certificate;
use super::check::Checked;
use super::pool::{Flaw, Side};
use crate::sortition::Seed;

/// Which chances are the fairest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fairness {
    /// The best lowest chance, then the best highest, and so on inwards from both ends.
    #[default]
    Narrow,
    /// The best lowest chance, then the best next lowest, and so on upwards.
    Leximin,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub fairness: Fairness,
    pub tickets: u32,
    pub seed: Seed,
}

/// A list of equally likely panels.
#[derive(Clone, Debug)]
pub struct Lottery {
    /// Each ticket's people, in rising order.
    pub tickets: Vec<Vec<usize>>,
    pub certificate: Certificate,
    /// What `check` finds: everybody's chance, and the gaps to the certificate.
    pub checked: Checked,
    /// Those of whom the search found neither a panel nor that there is none.
    pub undecided: Vec<usize>,
    /// The quotas that hold the lowest chance down, then those that only hold the highest up. The
    /// costliest come first.
    pub costs: Vec<QuotaCost>,
    pub pairs_missed: PairsMissed,
}

/// What one end of a quota costs in fairness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct QuotaCost {
    pub quota: usize,
    /// At its `Min` the pool has too few such people, and at its `Max` too many.
    pub side: Side,
    /// By at most this much the lowest chance would rise, if the quota gave way by one seat.
    pub lowest_gain: f64,
    /// By at most this much the highest would fall.
    pub highest_drop: f64,
}

/// Of the pairs of values that would get a seat if features were independent, the share that a
/// ticket lacks on average, before and after settling.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PairsMissed {
    pub before: f64,
    pub after: f64,
}

/// Why there is no lottery.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Flawed(Flaw),
    /// The search has shown that no panel meets the quotas.
    NoPanel,
    /// The search found no panel, but there may be one.
    GaveUp,
}

impl From<Flaw> for Failure {
    fn from(flaw: Flaw) -> Self {
        Self::Flawed(flaw)
    }
}
