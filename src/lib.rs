//! Plans, releases and proves the panels of a permanent citizens' assembly.
//!
//! Programs reach a daemon over gRPC (`proto/`). This library offers only what needs no daemon:
//! [`verify()`], which checks a bundle or a receipt, and [`run`], the whole command line.

mod convert;
mod error;
mod limits;
mod numbering;
mod numerals;
mod steps;

mod api;
mod assembly;
mod cli;
mod daemon;
mod files;
mod ledger;
mod letters;
mod lottery;
mod measure;
mod pages;
mod population;
mod server;
mod setup;
mod sortition;
mod store;
mod verify;
mod wording;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[cfg(test)]
mod scenarios;
#[cfg(test)]
mod testing;

pub use cli::run;
pub use error::Error;
pub use verify::{Pins, Repeated};
pub use wording::{Verdict, Witnessed, WitnessedDraw};

/// Checks a bundle or a receipt, as `allot verify` does.
///
/// # Errors
///
/// If the file cannot be read or does not verify. The error names the first step that fails.
///
/// ```
/// let file = std::io::Cursor::new("not a bundle\n");
/// let error = allot::verify(file, &allot::Pins::default()).unwrap_err();
/// assert_eq!(error.code(), "NOT_VERIFIED");
/// ```
pub fn verify(file: impl std::io::BufRead + std::io::Seek, pins: &Pins) -> Result<Verdict, Error> {
    verify::verify(file, pins, &()).map(Verdict::of)
}
