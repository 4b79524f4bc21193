//! What the crate's own benchmarks and fuzz targets reach. None of it is stable.

mod rehearsal;

pub use self::rehearsal::{Cycle, Register, Rehearsal};
pub use crate::files::fuzzing::read_anything;
