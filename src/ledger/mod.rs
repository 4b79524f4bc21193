//! Log entries, Merkle proofs, checkpoints, cosignatures and beacon checks. Knows nothing of storage or networks.

pub mod checkpoint;
pub mod cosignature;
pub mod drand;
mod entry;
mod hash;
mod randomness;
pub mod submission;
#[cfg(test)]
mod tests;
pub mod tree;

pub use entry::{Entry, Seal, Sealer};
pub use hash::Hash;
pub use randomness::{Outcome, Source};
