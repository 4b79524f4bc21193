//! Features, sites and distance. Knows nothing of files or seats.

mod feature;

pub use feature::{Feature, FeatureKind, Value};
