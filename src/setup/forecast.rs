//! Rehearses terms from volunteers, and sums up what a council may expect of them.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use super::simulation::Simulation;
use super::trial::mean;
use crate::assembly::rehearsal::{GroupFunnel, Needs, RehearsedCycle, TermFunnel};
use crate::convert::Convert;
use crate::error::Result;
use crate::sortition::{Method, Progress};

const DRAWS: u64 = 5;

/// Every term takes a lottery, so by default the draws together have about this many seats at most.
const SEATS_BY_DEFAULT: u64 = 2_400;

pub struct Forecast {
    pub draws: u32,
    /// Of all draws.
    pub terms: Vec<TermFunnel>,
    /// How many seats a whole cycle is off, as a mean over the draws.
    pub whole_cycle_off: f64,
    /// Each with its feature's name, and summed over all draws.
    pub groups: Vec<(String, GroupFunnel)>,
    pub invented: BTreeMap<String, u64>,
    pub needs: Needs,
}

impl Forecast {
    pub fn make(
        simulation: &Simulation,
        draws: Option<NonZeroU32>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let by_default = (SEATS_BY_DEFAULT / simulation.settings.seats()).clamp(1, DRAWS);
        let draws = draws.map_or(by_default.to_u32(), NonZeroU32::get);

        let cycles = simulation.run(Method::Volunteers, draws, progress)?;
        let funnels = || cycles.iter().map(|cycle| &cycle.funnel);

        let mut groups = BTreeMap::<_, GroupFunnel>::new();
        for (name, group) in funnels().flat_map(|funnel| &funnel.groups) {
            groups.entry(name).or_default().add(group);
        }
        let named = groups.into_iter();
        let mut groups =
            Vec::from_iter(named.map(|((feature, _), group)| (feature.clone(), group)));
        groups.sort_by_key(|(_, group)| group.place);

        let last_terms = funnels().filter_map(|funnel| funnel.terms.last());
        Ok(Self {
            draws,
            terms: funnels().flat_map(|funnel| funnel.terms.clone()).collect(),
            whole_cycle_off: mean(last_terms, |term| term.so_far_off),
            groups,
            invented: invented_answers(&cycles),
            needs: simulation.needs(progress)?,
        })
    }

    /// Over all terms of all draws.
    pub fn mean(&self, figure: impl Fn(&TermFunnel) -> f64) -> f64 {
        mean(&self.terms, figure)
    }
}

/// By feature, how many answers were made up because no cell of the register gave one.
pub fn invented_answers(cycles: &[RehearsedCycle]) -> BTreeMap<String, u64> {
    let mut invented = BTreeMap::new();
    for (feature, answers) in cycles.iter().flat_map(|cycle| &cycle.funnel.invented) {
        *invented.entry(feature.clone()).or_default() += answers;
    }
    invented
}
