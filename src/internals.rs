//! What the crate's own benchmarks and fuzz targets reach. None of it is stable.

mod lotteries;
mod records;
mod rehearsal;
mod storing;

pub use self::lotteries::{open_any_record, read_any_lottery};
pub use self::records::{check_any_backup, verify_anything};
pub use self::rehearsal::{Draws, Quality, ReadFiles, Sites};
pub use self::storing::Storing;
pub use crate::convert::Convert;
pub use crate::files::fuzzing::{read_any_parts, read_anything};
pub use crate::server::decode_anything;
pub use crate::setup::totals::DrawSize;
pub use crate::sortition::Progress;
