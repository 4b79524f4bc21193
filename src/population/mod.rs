//! Features, sites and distance. Knows nothing of files or seats.

mod build;
mod cells;
mod columns;
mod cpu;
mod feature;
mod index;
mod profiles;
mod scale;
mod sites;
mod sphere;
pub mod text;

#[cfg(test)]
pub mod hostile;
#[cfg(test)]
mod tests;

pub use columns::{Columns, Point};
pub use cpu::vectorised;
pub use feature::{Feature, FeatureKind, Value};
pub use index::{Hit, Index, Scratch, View, doubling_radius};
pub use profiles::{MISSING_LABEL, ProfileId, Profiles};
pub use sites::{CategoryColumn, Population, Site};
