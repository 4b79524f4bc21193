//! The fairest lottery among volunteers under hard quotas. `docs/lottery.md` gives the method.

pub mod alternates;
mod certificate;
mod chances;
mod check;
pub mod exact;
mod list;
mod make;
mod outcome;
mod pool;
mod scatter;
mod search;
mod simplex;
#[cfg(test)]
mod tests;

pub use certificate::{Certificate, Exclusion, Fraction, Weights};
pub use check::{Breach, Checked, Fault, check, check_panel};
pub use make::make;
pub use outcome::{Failure, Fairness, Lottery, Options, PairsMissed, QuotaCost};
pub use pool::{Condition, Flaw, Person, Pool, Quota, Side, Size, limits};
