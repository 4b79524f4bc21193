//! The figures that head a check or a comparison.

use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::population::Population;

/// How many are drawn from, and how many are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DrawSize {
    /// Those who are eligible on the first term's day.
    pub people: u64,
    /// The different profiles among them.
    pub sites: u64,
    /// In the whole cycle.
    pub seats: u64,
    pub terms: u64,
}

impl DrawSize {
    pub fn of(settings: &Settings, population: &Population) -> Self {
        Self {
            people: population.total(),
            sites: population.sites().to_u64(),
            seats: settings.seats(),
            terms: settings.panel_sizes.len().to_u64(),
        }
    }
}
