//! What the crate's own benchmarks and fuzz targets reach. None of it is stable.

pub use crate::files::fuzzing::read_anything;
