//! The promises of `rolling`, and the towns that they are tried on.

mod figures;
mod kit;
mod registers;
mod trials;
