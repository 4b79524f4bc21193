//! The fairest lottery among volunteers under hard quotas. `docs/lottery.md` gives the method.

mod certificate;
mod check;
mod classes;
mod outcome;
mod pool;

pub use certificate::{Certificate, Exclusion, Fraction, Weights};
pub use check::{Breach, Checked, Fault, check, check_panel};
pub use outcome::{Failure, Fairness, Lottery, Options, PairsMissed, QuotaCost};
pub use pool::{Condition, Flaw, Person, Pool, Quota, Side, Size, limits};
