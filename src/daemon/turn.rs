//! The steps of the protocol, with the clock and the system's randomness filled in.

mod recruiting;
mod witnessing;

use std::sync::Arc;

use super::hold::must_not_be_ahead;
use super::hosted::Hosted;
use crate::api::proto::RandomnessChoice;
use crate::api::time;
use crate::assembly::command::{Announcement, Command};
use crate::assembly::settings::{Entropy, Settings};
use crate::assembly::timeline::{Stage, Timeline};
use crate::error::daemon::DrawRefusal;
use crate::error::volunteers::VolunteersRefusal;
use crate::error::{Error, Result};
use crate::ledger::{Outcome, Source, drand};
use crate::numbering::TermId;
use crate::numbering::{TermNumber, Time};
use crate::steps::Decision;
use crate::store::{Act, NewSettings, Writer, fresh_randomness, locked};

/// The sole right to change an assembly for a while, on somebody's behalf.
pub struct Turn<'a> {
    hosted: &'a Hosted,
    actor: &'a str,
    pub writer: Writer<'a>,
}

impl<'a> Turn<'a> {
    /// Blocks until nobody else is changing the assembly, and then makes the change.
    pub fn take<T>(
        hosted: &'a Hosted,
        actor: &'a str,
        change: impl FnOnce(&mut Turn<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut turn = Self {
            hosted,
            actor,
            writer: hosted.stored.writer()?,
        };
        let result = change(&mut turn);
        drop(turn);
        hosted.note_change();

        // "The term is over" would mislead if only the log's date says so.
        if result.as_ref().is_err_and(Error::is_about_lateness) {
            must_not_be_ahead(&hosted.stored.timeline(), hosted.now())?;
        }
        result
    }

    pub fn timeline(&self) -> Arc<Timeline> {
        self.hosted.stored.timeline()
    }

    /// Who acts, and the time that the next entry would have.
    pub fn act(&self) -> Act<'a> {
        Act {
            actor: self.actor,
            time: self.writer.time(self.hosted.now()),
        }
    }

    /// Under a clock that is behind, a change of the register would take the last entry's date. Its
    /// retention periods would then start too early.
    pub fn must_date_periods_rightly(&self) -> Result<()> {
        let timeline = self.timeline();
        if !timeline.settings.has_retention() {
            return Ok(());
        }
        must_not_be_ahead(&timeline, self.hosted.now())
    }

    /// Adds one entry to the log.
    pub fn submit(&mut self, command: Command) -> Result<()> {
        let act = Act {
            actor: self.actor,
            time: self.hosted.now(),
        };
        let result = self.writer.submit(&act, command, self.hosted);
        *locked(&self.hosted.progress) = None;
        self.hosted.note_change();
        result
    }

    /// Takes the steps that wait for nobody: a local draw, and revealing the secrets that are due. It
    /// also asks for the cosignatures that a draw lacks.
    pub fn catch_up(&mut self) -> Result<()> {
        self.gather_cosignatures()?;
        if let Some(awaited) = &self.timeline().awaited
            && awaited.source == Source::Local
        {
            self.submit(Command::Resolve(Outcome::Local(fresh_randomness()?)))?;
        }
        while self.timeline().owes_secret() {
            self.submit(Command::Reveal)?;
        }
        Ok(())
    }

    pub fn commit(&mut self, choice: &RandomnessChoice) -> Result<()> {
        let timeline = self.timeline();
        match timeline.stage() {
            // The caller asks again for a commitment that was cut short.
            Stage::Committed => {
                self.check_same_as_awaited(choice)?;
                self.catch_up()
            }
            Stage::Complete => {
                let refusal = DrawRefusal::CycleComplete {
                    assembly: timeline.name().to_owned(),
                    cycle: timeline.latest_cycle()?.number(),
                };
                Err(refusal.into())
            }
            Stage::Draft | Stage::Running | Stage::Announced | Stage::Abandoned => {
                self.begin_cycle(Settings::clone(&timeline.settings), choice)
            }
        }
    }

    /// Begins the next cycle. A planless cycle that has further terms under these settings simply
    /// goes on with them.
    pub fn renew(&mut self, settings: Settings, choice: &RandomnessChoice) -> Result<()> {
        let timeline = self.timeline();
        let goes_on = timeline.is_between_planless_terms() && !timeline.is_ended_by(&settings);

        if goes_on && settings != *timeline.settings {
            return self.configure(NewSettings::plain(settings));
        }
        self.begin_cycle(settings, choice)
    }

    fn begin_cycle(&mut self, settings: Settings, choice: &RandomnessChoice) -> Result<()> {
        if !self.timeline().is_ended_by(&settings) {
            self.timeline().may_commit()?;
        }
        self.catch_up()?;

        self.check_date(&settings, choice, None)?;
        let secret = fresh_randomness()?;
        let source = match settings.volunteers {
            Some(_) => no_source(choice)?,
            None => self.new_source(&settings, choice)?,
        };
        let commit = || Command::Commit {
            secret,
            source: source.clone(),
            version: settings.method.newest_version(),
        };

        if settings != *self.timeline().settings {
            // Both steps are tried first, so that a refused commitment leaves the old settings.
            self.configure(NewSettings {
                followed_by: Some(commit()),
                ..NewSettings::plain(settings.clone())
            })?;
        }

        self.submit(commit())?;
        self.catch_up()
    }

