//! The rules for settings that read the register in a new way.

use super::{Timeline, ensure};
use crate::assembly::event::Event;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::{Malformed, ReconfigurationRefusal};

impl Timeline {
    /// Such settings either come with the register as they read it, or empty a draft.
    pub(super) fn check_configuration(&self, settings: &Settings, rereads: bool) -> Result<()> {
        self.may_configure(settings)?;

        if settings.reads_like(&self.settings) {
            ensure(!rereads, Malformed::SealDoesNotFitKind)
        } else {
            ensure(
                rereads || self.cycles.is_empty(),
                ReconfigurationRefusal::EmptiesCommittedRegister,
            )
        }
    }

    /// Members are known by their number within a row, so what a row stands for must stay.
    pub(super) fn may_recount(&self, settings: &Settings) -> Result<()> {
        ensure(
            self.cycles.is_empty()
                || (settings.count_column == self.settings.count_column
                    && settings.has_addresses() == self.settings.has_addresses()),
            ReconfigurationRefusal::OtherCountColumn,
        )
    }

    /// The settings that the entry with this log index found in force.
    pub fn settings_before(&self, index: u64) -> Option<&Settings> {
        let mut earlier = self.log.get(..index.to_usize())?.iter().rev();

        earlier.find_map(|logged| {
            let (Event::Created { settings, .. } | Event::Configured { settings, .. }) =
                &logged.entry.event
            else {
                return None;
            };
            Some(settings)
        })
    }
}
