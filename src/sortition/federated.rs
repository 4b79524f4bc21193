//! `federated`, section 3 of the paper: one sample for the whole cycle, grouped again and dealt
//! out to the terms.

use super::fair_greedy_capture::{FairGreedyCapture, Sampling};
use super::frame::{DrawnSeat, SamplingFrame, seats_as_population};
use super::sampler::{Prepared, Sampler};
use super::shape::CycleShape;
use super::{Progress, Stream, Variant, capture};
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::population::{Population, Site};

pub struct Federated {
    union: FairGreedyCapture,
}

impl Federated {
    pub fn prepare(
        population: &Population,
        shape: &CycleShape,
        progress: &dyn Progress,
    ) -> Prepared {
        let (union, groups) =
            FairGreedyCapture::new(population, shape.seats(), Sampling::Unbalanced, progress);

        Prepared {
            sampler: Box::new(Self { union }),
            pools: groups.pools,
            levels: vec![groups.level],
            chains: Vec::new(),
        }
    }
}

impl Sampler for Federated {
    fn draw(
        &self,
        frame: &SamplingFrame,
        shape: &CycleShape,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<DrawnSeat>>> {
        let sample = self.union.draw(frame, stream, progress);
        let groups = metric_expanding_approval(frame.planned(), &sample, shape)?;

        let mut panels = vec![Vec::new(); shape.terms()];
        for mut group in groups {
            stream.shuffle(&mut group);
            for (panel, seat) in panels.iter_mut().zip(group) {
                panel.push(seat);
            }
        }
        Ok(panels)
    }
}

/// Metric Expanding Approval (the Expanding Approvals Rule), by Aziz, Lee, Chu and Vollen, as
/// section 3 of the paper uses it: cuts the sample into one group for each seat of a panel.
///
/// The panel size divides the sample. The rule is then plain capture on the sample, and each group
/// holds one whole seat for each term.
fn metric_expanding_approval(
    population: &Population,
    sample: &[DrawnSeat],
    shape: &CycleShape,
) -> Result<Vec<Vec<DrawnSeat>>> {
    let cells: Vec<Site> = sample.iter().map(|drawn| drawn.cell).collect();
    let members = seats_as_population(population, &cells);
    let panel_size = u64::from(shape.sizes[0]);

    let mut groups = Vec::new();
    for group in capture(&members, panel_size, Variant::Plain, &()).groups {
        if group.shares.len() != shape.terms() {
            return Err(Error::internal(
                "a member of the federated sample was split between groups",
            ));
        }
        let members = group.shares.iter();
        groups.push(
            members
                .map(|(member, _)| sample[member.to_usize()])
                .collect(),
        );
    }
    Ok(groups)
}
