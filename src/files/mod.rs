//! Reads registers, replies and settings, and writes tables. Knows nothing of the daemon.
//!
//! Every reader takes a `SourceFile`, which is bytes and a name. `delimited` or `workbook` turns the
//! bytes into a `Grid` of cells, a grid with a `Header` is a `Sheet`, and `register` and `replies`
//! make sense of its rows. A table of counts goes through `census` first, and `filler` tells
//! people from other rows. What was guessed or skipped on the way is handed back as `findings`.

mod census;
mod container;
mod delimited;
mod encoding;
mod faults;
mod filler;
pub mod findings;
#[cfg(any(test, feature = "internals"))]
pub mod fuzzing;
mod grid;
mod guard;
mod header;
mod labels;
mod loaded;
pub mod lottery;
mod names;
mod notation;
mod options;
pub mod output;
pub mod register;
pub mod registrations;
pub mod replies;
pub mod settings;
mod sheet;
pub mod source;
pub mod template;
#[cfg(test)]
mod tests;
mod unsaved;
pub mod values;
mod wanted;
mod workbook;
mod zipped;

pub use encoding::Charset;
pub use options::{ReadOptions, Totals};
pub use source::SourceFile;
