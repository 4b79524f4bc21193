//! Measures the rehearsed cycles of one method.

use super::ageing;
use super::simulation::Simulation;
use crate::assembly::rehearsal::{Rehearsal, RehearsedCycle};
use crate::convert::Convert;
use crate::limits;
use crate::measure::{self, Shares};
use crate::numbering::TermNumber;
use crate::population::ProfileId;
use crate::sortition::Method;

/// Reach costs a pass over the register, so it is taken on the first draws only.
const DRAWS_FOR_REACH: usize = 5;

/// Of a longer rehearsal, only so many prefixes are measured, and the reach of so many panels.
const MOST_BODIES: usize = limits::TERMS;

/// The profiles of the members of a panel or of a prefix.
type BodyProfiles = Vec<ProfileId>;

/// One method's draws, with every panel and prefix measured.
pub struct Trial {
    pub figures: MethodFigures,
    /// By draw, and then by term.
    panel_shares: Vec<Vec<Shares>>,
}

/// How well a method did. A prefix is all the panels of a cycle so far.
#[derive(Clone, Copy, Debug)]
pub struct MethodFigures {
    pub method: Method,
    /// `None` if no feature has categories.
    pub seats_off: Option<SeatsOff>,
    /// The worst of any panel. It is infinite if a profile that is owed a seat lacks it.
    pub panel_reach: f64,
    /// The same for prefixes.
    pub prefix_reach: f64,
    /// `None` if everybody who is drawn takes the seat.
    pub effort: Option<Effort>,
}

/// The largest gap between any group's seats and its exact share, as means over the draws.
#[derive(Clone, Copy, Debug)]
pub struct SeatsOff {
    pub panel: f64,
    pub prefix: f64,
    pub whole_cycle: f64,
    /// The percentage of panels that are at most one seat off.
    pub percent_within_one: f64,
}

/// What it took to fill the seats by invitation, as means over the draws.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub letters_a_term: f64,
    pub letters_a_cycle: f64,
    pub waves_a_term: f64,
}

/// When a method gives a group its first seat.
#[derive(Clone, Copy, Debug)]
pub struct FirstSeat {
    pub method: Method,
    /// The median over the draws. `None` if most cycles pass the group by.
    pub term: Option<TermNumber>,
    /// The percentage of cycles that pass it by, rounded down.
    pub percent_without: usize,
}

impl Trial {
    /// `cycles` are what the simulation drew by this method. There is at least one.
    pub fn measure(simulation: &Simulation, method: Method, cycles: &[RehearsedCycle]) -> Self {
        let rehearsal = &simulation.rehearsal;
        let panels: Vec<_> = cycles
            .iter()
            .map(|cycle| panels_of(rehearsal, cycle))
            .collect();
        let prefixes: Vec<_> = panels.iter().map(|panels| prefixes_of(panels)).collect();

        let panel_shares = if rehearsal.has_ageing() {
            ageing::panel_shares(rehearsal, &panels)
        } else {
            shares(rehearsal, &panels)
        };
        let prefixes_off = prefixes_off(rehearsal, &prefixes, &panel_shares);
        let has_categories = !rehearsal.population().categories().is_empty();

        let (panel_reach, prefix_reach) = if rehearsal.has_ageing() {
            ageing::worst_reaches(rehearsal, &panels[..panels.len().min(DRAWS_FOR_REACH)])
        } else {
            (
                worst_reach(rehearsal, &panels),
                worst_reach(rehearsal, &prefixes),
            )
        };

        let figures = MethodFigures {
            method,
            seats_off: has_categories.then(|| SeatsOff::of(&panel_shares, &prefixes_off)),
            panel_reach,
            prefix_reach,
            effort: simulation.has_waves().then(|| Effort::of(cycles)),
        };
        Self {
            figures,
            panel_shares,
        }
    }

