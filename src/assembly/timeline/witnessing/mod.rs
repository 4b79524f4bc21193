//! Cosignatures in the log: which may be entered, and which are still wanted.

mod notices;
mod record;

pub use notices::{WitnessNotice, clock_notices};
pub use record::{Draw, DrawEnd, Sighting, first_sightings, quorum_time};

use super::{Logged, Timeline, ensure};
use crate::assembly::event::{Event, Randomness};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::witness::{Shortfall, WitnessRefusal};
use crate::ledger::Source;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::cosignature::{Cosignature, WitnessKey};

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
            origin: self.key.split('+').next().unwrap_or_default().to_owned(),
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

    /// Whether a cosignature on so many entries would date one that this key has not yet dated.
    pub fn wants_cosignature(&self, key: &str, size: u64) -> bool {
        self.last_to_be_dated(size)
            .is_some_and(|index| !self.has_cosigned(key, index))
    }

    fn has_cosigned(&self, key: &str, index: u64) -> bool {
        let later = self.log.iter().skip(index.to_usize());
        let mut covering = later.flat_map(|logged| {
            let entered = cosignatures_of(logged).filter(|&(size, _)| size > index);
            entered.map_or(&[][..], |(_, cosignatures)| cosignatures)
        });
        covering.any(|cosignature| cosignature.claims(key))
    }

    /// By how much the awaited draw lacks the quorum of the present settings, if it does. Nobody
    /// can witness that local randomness came later, so that waits for nobody.
    pub fn witness_shortfall(&self) -> Option<Shortfall> {
        let awaited = self.awaited.as_ref()?;
        let witnesses = &self.settings.witnesses;

        let list = witnesses.list.iter();
        let cosigned = list.filter(|one| self.has_cosigned(&one.key, awaited.index));
        let cosigned = cosigned.count().to_u32();
        let quorum = witnesses.quorum;

        (awaited.source != Source::Local && cosigned < quorum)
            .then_some(Shortfall { cosigned, quorum })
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
