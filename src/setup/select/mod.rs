//! A lottery among volunteers with no assembly: from the files' bytes to a list of tickets, and
//! from a record to the tables that an organiser works with.

mod details;
mod inputs;
mod making;
pub mod tables;

pub use details::Details;
pub use inputs::{Choices, Files, Inputs};
pub use making::{Made, Making, local_value, relaxed};