    /// For the people who have this value of this feature.
    pub fn first_seat(&self, feature: &str, value: &str) -> FirstSeat {
        let seats_them = |panel: &Shares| {
            let mut seated = panel.rows.iter().filter(|share| share.seats > 0);
            seated.any(|share| share.feature == feature && share.value == value)
        };
        let mut first_terms: Vec<TermNumber> = self
            .panel_shares
            .iter()
            .filter_map(|panels| panels.iter().position(seats_them))
            .map(|position| TermNumber::after(position.to_u32()))
            .collect();
        first_terms.sort_unstable();

        // Cycles without a seat count as later than any term, so the median may lie past the end.
        let draws = self.panel_shares.len();
        FirstSeat {
            method: self.figures.method,
            term: first_terms.get((draws - 1) / 2).copied(),
            percent_without: 100 * (draws - first_terms.len()) / draws,
        }
    }
}

impl SeatsOff {
    fn of(panels: &[Vec<Shares>], prefixes: &[Vec<f64>]) -> Self {
        let seats_off = |shares: &Shares| shares.seats_off;
        let is_within_one = |shares: &Shares| f64::from(shares.seats_off <= 1.0);
        let whole_cycles = prefixes.iter().filter_map(|prefixes| prefixes.last());

        Self {
            panel: mean(panels.iter().flatten(), seats_off),
            prefix: mean(prefixes.iter().flatten(), |&off| off),
            whole_cycle: mean(whole_cycles, |&off| off),
            percent_within_one: 100.0 * mean(panels.iter().flatten(), is_within_one),
        }
    }
}

impl Effort {
    fn of(cycles: &[RehearsedCycle]) -> Self {
        let terms = |cycle: &RehearsedCycle| cycle.panels.len().to_f64();

        Self {
            letters_a_term: mean(cycles, |cycle| cycle.letters.to_f64() / terms(cycle)),
            letters_a_cycle: mean(cycles, |cycle| cycle.letters.to_f64()),
            waves_a_term: mean(cycles, |cycle| f64::from(cycle.waves) / terms(cycle)),
        }
    }
}

fn panels_of(rehearsal: &Rehearsal, cycle: &RehearsedCycle) -> Vec<BodyProfiles> {
    let panels = cycle.panels.iter().enumerate();
    panels
        .map(|(position, panel)| rehearsal.profiles_of(position, panel))
        .collect()
}

fn prefixes_of(panels: &[BodyProfiles]) -> Vec<BodyProfiles> {
    spread(panels.len())
        .map(|last| panels[..=last].concat())
        .collect()
}

/// Places in a list of this length, evenly spaced and in order. The last is always among them.
fn spread(length: usize) -> impl Iterator<Item = usize> {
    let step = length.div_ceil(MOST_BODIES).max(1);
    (0..length).rev().step_by(step).rev()
}

/// By draw, how many seats each prefix is off.
fn prefixes_off(
    rehearsal: &Rehearsal,
    prefixes: &[Vec<BodyProfiles>],
    panel_shares: &[Vec<Shares>],
) -> Vec<Vec<f64>> {
    if rehearsal.has_ageing() {
        return panel_shares
            .iter()
            .map(|panels| ageing::prefixes_off(panels))
            .collect();
    }

    let seats_off = |bodies: &Vec<Shares>| bodies.iter().map(|body| body.seats_off).collect();
    shares(rehearsal, prefixes).iter().map(seats_off).collect()
}

fn shares(rehearsal: &Rehearsal, bodies_by_draw: &[Vec<BodyProfiles>]) -> Vec<Vec<Shares>> {
    let profiles = rehearsal.profiles();
    let measure = |body: &BodyProfiles| measure::shares(rehearsal.population(), &profiles, body);
    bodies_by_draw
        .iter()
        .map(|bodies| bodies.iter().map(measure).collect())
        .collect()
}

fn worst_reach(rehearsal: &Rehearsal, bodies_by_draw: &[Vec<BodyProfiles>]) -> f64 {
    let first_draws = bodies_by_draw.iter().take(DRAWS_FOR_REACH);
    let bodies: Vec<_> = first_draws
        .flat_map(|bodies| spread(bodies.len()).map(|place| bodies[place].as_slice()))
        .collect();

    let reaches = measure::reach(rehearsal.population(), &rehearsal.profiles(), &bodies);
    reaches.iter().map(|reach| reach.all).fold(0.0, f64::max)
}

pub(super) fn mean<T>(items: impl IntoIterator<Item = T>, figure: impl Fn(T) -> f64) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for item in items {
        sum += figure(item);
        count += 1.0;
    }
    sum / count
}
