//! What a single cell means, where that takes more than the rules for stored cells.
//!
//! `Intake` must read a stored cell as it always has. So whatever is newly understood is mended
//! here, as rows arrive from a file or over the network, and only the mended cell is stored.

mod addresses;
mod ages;
mod column;
mod dates;
mod review;

pub(super) use addresses::address_warnings;
pub use dates::{DateForms, time_of};
pub use review::Review;
