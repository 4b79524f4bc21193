//! What the public log says of the rest between two seats under `rolling`.

use super::Timeline;
use crate::assembly::rest;
use crate::convert::Convert;

/// The rest as it stands for the next term, by the last count of the eligible.
#[derive(Clone, Copy)]
pub struct RestInForce {
    /// Nobody sits twice within so many terms.
    pub terms: u32,
    /// How many different people the coming terms will need for that.
    pub people_needed: u64,
    pub eligible: u64,
}

impl Timeline {
    /// Nothing unless the settings name `rolling`, and somebody is enrolled.
    pub fn rest_in_force(&self) -> Option<RestInForce> {
        let settings = &self.settings;
        if !settings.is_planless() || self.people == 0 {
            return None;
        }

        let running = self.cycles.last().filter(|_| !self.is_between_cycles());
        let released = running.map_or(0, |cycle| cycle.released);
        let seats = u64::from(settings.panel_size(released.to_usize())?);
        let eligible = running.map_or(self.people, |cycle| {
            match self.terms[cycle.positions()].last() {
                Some(term) => term.register.eligible,
                None => cycle.commitment.register.eligible,
            }
        });

        let earlier = self.terms.iter().rev().map(|term| u64::from(term.seats));
        let terms = rest::rest_terms(settings, seats, earlier, eligible);

        // The usual rest shortens by itself, so only a stated one can take too many.
        let coming = (released..).take(settings.once_in.unwrap_or(1).to_usize());
        let sizes = coming.filter_map(|index| settings.panel_size(index.to_usize()));

        Some(RestInForce {
            terms,
            people_needed: sizes.map(u64::from).sum(),
            eligible,
        })
    }
}
