//! Rehearses the methods side by side, and finds when small groups get their first seat.

use std::cmp::Reverse;
use std::num::NonZeroU32;

use super::simulation::Simulation;
use super::totals::DrawSize;
use super::trial::{FirstSeat, MethodFigures, Trial};
use crate::convert::Convert;
use crate::error::Result;
use crate::limits;
use crate::sortition::{Method, Progress};

/// Above this many sites, the defaults ask for less work.
const MANY_SITES: u64 = 5_000;
const DRAWS: u32 = 20;
const DRAWS_WITH_MANY_SITES: u32 = 3;
/// How many terms of `rolling` are drawn by default, in all draws together.
const ROLLING_TERMS: u32 = 400;
const SMALL_GROUPS_FOLLOWED: usize = 15;

/// Compares the settings' method with its `rivals`. Without a number of `draws` for each, it takes
/// one that suits the register.
pub fn compare(
    simulation: &Simulation,
    rivals: Rivals,
    draws: Option<NonZeroU32>,
    progress: &dyn Progress,
) -> Result<Comparison> {
    let totals = simulation.totals();
    let (rivals, default_draws) = if totals.sites > MANY_SITES {
        (Rivals::PlainLot, DRAWS_WITH_MANY_SITES)
    } else {
        (rivals, DRAWS)
    };
    let draws = draws.map_or(within_budget(default_draws, simulation), NonZeroU32::get);

    let mut trials = Vec::new();
    for method in Method::ALL {
        if is_compared(method, simulation, rivals) {
            let cycles = simulation.run(method, draws, progress)?;
            trials.push(Trial::measure(simulation, method, &cycles));
        }
    }

    let mut small_groups = small_groups(simulation);
    let smaller_groups = small_groups.len().saturating_sub(SMALL_GROUPS_FOLLOWED);
    small_groups.truncate(SMALL_GROUPS_FOLLOWED);
    for trial in trials.iter().rev() {
        if is_compared(trial.figures.method, simulation, Rivals::PlainLot) {
            for group in &mut small_groups {
                let first_seat = trial.first_seat(&group.feature, &group.value);
                group.first_seats.push(first_seat);
            }
        }
    }

    Ok(Comparison {
        totals,
        draws,
        chosen: simulation.settings.method,
        methods: trials.iter().map(|trial| trial.figures).collect(),
        small_groups,
        smaller_groups,
    })
}

/// Which methods are rehearsed beside the chosen one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rivals {
    PlainLot,
    /// All that suit the settings, unless the register is so large that this would take long.
    /// Beside `rolling` these are `lot` and `steady`, as far as one plan can hold the terms.
    All,
}

#[derive(Debug)]
pub struct Comparison {
    pub totals: DrawSize,
    /// How many cycles each method drew.
    pub draws: u32,
    /// The method that the settings name.
    pub chosen: Method,
    pub methods: Vec<MethodFigures>,
    /// The largest of the groups that are too small for a seat in every panel, largest first.
    pub small_groups: Vec<SmallGroup>,
    /// How many more such groups there are.
    pub smaller_groups: usize,
}

#[derive(Debug)]
pub struct SmallGroup {
    pub feature: String,
    pub value: String,
    pub people: u64,
    /// In the whole cycle.
    pub seats_due: f64,
    /// With the chosen method and with a plain lot, in the same order for every group.
    pub first_seats: Vec<FirstSeat>,
}

/// The time that `rolling` takes grows with the terms, so a long rehearsal is drawn less often.
fn within_budget(draws: u32, simulation: &Simulation) -> u32 {
    if !simulation.settings.is_planless() {
        return draws;
    }
    let terms = simulation.settings.panel_sizes.len().to_u32();
    (ROLLING_TERMS / terms).clamp(1, draws)
}

/// Whether the rehearsed terms could be one cycle, in which nobody sits twice.
fn can_be_planned(simulation: &Simulation) -> bool {
    let totals = simulation.totals();
    totals.terms <= limits::TERMS.to_u64() && totals.seats <= totals.people.min(limits::SEATS)
}

fn is_compared(method: Method, simulation: &Simulation, rivals: Rivals) -> bool {
    let settings = &simulation.settings;
    if method == settings.method {
        return true;
    }
    if settings.is_planless() {
        let is_rival = method == Method::Lot || (method == Method::Steady && rivals == Rivals::All);
        return is_rival && can_be_planned(simulation);
    }
    if method == Method::Lot {
        return true;
    }

    let sizes = &settings.panel_sizes;
    let sizes_are_equal = sizes.iter().all(|&size| size == sizes[0]);
    rivals == Rivals::All && (sizes_are_equal || !method.needs_equal_sizes())
}

/// The groups that are due less than a seat of the smallest panel, largest first. Their first seats
/// are left to be filled in.
fn small_groups(simulation: &Simulation) -> Vec<SmallGroup> {
    let totals = simulation.totals();
    let sizes = simulation.settings.panel_sizes.iter().copied();
    let smallest_panel = u64::from(sizes.min().unwrap_or(0));

    let mut groups = Vec::new();
    for column in simulation.rehearsal.population().categories() {
        for (value, &people) in column.labels.iter().zip(&column.people) {
            if people * smallest_panel < totals.people {
                groups.push(SmallGroup {
                    feature: column.name.clone(),
                    value: value.clone(),
                    people,
                    seats_due: people.to_f64() * totals.seats.to_f64() / totals.people.to_f64(),
                    first_seats: Vec::new(),
                });
            }
        }
    }

    groups.sort_by_key(|group| Reverse(group.people));
    groups
}
