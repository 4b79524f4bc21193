//! Whether each draw was fixed before its randomness existed, by witnesses whom the reader trusts.

use std::collections::{BTreeMap, BTreeSet};

use super::findings::{Checked, Findings, JudgedDraw, NotChecked, Timing, Trusted, Witnessing};
use super::pins::Pins;
use crate::assembly::timeline::witnessing::{
    Draw, DrawEnd, Sighting, Standing, WitnessNotice, clock_notices,
};
use crate::assembly::timeline::{Notice, Timeline};
use crate::assembly::witnesses::majority;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::witness::WitnessRefusal;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::cosignature::{Cosignature, WitnessKey};

/// The reader's witnesses.
struct Policy {
    keys: Vec<(String, WitnessKey)>,
    witnesses: u32,
    quorum: u32,
}

impl Policy {
    /// Keys of one name are one witness, who may have had several over the years.
    fn of(pins: &Pins) -> Result<Self> {
        let mut keys: Vec<(String, WitnessKey)> = Vec::new();
        for text in BTreeSet::from_iter(&pins.witnesses) {
            let key = WitnessKey::parse(text)?;
            if keys.iter().any(|(_, other)| other.shares_secret_with(&key)) {
                return Err(WitnessRefusal::NamedTwice.into());
            }
            keys.push((text.clone(), key));
        }

        let names = BTreeSet::from_iter(keys.iter().map(|(_, key)| key.name())).len();
        let highest = names.to_u32();
        let is_in_range = |quorum| (1..=highest).contains(&quorum);
        if !pins.quorum.is_none_or(is_in_range) {
            return Err(WitnessRefusal::QuorumOutOfRange { lowest: 1, highest }.into());
        }

        Ok(Self {
            keys,
            witnesses: highest,
            quorum: pins.quorum.unwrap_or(majority(names)),
        })
    }

    /// The cosignatures on a checkpoint that name one of these keys. None may be malformed.
    fn cosignatures_on(&self, note: &str) -> Result<Vec<Cosignature>> {
        let mut found = Vec::new();

        for line in note.split('\n') {
            if let Some((_, key)) = self.keys.iter().find(|(_, key)| key.is_named_in(line)) {
                found.push(Cosignature::parse(line).ok_or_else(|| forged(key))?);
            }
        }
        Ok(found)
    }

    /// A sighting, if the cosignature is by one of these keys. The log's own keys may share a name
    /// and an id with them, so it is checked afresh.
    fn vouch<'a>(
        &'a self,
        timeline: &Timeline,
        cosignature: &'a Cosignature,
        size: u64,
        index: u64,
    ) -> Result<Option<Sighting<'a>>> {
        let mut keys = self.keys.iter();
        let Some((key, parsed)) = keys.find(|(key, _)| cosignature.claims(key)) else {
            return Ok(None);
        };

        if !parsed.has_made(cosignature, &timeline.signed_text(size)?) {
            return Err(forged(parsed).into());
        }
        Ok(Some(Sighting {
            key,
            size,
            cosignature,
            index,
        }))
    }

    fn judge(&self, draw: &Draw, sightings: &[Sighting]) -> JudgedDraw {
        let Standing {
            timing, seen_by, ..
        } = draw.standing(sightings, self.quorum);
        let seen_by = seen_by.into_iter().map(|(name, time)| (name.into(), time));

        JudgedDraw {
            index: draw.index,
            cycle: draw.cycle,
            decides: draw.decides,
            source: draw.source.clone(),
            end: draw.end,
            timing,
            seen_by: seen_by.collect(),
        }
    }
}

