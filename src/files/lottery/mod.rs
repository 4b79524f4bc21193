//! Reads what a lottery among volunteers is made from, as other tools write it: quotas or shares,
//! the pool, settings, and who was already selected. `roster` joins them.

pub mod already;
pub mod census;
mod census_columns;
pub mod ids;
mod notice;
mod numbers;
pub mod pool;
mod quota_header;
mod quota_rows;
pub mod quotas;
pub mod roster;
pub mod settings;
mod shares;
mod totals;

pub use notice::{Notice, UnlistedValue};
pub use shares::Tolerance;
