//! How far ahead settings look, whether or not they have a last term.

use super::settings::Settings;
use crate::convert::Convert;
use crate::limits;

impl Settings {
    /// How many terms follow the `released` ones. With no last term, as many as a cycle could have.
    pub fn terms_ahead(&self, released: u32) -> u32 {
        match self.last_term() {
            Some(last) => last.saturating_sub(released),
            None => limits::TERMS.to_u32(),
        }
    }

    /// The fewest eligible people with whom a cycle can begin. Only under `rolling` can anybody
    /// sit twice in one.
    pub fn people_needed(&self) -> u64 {
        if self.is_planless() {
            self.panel_size(0).map_or(0, u64::from)
        } else {
            self.seats()
        }
    }
}
