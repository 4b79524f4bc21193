//! Cosignatures in the log: which may be entered, and which are still wanted.

mod notices;
mod record;
mod timing;

pub use notices::{WitnessNotice, clock_notices};
pub use record::{Draw, DrawEnd, Sighting};
pub use timing::{Standing, Timing, quorum_time};

use super::{Logged, Timeline, ensure};
use crate::assembly::event::{Event, Randomness};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::witness::{Shortfall, WitnessRefusal};
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::cosignature::{Cosignature, WitnessKey, name_of};

impl Timeline {
    pub(super) fn check_cosignatures(&self, size: u64, cosignatures: &[Cosignature]) -> Result<()> {
        let covers_entries = (1..=self.tree.size()).contains(&size);
        ensure(
            covers_entries && !cosignatures.is_empty(),
            WitnessRefusal::EntryUnfit,
        )?;
        let text = self.signed_text(size)?;

        for (place, cosignature) in cosignatures.iter().enumerate() {
            let name = cosignature.name().to_owned();
            let is_repeated = cosignatures[..place].iter().any(|one| one.name() == name);
            ensure(!is_repeated, WitnessRefusal::EntryUnfit)?;

            let mut witnesses = self.settings.witnesses.list.iter();
            let Some(witness) = witnesses.find(|one| cosignature.claims(&one.key)) else {
                return Err(WitnessRefusal::NotInSettings { name }.into());
            };
            let is_genuine = WitnessKey::parse(&witness.key)?.has_made(cosignature, &text);
            ensure(is_genuine, WitnessRefusal::Forged { name })?;
        }
        Ok(())
    }

    /// What the checkpoint of the first `size` entries says.
    pub fn signed_text(&self, size: u64) -> Result<String> {
        let checkpoint = Checkpoint {
            origin: name_of(&self.key).to_owned(),
            size,
            root: self.tree.root_at(size)?,
        };
        Ok(checkpoint.text())
    }

    /// The index of the latest of the first `size` entries whose time needs outside evidence.
    pub fn last_to_be_dated(&self, size: u64) -> Option<u64> {
        let mut entries = self.log.iter().take(size.to_usize());
        let found = entries.rfind(|logged| is_to_be_dated(logged))?;
        Some(found.entry.index)
    }

    /// The index of the latest entry that no restore may lose: it names or holds a public value, or
    /// opens or closes a wave. Without any, it is that of the first entry.
    pub fn last_draw_or_wave(&self) -> u64 {
        let is_either =
            |logged: &Logged| logged.entry.event.randomness().is_some() || is_to_be_dated(logged);
        let found = self.log.iter().rposition(|logged| is_either(logged));
        found.unwrap_or(0).to_u64()
    }

    /// Whether a cosignature on so many entries would date one that this key has not yet dated.
    pub fn wants_cosignature(&self, key: &str, size: u64) -> bool {
        self.last_to_be_dated(size)
            .is_some_and(|index| !self.holds_cosignature(key, index))
    }

    fn holds_cosignature(&self, key: &str, index: u64) -> bool {
        let later = self.log.iter().skip(index.to_usize());
        let mut covering = later.flat_map(|logged| {
            let entered = cosignatures_of(logged).filter(|&(size, _)| size > index);
            entered.map_or(&[][..], |(_, cosignatures)| cosignatures)
        });
        covering.any(|cosignature| cosignature.claims(key))
    }

    /// Whether the log had `size` entries once, and has gained nothing but cosignatures since.
    pub fn is_unchanged_since(&self, size: u64) -> bool {
        let mut later = self.log.iter().skip(size.to_usize());
        size <= self.tree.size() && later.all(|logged| cosignatures_of(logged).is_some())
    }

    /// How the awaited draw stands with the witnesses of the present settings, if they have a quorum.
    pub fn awaited_standing(&self) -> Option<Standing<'_>> {
        let witnesses = &self.settings.witnesses;
        let awaited = self.awaited.as_ref().filter(|_| witnesses.quorum > 0)?;
        let draw = self
            .draws()
            .pop()
            .filter(|draw| draw.index == awaited.index)?;

        let mut sightings = self.sightings();
        sightings.retain(|one| witnesses.has_key(one.key));
        Some(draw.standing(&sightings, witnesses.quorum))
    }

    /// By how much the awaited draw lacks its quorum, if it does. A late one lets it go on, since to
    /// name another value would be a second try.
    pub fn witness_shortfall(&self) -> Option<Shortfall> {
        let standing = self.awaited_standing()?;

        (standing.timing == Timing::NoQuorum).then(|| Shortfall {
            cosigned: standing.seen_by.len().to_u32(),
            quorum: self.settings.witnesses.quorum,
        })
    }
}

/// A public value must come after its naming, and a wave must have been open for as long as it
/// seems.
fn is_to_be_dated(logged: &Logged) -> bool {
    let event = &logged.entry.event;
    matches!(event.randomness(), Some(Randomness::Named(_)))
        || matches!(event, Event::Invited { .. } | Event::Closed { .. })
}

/// With the size that they cover.
fn cosignatures_of(logged: &Logged) -> Option<(u64, &[Cosignature])> {
    if let Event::Witnessed { size, cosignatures } = &logged.entry.event {
        Some((*size, cosignatures))
    } else {
        None
    }
}
