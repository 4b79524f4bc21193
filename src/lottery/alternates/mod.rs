//! After the pick: alternates for a panel's members, and replacements for those who drop out.

mod alike;
mod matching;
mod replacement;
#[cfg(test)]
mod tests;
mod vacancy;

pub use alike::{Alternate, alternates};
pub use replacement::{Replacement, check_replacement, replace};
pub use vacancy::Unfit;
