//! Plans, releases and proves the panels of a permanent citizens' assembly.

mod error;
mod limits;
mod proto;

mod assembly;
mod files;
mod measure;
mod population;
mod server;
mod sortition;

#[cfg(feature = "internals")]
pub mod internals;
#[cfg(test)]
mod testing;
