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
pub const BANDS: usize = 100;
pub const NAME_LETTERS: usize = 64;
/// Numbers are smaller than this, so that every whole one is exact.
pub const NUMBER: f64 = 1e15;
pub const YEARS: std::ops::RangeInclusive<i32> = 1800..=2200;
pub const AGE: u32 = 150;
pub const WEIGHTS: std::ops::RangeInclusive<f64> = 0.001..=1_000.0;
/// One row's cells together.
pub const ROW_BYTES: usize = 256 << 10;
pub const SETTINGS_BYTES: u64 = 1 << 20;
/// A file's size after unpacking.
pub const UNPACKED_BYTES: u64 = 4 << 30;
/// Beyond `UNPACKED_FREELY` bytes, a packed file may grow by this factor at most.
/// A sound ods file can pass 100.
pub const UNPACKED_RATIO: u64 = 250;
pub const UNPACKED_FREELY: u64 = 16 << 20;
/// A workbook is held in memory while it is read.
pub const WORKBOOK_BYTES: u64 = 256 << 20;
pub const SHEETS: usize = 256;
/// The files in a workbook's archive.
pub const WORKBOOK_PARTS: usize = 65_535;
/// The memory for a workbook's shared strings, styles and names.
pub const BESIDE_CELLS_BYTES: u64 = 2 << 30;
/// Beyond `BESIDE_CELLS_FREELY` bytes, that memory is at most this multiple of the file's size.
pub const BESIDE_CELLS_RATIO: u64 = 50;
pub const BESIDE_CELLS_FREELY: u64 = 128 << 20;
/// Beyond `XML_PIECES_FREELY`, a workbook has at most this many tags and texts for a packed byte.
pub const XML_PIECES_RATIO: u64 = 32;
pub const XML_PIECES_FREELY: u64 = 8_000_000;
/// One tag or text, or one cell, string or style with all its markup.
pub const XML_PIECE_BYTES: u64 = 16 << 20;
/// Each line break in one of Excel's drawings adds a level, since it is never closed.
pub const XML_DEPTH: usize = 100_000;
/// One gRPC message to the daemon.
pub const MESSAGE_BYTES: usize = 4 << 20;
/// The headers of one request.
pub const HEADER_BYTES: u32 = 64 << 10;
/// The whole body of a request without a token.
pub const ANONYMOUS_REQUEST_BYTES: usize = 16 << 10;
/// Reads of published assemblies that are served at a time to callers without a token.
pub const PUBLIC_CALLS: usize = 32;
/// In force at a time.
pub const TOKENS: usize = 1_000;
/// How many ids an enrollment lists of those who joined, changed or left.
pub const IDS_SHOWN: usize = 2_000;
/// How many values one renaming merges.
pub const RENAMED_AT_ONCE: usize = 1_000;
pub const LETTERS_A_WAVE: u64 = 1_000_000;
/// The codes on letters have room for this many.
pub const LETTERS_A_TERM: u32 = 1_000_000;
/// Who can register with one letter to an address.
pub const PEOPLE_AT_AN_ADDRESS: u64 = 20;
/// A reason, or a ceremony's description or outcome.
pub const PUBLIC_TEXT_BYTES: usize = 1_000;
/// With the log's own, that makes the 16 signatures which every reader of a note must take.
pub const WITNESSES: usize = 15;
/// A witness's name, or its URL.
pub const WITNESS_TEXT_BYTES: usize = 255;
/// A request to a witness, or its answer. There is room for 16 post-quantum signatures.
pub const WITNESS_MESSAGE_BYTES: usize = 128 << 10;
/// One line of a bundle.
pub const ENTRY_BYTES: usize = 4 << 20;
pub const SEALED_LINE_BYTES: usize = 256 << 20;
/// In all the draws of one `simulate`.
pub const REHEARSED_SEATS: u64 = 20_000_000;
