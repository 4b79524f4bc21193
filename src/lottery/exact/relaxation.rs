//! The least by which quotas must give way for a panel to exist.

use std::collections::BTreeMap;

use super::effort::Effort;
use super::elastic::{Flex, add_elastic_quotas};
use super::integer::{Row, Solution, Span, minimise};
use super::kinds::{Kinds, Wish, tie_breaker};
use super::rules::{Breach, Rules};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Relaxation {
    Found {
        /// None if the quotas can all hold.
        breaches: Vec<Breach>,
        /// A panel with just these breaches.
        panel: Vec<usize>,
        /// It is proved that no relaxation is smaller.
        smallest: bool,
    },
    /// It is proved that no panel exists, even with every quota at its flex limits.
    NoneWithinFlex,
    GaveUp,
}

/// Moves minima and maxima by the fewest seats in all: first in the highest rank, and then in each
/// lower one. The household rule never gives way. `variety` chooses among equal relaxations.
pub fn smallest_relaxation(
    rules: &Rules,
    flex: &[Flex],
    variety: u64,
    effort: &mut Effort,
) -> Relaxation {
    let Some(mut kinds) = Kinds::new(rules, &Wish::default(), effort) else {
        return Relaxation::NoneWithinFlex;
    };
    let slacks = add_elastic_quotas(&mut kinds, rules, flex);

    let mut ranks = BTreeMap::from([(0, Vec::new())]);
    for (flex, slacks) in flex.iter().zip(slacks) {
        ranks.entry(flex.rank).or_default().extend(slacks);
    }

    let mut stream = tie_breaker(variety);
    let mut best: Option<Solution> = None;
    let mut smallest = true;
    for (lower_ranks, slacks) in ranks.into_values().enumerate().rev() {
        let program = &mut kinds.program;
        for (index, variable) in program.variables.iter_mut().enumerate() {
            variable.cost = slacks.binary_search(&index).is_ok().into();
        }

        let answer = effort.part(lower_ranks + 1, |effort| {
            minimise(program, None, &mut stream, effort)
        });
        smallest &= answer.proved;

        let found = answer.best.into_iter().chain(best);
        best = found.min_by_key(|solution| program.cost_of(&solution.values));
        match &best {
            Some(best) => {
                let settled = Span::new(0, program.cost_of(&best.values));
                program.rows.push(Row::sum(slacks, settled));
            }
            None if answer.proved => return Relaxation::NoneWithinFlex,
            None => {}
        }
    }

    let panel = best.map(|best| kinds.panel(&best.values, &mut stream));
    match panel.filter(|panel| rules.fills_the_seats(panel)) {
        Some(panel) => Relaxation::Found {
            breaches: rules.breaches(&panel),
            panel,
            smallest,
        },
        None => Relaxation::GaveUp,
    }
}
