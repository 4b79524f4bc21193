//! How a draw waits for its witnesses. It never names another value, so waiting gives no second try.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Turn;
use crate::assembly::command::Command;
use crate::assembly::timeline::Timeline;
use crate::assembly::timeline::witnessing::quorum_time;
use crate::assembly::witnesses::Witnesses;
use crate::convert::Convert;
use crate::daemon::hosted::Hosted;
use crate::daemon::witnesses::Offer;
use crate::error::Result;
use crate::error::witness::{Shortfall, WitnessFailure, WitnessRefusal};
use crate::ledger::Source;
use crate::ledger::cosignature::Cosignature;

impl Turn<'_> {
    /// A round comes out whether or not the witnesses answer, so it is named only once a quorum has
    /// cosigned the log as it stands. `choose` is asked again after that wait.
    pub(super) fn once_witnesses_answer(
        &self,
        witnesses: &Witnesses,
        choose: impl Fn() -> Result<Source>,
    ) -> Result<Source> {
        let source = choose()?;
        if witnesses.quorum == 0 || !matches!(source, Source::Drand { .. }) {
            return Ok(source);
        }

        let offer = self.hosted.offer(self.timeline())?;
        let answers = self.hosted.contacts.ask(witnesses, &offer);
        let times = answers.iter().flatten().flatten().map(|one| one.time);
        let Some(their_time) = quorum_time(times, witnesses.quorum) else {
            return Err(too_few(witnesses, &answers).into());
        };

        let source = choose()?;
        match source {
            Source::Drand { round } if source.due() <= Some(their_time) => {
                Err(WitnessRefusal::RoundIsOut { round }.into())
            }
            _ => Ok(source),
        }
    }

    /// Asks for what the awaited draw lacks. Whatever does not come now, the driver goes on asking for.
    pub(super) fn gather_cosignatures(&mut self) -> Result<()> {
        let timeline = self.timeline();
        if timeline.witness_shortfall().is_none() {
            return Ok(());
        }

        let offer = self.hosted.offer(timeline.clone())?;
        self.hosted
            .contacts
            .ask(&timeline.settings.witnesses, &offer);
        self.log_cosignatures()
    }

    pub fn log_cosignatures(&mut self) -> Result<()> {
        for (size, cosignatures) in self.hosted.unlogged_cosignatures(&self.timeline()) {
            self.submit(Command::Witness { size, cosignatures })?;
        }
        Ok(())
    }

    pub(super) fn must_be_witnessed(&self) -> Result<()> {
        match self.timeline().witness_shortfall() {
            Some(shortfall) => Err(WitnessRefusal::NotCosigned(shortfall).into()),
            None => Ok(()),
        }
    }
}

impl Hosted {
    pub(in crate::daemon) fn offer(&self, timeline: Arc<Timeline>) -> Result<Arc<Offer>> {
        Ok(Arc::new(Offer {
            note: self.stored.checkpoint(&timeline)?,
            timeline,
            options: self.shared.witnesses.clone(),
            tick: self.shared.clock.tick(),
        }))
    }

    /// Those that the log wants and lacks, by the size that they cover.
    pub(in crate::daemon) fn unlogged_cosignatures(
        &self,
        timeline: &Timeline,
    ) -> BTreeMap<u64, Vec<Cosignature>> {
        let mut by_size: BTreeMap<u64, Vec<Cosignature>> = BTreeMap::new();

        for witness in &timeline.settings.witnesses.list {
            if let Some((size, cosignature)) = self.contacts.of(witness).dating
                && timeline.wants_cosignature(&witness.key, size)
            {
                by_size.entry(size).or_default().push(cosignature);
            }
        }
        by_size
    }

    /// The checkpoint of this very timeline, with the cosignatures that it has so far.
    pub(in crate::daemon) fn cosigned_checkpoint(&self, timeline: &Timeline) -> Result<String> {
        let mut note = self.stored.checkpoint(timeline)?;

        for witness in &timeline.settings.witnesses.list {
            if let Some((size, cosignature)) = self.contacts.of(witness).newest
                && size == timeline.tree.size()
            {
                note += &format!("{cosignature}\n");
            }
        }
        Ok(note)
    }
}

fn too_few(
    witnesses: &Witnesses,
    answers: &[Option<Result<Cosignature, WitnessFailure>>],
) -> WitnessRefusal {
    let mut failures = Vec::new();
    for (witness, answer) in witnesses.list.iter().zip(answers) {
        if let Some(Err(failure)) = answer {
            failures.push((witness.name().to_owned(), *failure));
        }
    }

    let shortfall = Shortfall {
        cosigned: answers.iter().flatten().flatten().count().to_u32(),
        quorum: witnesses.quorum,
    };
    WitnessRefusal::TooFewAnswer {
        shortfall,
        failures,
    }
}
