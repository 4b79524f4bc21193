//! Correcting a log that a wrong clock has dated ahead. It is the one way for a log's time to go
//! back.

use super::rules::check_public_text;
use super::{Timeline, ensure};
use crate::assembly::event::Randomness;
use crate::error::Result;
use crate::error::assembly::{Malformed, PublicText};
use crate::error::clock::ClockRefusal;
use crate::ledger::{Outcome, Source, drand};
use crate::numbering::Time;

impl Timeline {
    pub(super) fn check_redating(&self, from: Time, reason: &str, time: Time) -> Result<()> {
        ensure(from == self.time(), Malformed::RedatedFromOtherTime)?;
        self.may_redate(reason, time)
    }

    /// Whether the log's date may be set back to `time`.
    pub fn may_redate(&self, reason: &str, time: Time) -> Result<()> {
        check_public_text(PublicText::ReasonToRedate, reason)?;

        let logged = self.local(self.time());
        ensure(
            time < logged.time,
            ClockRefusal::NothingToCorrect { logged },
        )?;

        match self.latest_entered_round() {
            Some(round) => self.must_not_precede(round, time),
            None => Ok(()),
        }
    }

    /// A genuine round proves that its time has come, whatever any clock says.
    pub fn must_not_precede(&self, round: u64, time: Time) -> Result<()> {
        let published = self.local(drand::time_of(round));
        ensure(
            published.time <= time,
            ClockRefusal::BeforeKnownRound { round, published },
        )
    }

    /// The latest drand round whose signature is in the log.
    fn latest_entered_round(&self) -> Option<u64> {
        let mut named = None;
        let mut entered = None;

        for logged in &self.log {
            match logged.entry.event.randomness() {
                Some(Randomness::Named(Source::Drand { round })) => named = Some(*round),
                Some(Randomness::Entered(Outcome::Drand(_))) => entered = entered.max(named),
                Some(Randomness::Named(_) | Randomness::Entered(_)) | None => {}
            }
        }
        entered
    }

    /// What has happened cannot lie in the future, so it takes the corrected date.
    pub(super) fn redate(&mut self, index: u64, from: Time, to: Time) {
        self.redatings.push((index, to));
        for term in &mut self.terms {
            term.time = term.time.min(to);
        }

        // Otherwise setting the date back would reopen the register to somebody who has seen the
        // value.
        if let Some(awaited) = &mut self.awaited {
            awaited.is_known_out |= awaited.source.due().is_some_and(|due| due <= from);
        }
    }

    /// When the entry at an index was made: by its own date, or by a later correction of that.
    pub fn date_of(&self, index: u64) -> Option<Time> {
        let logged = self.log.get(usize::try_from(index).ok()?)?;

        let later = self.redatings.iter().filter(|&&(at, _)| at > index);
        later
            .map(|&(_, time)| time)
            .chain([logged.entry.time])
            .min()
    }
}
