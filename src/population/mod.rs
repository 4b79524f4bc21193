//! Features, sites and distance. It knows nothing of files or seats.
//!
//! A person has one [`Value`] for each [`Feature`], and these values together are their profile.
//! [`Population::new`] quantises the profiles to whole coordinates. Profiles with equal coordinates
//! share a site, and the methods see only sites, the people on each, and the distances between.

mod build;
mod cells;
mod columns;
mod cpu;
mod feature;
mod id_table;
mod index;
mod profiles;
mod ranges;
mod scale;
mod sites;
mod sphere;
pub mod text;
mod tour;

#[cfg(test)]
pub mod hostile;
#[cfg(test)]
mod tests;

pub use columns::{Columns, Point};
pub use feature::{Feature, FeatureKind, MISSING_LABEL, Value};
pub use index::{Hit, Index, Neighbourhood, Scratch, doubling_radius};
pub use profiles::{ProfileId, Profiles};
pub use sites::{CategoryColumn, Population};
pub use tour::Tour;

/// A site's place in its population's order.
pub type Site = u32;
