//! Limits on input, set well above real use. `docs/files.md` lists them.

pub const ROWS: usize = 100_000_000;
/// Counted rows included.
pub const PEOPLE: u64 = 10_000_000_000;
pub const COLUMNS: usize = 500;
pub const CELL_BYTES: usize = 4_096;
pub const ID_BYTES: usize = 256;
pub const FEATURES: usize = 32;
pub const TERMS: usize = 200;
/// In one cycle.
pub const SEATS: u64 = 20_000;
/// How many faults one error lists.
pub const PROBLEMS_SHOWN: usize = 20;
/// How many of one site's people are on a term's call lists, available or not. Draws depend on it.
pub const CALL_LIST: u64 = 5_000_000;
