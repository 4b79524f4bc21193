//! The promises of `rolling`, and the towns that they are tried on.

mod figures;
mod kit;
mod promises;
mod proofs;
mod registers;
mod trials;
