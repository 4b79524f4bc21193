//! Finds the fairest chance for each class.

mod certify;
mod mixtures;
mod relaxation;
mod squeeze;

pub use certify::{Certified, certify};
pub use mixtures::Mixtures;
pub use relaxation::{Relaxation, round, whole_neighbours};
pub use squeeze::fairest;
