//! Log entries, Merkle proofs, checkpoints and beacon checks. Knows nothing of storage or networks.

pub mod checkpoint;
pub mod drand;
mod entry;
mod hash;
mod randomness;
#[cfg(test)]
mod tests;
pub mod tree;

pub use entry::{Entry, Seal, Sealer};
pub use hash::Hash;
pub use randomness::{Outcome, Source};
