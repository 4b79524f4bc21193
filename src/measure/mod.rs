//! How well a body mirrors a population. Knows nothing of the method that made the body.

mod drift;
mod reach;
mod shares;
#[cfg(test)]
mod tests;

pub use drift::{Drift, drift};
pub use reach::{Reach, reach};
pub use shares::{Shares, shares};
