//! Features, sites and distance. Knows nothing of files or seats.

mod build;
mod columns;
mod cpu;
mod feature;
mod profiles;
mod scale;
mod sites;
mod sphere;
pub mod text;

pub use build::MISSING_LABEL;
pub use columns::Point;
pub use feature::{Feature, FeatureKind, Value};
pub use profiles::{ProfileId, Profiles};
pub use sites::{CategoryColumn, Population, Site};
