//! What every method gives the planner.

use super::frame::{DrawnSeat, SamplingFrame};
use super::shape::CycleShape;
use super::{Chain, Level, Pool, Progress, Stream};
use crate::error::Result;

/// A method that has done all that it can without a seed.
pub trait Sampler: Send + Sync {
    /// Each term's seats.
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>>;
}

/// A sampler, and the parts of a plan that no seed changes.
pub struct Prepared {
    pub sampler: Box<dyn Sampler>,
    pub pools: Vec<Pool>,
    pub levels: Vec<Level>,
    pub chains: Vec<Chain>,
}
