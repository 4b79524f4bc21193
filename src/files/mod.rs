//! Reads registers, replies and settings, and writes tables. Knows nothing of the daemon.
//!
//! Every reader takes a `SourceFile`, which is bytes and a name. `delimited` or `workbook` turns the
//! bytes into a `Grid` of cells, a grid with a `Header` is a `Sheet`, and `register` and `replies`
//! make sense of its rows. What was guessed or skipped on the way is handed back as `findings`.

mod delimited;
mod encoding;
mod faults;
pub mod findings;
#[cfg(any(test, feature = "internals"))]
pub mod fuzzing;
mod grid;
mod guard;
mod header;
mod loaded;
pub mod lottery;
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
mod wanted;
mod workbook;

pub use encoding::Charset;
pub use options::ReadOptions;
pub use source::SourceFile;
