//! Finds the fairest chance for each class.

mod certify;
mod fractional;
mod mixtures;
mod squeeze;

pub use certify::{Certified, certify};
pub use fractional::{FractionalProgram, round, whole_neighbours};
pub use mixtures::Mixtures;
pub use squeeze::fairest;
