//! How a draw waits for its witnesses. It never names another value, so waiting gives no second try.

use super::Turn;
use crate::assembly::command::Command;
use crate::assembly::timeline::witnessing::quorum_time;
use crate::assembly::witnesses::Witnesses;
use crate::error::Result;
use crate::error::witness::WitnessRefusal;
use crate::ledger::Source;

impl Turn<'_> {
    /// A due time passes whether or not the witnesses answer, so it is named only once a quorum has
    /// cosigned the log as it stands. `choose` is asked again after that wait.
    pub(super) fn once_witnesses_answer(
        &self,
        witnesses: &Witnesses,
        choose: impl Fn() -> Result<Source>,
    ) -> Result<Source> {
        let source = choose()?;
        if witnesses.quorum == 0 || source.due().is_none() {
            return Ok(source);
        }

        let is_round = matches!(source, Source::Drand { .. });
        let cosignatures = self.hosted.reach_quorum(witnesses, is_round)?;
        let complete = quorum_time(cosignatures.iter().map(|one| one.time), witnesses.quorum);
        let last_needed = cosignatures.iter().find(|one| Some(one.time) == complete);

        // What is due by the daemon's own clock too, the log's rules refuse.
        let (source, own_time) = (choose()?, self.act().time);
        let is_due = |time| source.due() <= Some(time);
        let Some(ahead) = last_needed.filter(|one| is_due(one.time) && !is_due(own_time)) else {
            return Ok(source);
        };

        let refusal = WitnessRefusal::DueAlready {
            round: match source {
                Source::Drand { round } => Some(round),
                Source::Ceremony { .. } | Source::Local => None,
            },
            witness: ahead.name().to_owned(),
            their_time: ahead.time,
            own_time,
        };
        Err(refusal.into())
    }

    /// Asks for what the awaited draw lacks. Whatever does not come now, the driver goes on asking for.
    pub(super) fn gather_cosignatures(&mut self) -> Result<()> {
        let timeline = self.timeline();
        if timeline.witness_shortfall().is_none() {
            return Ok(());
        }

        self.hosted.ask_witnesses(&timeline.settings.witnesses)?;
        self.log_cosignatures()
    }

    pub fn log_cosignatures(&mut self) -> Result<()> {
        for (size, cosignatures) in self.hosted.unlogged_cosignatures(&self.timeline()) {
            self.submit(Command::Witness { size, cosignatures })?;
        }
        Ok(())
    }

    /// While the daemon is held, cosignatures that have come are logged only now.
    pub(super) fn must_be_witnessed(&mut self) -> Result<()> {
        self.gather_cosignatures()?;
        match self.timeline().witness_shortfall() {
            Some(shortfall) => Err(WitnessRefusal::NotCosigned(shortfall).into()),
            None => Ok(()),
        }
    }
}
