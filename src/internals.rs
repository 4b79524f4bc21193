//! What the crate's own benchmarks and fuzz targets reach. None of it is stable.

mod records;
mod rehearsal;
mod storing;

pub use self::records::{check_any_backup, verify_anything};
pub use self::rehearsal::{Draws, Quality, ReadFiles, Sites};
pub use self::storing::Storing;
pub use crate::convert::Convert;
pub use crate::files::fuzzing::read_anything;
pub use crate::setup::totals::DrawSize;
pub use crate::sortition::Progress;
