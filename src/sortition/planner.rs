//! The one way from a population and a seed to a plan.

use super::chain::ChainBasedRepresentation;
use super::coarsen::coarsen;
use super::counts::check_seats_and_people;
use super::even::Even;
use super::federated::Federated;
use super::frame::SamplingFrame;
use super::lot::Lot;
use super::nested::NestedBasedRepresentation;
use super::sampler::Prepared;
use super::shape::CycleShape;
use super::steady::Steady;
use super::{Method, Plan, Progress, Seed, Stream, Version};
use crate::convert::Convert;
use crate::error::sortition::SortitionRefusal;
use crate::error::{Error, Result};
use crate::limits;
use crate::numbering::TermNumber;
use crate::population::Population;

/// A planner has done all the work that needs no seed. It can then plan any number of times, from
/// any thread.
pub struct Planner<'a> {
    frame: SamplingFrame<'a>,
    version: Version,
    shape: CycleShape,
    prepared: Prepared,
}

impl<'a> Planner<'a> {
    /// `sizes` are the seats of each term, and a member sits for `serves` terms.
    pub fn new(
        population: &'a Population,
        method: Method,
        version: Version,
        sizes: &[u32],
        serves: u32,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let shape = CycleShape {
            sizes: sizes.to_vec(),
            serves,
        };
        check_sizes(&shape.sizes, method)?;
        check_counts(&shape, population.total())?;

        let coarsening = coarsen(version, population, shape.seats(), progress);
        let frame = SamplingFrame::new(population, coarsening);
        Self::on_frame(frame, method, version, shape, progress)
    }

    /// Checks nothing. Tests call it to plan on a coarsening of their own.
    pub(super) fn on_frame(
        frame: SamplingFrame<'a>,
        method: Method,
        version: Version,
        shape: CycleShape,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let population = frame.planned();
        let prepared = match version {
            Version::First | Version::Second => {
                prepare_first_version(method, population, &shape, progress)?
            }
            #[cfg(test)]
            Version::Trial => Even::prepare(population, &shape, progress),
        };

        Ok(Self {
            frame,
            version,
            shape,
            prepared,
        })
    }

    /// The same seed gives the same plan, on any platform and with any number of threads.
    pub fn plan(&self, seed: &Seed, progress: &dyn Progress) -> Result<Plan> {
        let mut stream = match self.version {
            Version::First | Version::Second => Stream::new(*seed),
            #[cfg(test)]
            Version::Trial => Stream::derived(seed, "trial plan", 0),
        };
        let sampler = &self.prepared.sampler;
        let panels = sampler.draw(&self.frame, &self.shape, &mut stream, progress)?;

        let sizes_asked_for = self.shape.sizes.iter().map(|size| size.to_usize());
        if !panels.iter().map(Vec::len).eq(sizes_asked_for) {
            return Err(Error::internal(
                "the planned panels do not have the sizes asked for",
            ));
        }

        // A method's own order could tell a released panel's readers about the sealed ones.
        let mut terms = Vec::new();
        for mut panel in panels {
            stream.shuffle(&mut panel);
            terms.push(panel.iter().map(|drawn| drawn.seat).collect());
        }

        Ok(Plan {
            terms,
            pools: self.prepared.pools.clone(),
            levels: self.prepared.levels.clone(),
            chains: self.prepared.chains.clone(),
            greatest_move: self.frame.greatest_move(),
            stream_position: stream.position(),
        })
    }
}

/// The work that needs no seed, as the first version of each method does it.
fn prepare_first_version(
    method: Method,
    population: &Population,
    shape: &CycleShape,
    progress: &dyn Progress,
) -> Result<Prepared> {
    Ok(match method {
        Method::Lot => Lot::prepare(population, shape),
        Method::Federated => Federated::prepare(population, shape, progress),
        Method::Nested => NestedBasedRepresentation::prepare(population, shape, progress)?,
        Method::Chain => ChainBasedRepresentation::prepare(population, shape, progress)?,
        Method::Even => Even::prepare(population, shape, progress),
        Method::Steady => Steady::prepare(population, shape, progress),
        Method::Rolling | Method::Volunteers => {
            return Err(Error::internal("a planless method was asked for a plan"));
        }
    })
}

/// Refuses panel sizes that the method cannot plan for any population.
fn check_sizes(sizes: &[u32], method: Method) -> Result<(), SortitionRefusal> {
    let Some(&first_size) = sizes.first() else {
        return Err(SortitionRefusal::NoTerms);
    };

    if let Some(index) = sizes.iter().position(|&size| size == 0) {
        let term = TermNumber::after(index.to_u32());
        return Err(SortitionRefusal::TermWithoutSeats { term });
    }

    if method.needs_equal_sizes() && sizes.iter().any(|&size| size != first_size) {
        let method = method.name();
        return Err(SortitionRefusal::UnequalPanelSizes { method });
    }
    Ok(())
}

/// Refuses a cycle that is over the limits, or that the people cannot fill. The methods rely on
/// these limits to keep their arithmetic from overflowing.
fn check_counts(shape: &CycleShape, people: u64) -> Result<(), SortitionRefusal> {
    let terms = shape.terms();
    if terms > limits::TERMS {
        let limit = limits::TERMS;
        return Err(SortitionRefusal::TooManyTerms { terms, limit });
    }

    check_seats_and_people(shape.seats(), people)
}
