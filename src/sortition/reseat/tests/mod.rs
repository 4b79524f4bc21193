//! The promises of reseating.

mod rule;
mod turnover;