    fn configure(&mut self, new: NewSettings) -> Result<()> {
        self.writer.configure(&self.act(), new, false)?;
        self.catch_up()
    }

    /// Announcing a term that is already announced or released changes nothing.
    pub fn announce(&mut self, term: TermNumber, choice: &RandomnessChoice) -> Result<()> {
        if self.is_announced(term, choice)? {
            return Ok(());
        }

        let timeline = self.timeline();
        timeline.may_announce(term)?;
        timeline.must_not_need_a_pool(term)?;

        let has_own_secret = timeline.latest_cycle()?.is_planless();
        self.submit(Command::Announce {
            announcement: self.announcement(term, choice)?,
            secret: has_own_secret.then(fresh_randomness).transpose()?,
        })?;
        self.catch_up()
    }

    /// Whether a term of the latest cycle is announced or released, after catching up.
    fn is_announced(&mut self, term: TermNumber, choice: &RandomnessChoice) -> Result<bool> {
        let is_awaited = self.timeline().awaited_decision() == Some(Decision::Term(term));
        if is_awaited {
            self.check_same_as_awaited(choice)?;
        }
        self.catch_up()?;

        let timeline = self.timeline();
        let cycle = timeline.latest_cycle()?.number();
        Ok(is_awaited || timeline.position(TermId { cycle, term }).is_ok())
    }

    /// Names the public value for a draw of the next term.
    fn announcement(&self, term: TermNumber, choice: &RandomnessChoice) -> Result<Announcement> {
        let timeline = self.timeline();
        let times = timeline.next_term_times();
        self.check_date(&timeline.settings, choice, times.map(|times| times.due))?;

        let source = self.new_source(&timeline.settings, choice)?;
        Ok(Announcement {
            term,
            times,
            source,
        })
    }

    /// Enters the awaited public value.
    pub fn resolve(&mut self, outcome: Outcome) -> Result<()> {
        self.must_be_witnessed()?;
        self.submit(Command::Resolve(outcome))?;
        self.catch_up()
    }

    /// Entries take the log's date where that is ahead of the clock. A draw is refused if it would
    /// go wrong by that: come before it is `due`, wait for a distant round, or miscount ages.
    fn check_date(
        &self,
        settings: &Settings,
        choice: &RandomnessChoice,
        due: Option<Time>,
    ) -> Result<()> {
        let timeline = self.timeline();
        let now = self.hosted.now();
        let logged = timeline.time();

        let comes_early = due.is_some_and(|due| now < due && due <= logged);
        let picks_round_by_date = settings.entropy == Entropy::Drand && choice.due_time.is_none();
        let miscounts_ages =
            settings.counts_ages() && timeline.next_day(now) != timeline.next_day(logged);

        if comes_early || picks_round_by_date || miscounts_ages {
            must_not_be_ahead(&timeline, now)?;
        }
        Ok(())
    }

    /// Asking again is harmless, but it must not seem to have named another value.
    fn check_same_as_awaited(&self, choice: &RandomnessChoice) -> Result<()> {
        let timeline = self.timeline();
        let Some(awaited) = &timeline.awaited else {
            return Ok(());
        };
        if names_nothing(choice) {
            return Ok(());
        }

        if awaited.source != self.source(timeline.settings.entropy, choice)? {
            let awaited = timeline.awaited_value(awaited);
            return Err(DrawRefusal::OtherValueNamed { awaited }.into());
        }
        Ok(())
    }

    fn new_source(&self, settings: &Settings, choice: &RandomnessChoice) -> Result<Source> {
        self.once_witnesses_answer(&settings.witnesses, || {
            self.source(settings.entropy, choice)
        })
    }

    /// The public value that will decide the next plan or term.
    fn source(&self, entropy: Entropy, choice: &RandomnessChoice) -> Result<Source> {
        match entropy {
            Entropy::Ceremony => Ok(Source::Ceremony {
                description: choice.ceremony.trim().to_owned(),
                due: choice.due_time.map(time::from_wire).transpose()?,
            }),
            Entropy::Drand if choice.ceremony.is_empty() => {
                let due = choice.due_time.map(time::from_wire).transpose()?;
                let round = drand::round_from(due.unwrap_or_else(|| self.default_round_time()));
                Ok(Source::Drand { round })
            }
            Entropy::Local if names_nothing(choice) => Ok(Source::Local),
            Entropy::Drand | Entropy::Local => {
                let entropy = entropy.name();
                Err(DrawRefusal::ChoiceUnused { entropy }.into())
            }
        }
    }

    fn default_round_time(&self) -> Time {
        let delay = self.hosted.round_delay_seconds();
        self.act().time.plus_seconds(delay)
    }
}

impl Hosted {
    /// How far ahead a drand round is chosen, unless the caller names a time.
    pub(super) fn round_delay_seconds(&self) -> i64 {
        let delay = self.shared.beacon.delay.as_secs();
        i64::try_from(delay).unwrap_or(i64::MAX).max(drand::PERIOD)
    }
}

/// For a step that draws nothing.
fn no_source(choice: &RandomnessChoice) -> Result<Source> {
    if names_nothing(choice) {
        Ok(Source::Local)
    } else {
        Err(VolunteersRefusal::NothingToDraw.into())
    }
}

fn names_nothing(choice: &RandomnessChoice) -> bool {
    *choice == RandomnessChoice::default()
}
