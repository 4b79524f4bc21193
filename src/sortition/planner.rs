//! The one way from a population and a seed to a plan.

use super::ground::Ground;
use super::recipe::{Cycle, Prepared};
use super::{
    Method, Plan, Progress, Seed, Stream, Version, chain, coarsen, even, federated, lot, nested,
    steady,
};
use crate::error::{Code, Error, Result};
use crate::limits;
use crate::population::Population;

/// Has done all the work that needs no seed, and can then plan any number of times, from any thread.
pub struct Planner<'a> {
    ground: Ground<'a>,
    version: Version,
    cycle: Cycle,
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
        Self::check(population.total(), method, sizes)?;
        let cycle = Cycle {
            sizes: sizes.to_vec(),
            serves,
        };
        Self::on(
            Ground::new(population, coarsen(population, cycle.seats(), progress)),
            method,
            version,
            cycle,
            progress,
        )
    }

    pub(super) fn on(
        ground: Ground<'a>,
        method: Method,
        version: Version,
        cycle: Cycle,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let population = ground.planned();
        let prepared = match method {
            Method::Lot => lot::prepare(population, &cycle),
            Method::Federated => federated::prepare(population, &cycle, progress),
            Method::Nested => nested::prepare(population, &cycle, progress)?,
            Method::Chain => chain::prepare(population, &cycle, progress)?,
            Method::Even => even::prepare(population, &cycle, progress),
            Method::Steady => steady::prepare(population, &cycle, progress),
        };
        Ok(Self {
            ground,
            version,
            cycle,
            prepared,
        })
    }

    fn check(people: u64, method: Method, sizes: &[u32]) -> Result<()> {
        let invalid =
            |cause: String, cure: &str| Err(Error::worded(Code::InvalidSettings, cause, cure));
        let seats: u64 = sizes.iter().map(|&size| u64::from(size)).sum();
        if sizes.is_empty() {
            return invalid(
                "the cycle has no terms".into(),
                "set terms to 1 or more, or list panel_sizes",
            );
        }
        if let Some(term) = sizes.iter().position(|&size| size == 0) {
            return invalid(
                format!("term {} has no seats", term + 1),
                "give every panel a size of 1 or more",
            );
        }
        if method.needs_equal_sizes() && sizes.iter().any(|&size| size != sizes[0]) {
            let others: Vec<_> = Method::ALL
                .iter()
                .rev()
                .filter(|m| !m.needs_equal_sizes())
                .map(|m| m.name())
                .collect();
            return invalid(
                format!(
                    "the method {} needs panels of equal size, and these differ",
                    method.name()
                ),
                &format!(
                    "make the sizes equal, or choose a method that takes any sizes: {}",
                    others.join(", ")
                ),
            );
        }
        for (count, limit, what, cure) in [
            (
                sizes.len() as u64,
                limits::TERMS as u64,
                "terms",
                "plan a shorter cycle",
            ),
            (
                seats,
                limits::SEATS,
                "seats",
                "plan smaller panels or a shorter cycle",
            ),
            (
                people,
                limits::PEOPLE,
                "people",
                "check the register's counts",
            ),
        ] {
            if count > limit {
                return Err(Error::worded(
                    Code::LimitExceeded,
                    format!("{count} {what} are over the limit of {limit}"),
                    cure,
                ));
            }
        }
        if seats > people {
            return Err(Error::worded(
                Code::TooFewPeople,
                format!(
                    "the cycle has more seats ({seats}) than there are people to draw ({people}), and nobody sits twice"
                ),
                "enroll more people, or plan smaller panels or fewer terms",
            ));
        }
        Ok(())
    }

    /// The same seed gives the same plan, on any platform and with any number of threads.
    pub fn plan(&self, seed: &Seed, progress: &dyn Progress) -> Result<Plan> {
        let Prepared {
            recipe,
            pools,
            levels,
            chains,
        } = &self.prepared;
        let mut stream = match self.version {
            Version::First => Stream::new(*seed),
            #[cfg(test)]
            Version::Trial => Stream::derived(seed, "trial plan", 0),
        };
        let mut terms = recipe.draw(&self.ground, &self.cycle, &mut stream, progress)?;
        if !terms
            .iter()
            .map(Vec::len)
            .eq(self.cycle.sizes.iter().map(|&size| size as usize))
        {
            return Err(Error::internal(
                "the planned panels do not have the sizes asked for",
            ));
        }
        // A method's own order could tell a released panel's readers about the sealed ones.
        terms.iter_mut().for_each(|members| stream.shuffle(members));
        Ok(Plan {
            terms: terms
                .iter()
                .map(|members| members.iter().map(|member| member.seat).collect())
                .collect(),
            pools: pools.clone(),
            levels: levels.clone(),
            chains: chains.clone(),
            greatest_move: self.ground.greatest_move(),
            stream_position: stream.position(),
        })
    }
}
