//! Measures a rehearsal in which people grow older, so that each term has its own population.
//!
//! Panels come by draw and then by term, each as its members' profiles.

use std::collections::BTreeMap;

use crate::assembly::rehearsal::Rehearsal;
use crate::measure::{self, Shares};
use crate::population::ProfileId;

/// Reach takes a pass over each term's population, so it is taken in so many terms only.
const TERMS_FOR_REACH: usize = 10;

pub fn panel_shares(rehearsal: &Rehearsal, panels: &[Vec<Vec<ProfileId>>]) -> Vec<Vec<Shares>> {
    let mut by_draw = vec![Vec::new(); panels.len()];

    for position in 0..panels.first().map_or(0, Vec::len) {
        let population = &rehearsal.snapshot(position).population;
        let profiles = rehearsal.profiles();

        for (shares, panels) in by_draw.iter_mut().zip(panels) {
            shares.push(measure::shares(population, &profiles, &panels[position]));
        }
    }
    by_draw
}

/// After each of one draw's terms, the largest gap between a group's seats so far and what those
/// terms owed it.
pub fn prefixes_off(panels: &[Shares]) -> Vec<f64> {
    let mut gaps = BTreeMap::new();

    let mut seats_off = Vec::new();
    for panel in panels {
        for share in &panel.rows {
            let gap = gaps.entry((&share.feature, &share.value)).or_insert(0.0);
            *gap += f64::from(share.seats) - share.due;
        }
        seats_off.push(gaps.values().copied().map(f64::abs).fold(0.0, f64::max));
    }
    seats_off
}

/// The worst of any panel, and of any prefix.
pub fn worst_reaches(rehearsal: &Rehearsal, panels: &[Vec<Vec<ProfileId>>]) -> (f64, f64) {
    let terms = panels.first().map_or(0, Vec::len);
    let step = terms.div_ceil(TERMS_FOR_REACH).max(1);

    let mut worst_panel = 0.0;
    let mut worst_prefix = 0.0;
    for position in (0..terms).rev().step_by(step) {
        let prefix = |panels: &Vec<Vec<ProfileId>>| panels[..=position].concat();
        let prefixes: Vec<_> = panels.iter().map(prefix).collect();
        let mut bodies: Vec<_> = panels.iter().map(|panels| &panels[position][..]).collect();
        bodies.extend(prefixes.iter().map(Vec::as_slice));

        let population = &rehearsal.snapshot(position).population;
        let reaches = measure::reach(population, &rehearsal.profiles(), &bodies);
        let mut reaches = reaches.iter().map(|reach| reach.all);
        worst_panel = reaches
            .by_ref()
            .take(panels.len())
            .fold(worst_panel, f64::max);
        worst_prefix = reaches.fold(worst_prefix, f64::max);
    }
    (worst_panel, worst_prefix)
}
