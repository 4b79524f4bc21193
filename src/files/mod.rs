//! Reads registers, replies and settings, and writes tables. Knows nothing of the daemon.
//!
//! Bytes become a `Grid` (`source`, `encoding`, `delimited`, `workbook`), a grid with a header is a `Sheet`, and
//! `register` and `replies` make sense of its rows.

mod delimited;
mod encoding;
mod faults;
#[cfg(any(test, feature = "internals"))]
pub mod fuzzing;
mod grid;
mod guard;
mod notation;
mod options;
pub mod output;
pub mod register;
pub mod replies;
pub mod settings;
mod sheet;
pub mod source;
pub mod template;
#[cfg(test)]
mod tests;
mod workbook;

pub use options::ReadOptions;
pub use source::Source;