impl Findings {
    /// `note` is the bundle's checkpoint. It and the reader's earlier ones are known to fit the log.
    pub(super) fn add_witnessing(
        &mut self,
        timeline: &Timeline,
        note: &str,
        pins: &Pins,
    ) -> Result<()> {
        let policy = Policy::of(pins)?;

        let mut on_notes = Vec::new();
        for note in pins.since.iter().map(String::as_str).chain([note]) {
            let size = Checkpoint::unverified(note)?.size;
            let cosignatures = policy.cosignatures_on(note)?.into_iter();
            on_notes.extend(cosignatures.map(|one| (size, one)));
        }

        let logged = timeline.sightings();
        let mut trusted = Vec::new();
        for one in &logged {
            trusted.extend(policy.vouch(timeline, one.cosignature, one.size, one.index)?);
        }
        for (size, cosignature) in &on_notes {
            trusted.extend(policy.vouch(timeline, cosignature, *size, timeline.tree.size())?);
        }

        let draws = timeline.draws();
        let draws = Vec::from_iter(draws.iter().map(|draw| policy.judge(draw, &trusted)));
        let drawn = || draws.iter().filter(|draw| draw.is_drawn());
        let short = || drawn().filter(|draw| !draw.is_in_time());
        let first_named = timeline.first_naming_of_witnesses().unwrap_or(0);
        let mut since = short().filter(|draw| draw.index > first_named);

        self.witnessing = Witnessing {
            before_witnesses: short()
                .filter(|draw| draw.index < first_named)
                .count()
                .to_u64(),
            needs_notice: since.any(|draw| !self.has_notice_of(draw)),
            witnesses: policy.witnesses,
            quorum: policy.quorum,
            drawn: drawn().count().to_u64(),
            in_time: drawn().filter(|draw| draw.is_in_time()).count().to_u64(),
            draws,
        };

        if policy.witnesses > 0 {
            self.compare_clocks(timeline, &[logged.as_slice(), &trusted].concat());
            self.add_shorter_waves(timeline.shorter_waves(&trusted, policy.quorum));
            self.rest_on_witnesses(timeline, cosigned_size(&trusted, policy.quorum));
        } else if !logged.is_empty() || !timeline.settings.witnesses.is_unset() {
            self.not_checked.push(NotChecked::Witnesses);
        }
        Ok(())
    }

    fn has_notice_of(&self, draw: &JudgedDraw) -> bool {
        self.notices.iter().any(|notice| {
            matches!(notice, Notice::Witness(WitnessNotice::DrawUnwitnessed { index, .. })
                if *index == draw.index)
        })
    }

    /// An operator may have kept a telling cosignature out of the log.
    fn compare_clocks(&mut self, timeline: &Timeline, sightings: &[Sighting]) {
        self.notices.retain(|notice| {
            !matches!(notice, Notice::Witness(WitnessNotice::ClockDiffers { .. }))
        });

        let notices = clock_notices(timeline, sightings).into_iter();
        self.notices.extend(notices.map(Notice::Witness));
    }

    /// A witness of the operator's own can silence the log's notice of a wave, but not the reader's.
    fn add_shorter_waves(&mut self, by_reader: Vec<WitnessNotice>) {
        let wave_of = |notice: &Notice| {
            let Notice::Witness(WitnessNotice::WaveShorter { term, wave, .. }) = *notice else {
                return None;
            };
            Some((term, wave))
        };

        for notice in by_reader.into_iter().map(Notice::Witness) {
            self.notices.retain(|old| wave_of(old) != wave_of(&notice));
            self.notices.push(notice);
        }
    }

    fn rest_on_witnesses(&mut self, timeline: &Timeline, entries: u64) {
        if entries > 0 {
            self.checked.push(Checked::Cosigned { entries });
            self.trust.insert(0, Trusted::Witnesses);
        }

        // The daemon's clock still vouches for any public value that no quorum dates, and for any
        // change of the register that had to come before one.
        let draws = &self.witnessing.draws;
        let mut public = draws.iter().filter(|draw| draw.timing != Timing::Local);
        let all_are_dated = public.all(|draw| draw.is_in_time() || draw.end == DrawEnd::Abandoned);
        let has_changed = |draw: &Draw| timeline.register_changes_during(draw);

        if all_are_dated && !timeline.draws().iter().any(has_changed) {
            self.trust
                .retain(|trusted| !matches!(trusted, Trusted::DaemonsClock));
        }
    }
}

fn forged(key: &WitnessKey) -> WitnessRefusal {
    let name = key.name().to_owned();
    WitnessRefusal::Forged { name }
}

/// The most entries that a quorum has cosigned.
fn cosigned_size(sightings: &[Sighting], quorum: u32) -> u64 {
    let mut longest = BTreeMap::new();
    for sighting in sightings {
        let size = longest.entry(sighting.cosignature.name()).or_insert(0);
        *size = sighting.size.max(*size);
    }

    let mut sizes = Vec::from_iter(longest.into_values());
    sizes.sort_unstable();
    let place = sizes.len().checked_sub(quorum.to_usize());
    place.and_then(|at| sizes.get(at)).copied().unwrap_or(0)
}
