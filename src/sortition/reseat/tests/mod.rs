//! The promises of reseating.

mod plans;
mod rule;
mod turnover;
