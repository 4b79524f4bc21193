//! Fair Greedy Capture, with which `federated` and `steady` draw one sample for the whole cycle.

use super::frame::{DrawnSeat, SamplingFrame};
use super::rounding::{Rounding, Totals};
use super::{Level, Pool, Progress, Stream, Variant, capture};
use crate::population::Population;

/// Fair Greedy Capture, by Ebadian and Micha, as section 3 of the paper uses it: cuts the
/// population into groups of one seat's mass and draws a seat from each, at equal chances.
///
/// We take the groups from plain capture, which makes the sample 2-PRF where the paper has 6. A
/// site may be split between groups, so the seats come from rounding a flow.
pub struct FairGreedyCapture {
    rounding: Rounding,
}

/// The captured groups, in the two forms that a plan records.
pub struct CapturedGroups {
    /// One for each group, with one seat.
    pub pools: Vec<Pool>,
    pub level: Level,
}

/// What a sample is held to, besides one seat from each group.
#[derive(Clone, Copy)]
pub enum Sampling {
    Unbalanced,
    /// Each category's seats and each number's sum stay near their due. The paper has no such step.
    Balanced,
}

impl FairGreedyCapture {
    pub fn new(
        population: &Population,
        seats: u64,
        sampling: Sampling,
        progress: &dyn Progress,
    ) -> (Self, CapturedGroups) {
        let groups = capture(population, seats, Variant::Plain, progress).groups;
        let pools: Vec<Pool> = groups.iter().map(|group| Pool::of(group, 1)).collect();
        let level = Level::of(seats, &groups);

        let totals = match sampling {
            Sampling::Unbalanced => Totals::default(),
            Sampling::Balanced => Totals::new(population, vec![0; pools.len()]),
        };
        let rounding = Rounding::new(population, &pools, &[], totals);

        (Self { rounding }, CapturedGroups { pools, level })
    }

    /// One seat from each group, in the order of the groups.
    pub fn draw(
        &self,
        frame: &SamplingFrame,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Vec<DrawnSeat> {
        frame
            .draw_by_pool(&self.rounding, stream, progress)
            .concat()
    }
}
