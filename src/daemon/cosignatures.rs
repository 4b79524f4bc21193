//! An assembly's cosignatures in memory: asking for them, and those that have come.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::hosted::Hosted;
use super::witnesses::{Answer, Offer};
use crate::assembly::timeline::Timeline;
use crate::assembly::witnesses::Witnesses;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::witness::{Shortfall, WitnessRefusal};
use crate::ledger::cosignature::Cosignature;

/// One lost request must not refuse a draw, which may have taken a long search.
const ASKINGS: usize = 3;

impl Hosted {
    pub(super) fn offer(&self, timeline: Arc<Timeline>) -> Result<Arc<Offer>> {
        Ok(Arc::new(Offer {
            note: self.stored.checkpoint(&timeline)?,
            timeline,
            options: self.shared.witnesses.clone(),
            clock: self.shared.clock.clone(),
        }))
    }

    /// Has them cosign the log as it stands.
    pub(super) fn ask_witnesses(&self, witnesses: &Witnesses) -> Result<Vec<Answer>> {
        let offer = self.offer(self.stored.timeline())?;
        let is_stopping = || *self.shared.stopping.borrow();
        Ok(self.contacts.ask(witnesses, &offer, is_stopping))
    }

    /// Fresh cosignatures of at least a quorum, before a round or else a ceremony is named.
    pub(super) fn reach_quorum(
        &self,
        witnesses: &Witnesses,
        is_round: bool,
    ) -> Result<Vec<Cosignature>> {
        let mut answers = Vec::new();
        let cosigned = |answers: &[Answer]| answers.iter().flatten().count().to_u32();

        for _ in 0..ASKINGS {
            if cosigned(&answers) < witnesses.quorum {
                answers = self.ask_witnesses(witnesses)?;
            }
        }
        if cosigned(&answers) >= witnesses.quorum {
            return Ok(answers.into_iter().flatten().collect());
        }

        let shortfall = Shortfall {
            cosigned: cosigned(&answers),
            quorum: witnesses.quorum,
        };
        let answers = witnesses.list.iter().zip(answers);
        let failures = answers.filter_map(|(one, answer)| Some((one.name().into(), answer.err()?)));
        let refusal = WitnessRefusal::TooFewAnswer {
            is_round,
            shortfall,
            failures: failures.collect(),
        };
        Err(refusal.into())
    }

    /// Those that the log wants and lacks, by the size that they cover.
    pub(super) fn unlogged_cosignatures(
        &self,
        timeline: &Timeline,
    ) -> BTreeMap<u64, Vec<Cosignature>> {
        let mut by_size: BTreeMap<u64, Vec<Cosignature>> = BTreeMap::new();

        for witness in &timeline.settings.witnesses.list {
            for one in self.contacts.unlogged(witness, timeline) {
                by_size.entry(one.size).or_default().push(one.cosignature);
            }
        }
        by_size
    }

    /// The checkpoint of this very timeline, with the cosignatures that it has so far.
    pub(super) fn cosigned_checkpoint(&self, timeline: &Timeline) -> Result<String> {
        let mut note = self.stored.checkpoint(timeline)?;

        for witness in &timeline.settings.witnesses.list {
            if let Some(newest) = self.contacts.of(witness).newest
                && newest.size == timeline.tree.size()
            {
                note += &format!("{}\n", newest.cosignature);
            }
        }
        Ok(note)
    }
}
