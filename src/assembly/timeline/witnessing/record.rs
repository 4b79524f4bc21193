//! The log's draws, and who saw the log when.

use crate::assembly::event::{Event, Randomness};
use crate::assembly::settings::Settings;
use crate::assembly::timeline::{Logged, Timeline};
use crate::assembly::witnesses::Witnesses;
use crate::convert::Convert;
use crate::ledger::Source;
use crate::ledger::cosignature::Cosignature;
use crate::numbering::CycleNumber;
use crate::steps::Decision;

/// The naming of a public value, and what came of it.
pub struct Draw<'a> {
    /// The log index of the entry that named the value.
    pub index: u64,
    pub cycle: CycleNumber,
    pub decides: Decision,
    pub source: &'a Source,
    /// As the settings stood at that entry.
    pub witnesses: &'a Witnesses,
    pub end: DrawEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DrawEnd {
    Awaited,
    Abandoned,
    /// With the log index of the entry that holds the outcome.
    Drawn(u64),
}

/// A cosignature on the first `size` entries.
#[derive(Clone, Copy)]
pub struct Sighting<'a> {
    pub key: &'a str,
    pub size: u64,
    pub cosignature: &'a Cosignature,
    /// The log index of the entry that holds it, or the log's size if none does.
    pub index: u64,
}

impl Sighting<'_> {
    pub fn covers(&self, index: u64) -> bool {
        self.size > index
    }
}

impl Timeline {
    /// Each entry, with the settings that are in force once it is made.
    pub(super) fn entries_under_settings(&self) -> impl Iterator<Item = (&Logged, &Settings)> {
        self.log.iter().scan(&*self.settings, |in_force, logged| {
            if let Event::Created { settings, .. } | Event::Configured { settings, .. } =
                &logged.entry.event
            {
                *in_force = settings;
            }
            Some((&**logged, *in_force))
        })
    }

    /// The index of the first entry whose settings name a witness.
    pub fn first_naming_of_witnesses(&self) -> Option<u64> {
        let mut entries = self.entries_under_settings();
        let (logged, _) = entries.find(|(_, settings)| !settings.witnesses.list.is_empty())?;
        Some(logged.entry.index)
    }

    /// In order.
    pub fn draws(&self) -> Vec<Draw<'_>> {
        let mut draws: Vec<Draw> = Vec::new();

        for (logged, settings) in self.entries_under_settings() {
            let end = match logged.entry.event.randomness() {
                Some(Randomness::Named(source)) => {
                    draws.extend(draw_named_by(logged, source, settings));
                    continue;
                }
                Some(Randomness::Entered(_)) => DrawEnd::Drawn(logged.entry.index),
                None if matches!(logged.entry.event, Event::Abandoned { .. }) => DrawEnd::Abandoned,
                None => continue,
            };

            if let Some(awaited) = draws.last_mut().filter(|draw| draw.end == DrawEnd::Awaited) {
                awaited.end = end;
            }
        }
        draws
    }

    /// Whether the register changed while a panel's value was awaited. Only the daemon's clock says
    /// that the value was not out by then.
    pub fn register_changes_during(&self, draw: &Draw) -> bool {
        let end = match draw.end {
            DrawEnd::Drawn(index) => index,
            DrawEnd::Awaited => self.tree.size(),
            DrawEnd::Abandoned => return false,
        };
        let entries = self.log.iter().take(end.to_usize());
        let mut between = entries.skip(draw.index.to_usize());

        matches!(draw.decides, Decision::Term(_))
            && between.any(|logged| matches!(logged.entry.event, Event::Enrolled(_)))
    }

    /// All cosignatures in the log, in order, each with the key that the rules held it to.
    pub fn sightings(&self) -> Vec<Sighting<'_>> {
        let mut sightings = Vec::new();

        for (logged, settings) in self.entries_under_settings() {
            let Event::Witnessed { size, cosignatures } = &logged.entry.event else {
                continue;
            };
            for cosignature in cosignatures {
                let mut witnesses = settings.witnesses.list.iter();
                let signer = witnesses.find(|one| cosignature.claims(&one.key));
                sightings.extend(signer.map(|witness| Sighting {
                    key: &witness.key,
                    size: *size,
                    cosignature,
                    index: logged.entry.index,
                }));
            }
        }
        sightings
    }
}

/// A commitment to volunteers draws nothing, and nor do letters that an authority has drawn.
fn draw_named_by<'a>(
    logged: &Logged,
    source: &'a Source,
    settings: &'a Settings,
) -> Option<Draw<'a>> {
    let event = &logged.entry.event;
    let (cycle, term) = event.cycle_and_term();

    let decides = match term {
        None => settings.volunteers.is_none().then_some(Decision::Plan)?,
        Some(term) if matches!(event, Event::Announced { .. }) => Decision::Term(term),
        Some(term) => (!settings.is_drawn_elsewhere()).then_some(Decision::Letters(term))?,
    };
    Some(Draw {
        index: logged.entry.index,
        cycle: cycle?,
        decides,
        source,
        witnesses: &settings.witnesses,
        end: DrawEnd::Awaited,
    })
}
