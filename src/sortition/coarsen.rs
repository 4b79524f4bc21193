//! Merges near sites into cells when there are too many to plan on.

use super::Progress;
use crate::population::{Population, Site};

/// A population moved onto fewer sites.
#[derive(Clone, Debug)]
pub struct Coarsening {
    /// For each exact site, its site in `cells`.
    pub cell_of: Vec<Site>,
    pub cells: Population,
    /// The greatest distance from a site to its cell.
    pub greatest_move: u32,
}

/// Plans are made on exact sites for now.
pub fn coarsen(_population: &Population, _seats: u64, _progress: &dyn Progress) -> Option<Coarsening> {
    None
}
