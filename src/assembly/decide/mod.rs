//! State and command in, change out. Every seat is decided here, for daemon and verifier alike.

mod corrections;
mod counting;
mod draw;
mod rolling;
mod seats;

use super::census::Census;
use super::command::{Change, Command};
use super::day::Day;
use super::event::Event;
use super::state::Assembly;
use super::timeline::Logged;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::ledger::{Hash, Seal};
use crate::numbering::Time;
use crate::sortition::Progress;

impl Assembly {
    /// Changes nothing. The timeline's rules have the last word when the event is written down.
    pub fn decide(&self, command: Command, now: Time, progress: &dyn Progress) -> Result<Change> {
        let change = self.decide_for(self.timeline.next_day(now), command, now, progress)?;
        self.check_enough_are_free(&change)?;
        Ok(change)
    }

    /// Repeats an admitted change. The day for ages is taken as logged, since zone rules chose it.
    pub fn decide_again(
        &self,
        logged: &Change,
        time: Time,
        progress: &dyn Progress,
    ) -> Result<Change> {
        let day = match logged.event.register() {
            Some(register) => register.day,
            None => self.timeline.next_day(time),
        };

        let mut repeated = self.decide_for(day, logged.command()?, time, progress)?;
        counting::drop_counts_not_in(&logged.event, &mut repeated.event);
        Ok(Census::only_if_in(logged, repeated))
    }

    fn decide_for(
        &self,
        day: Day,
        command: Command,
        now: Time,
        progress: &dyn Progress,
    ) -> Result<Change> {
        match command {
            Command::Configure(settings) => Ok(Change::public(Event::Configured {
                settings: *settings,
                reread: None,
            })),
            Command::Reread(settings, turnover, sealed) => Ok(Change {
                event: Event::Configured {
                    settings: *settings,
                    reread: Some(turnover),
                },
                sealed,
            }),
            Command::Enroll(turnover, sealed) => Ok(Change {
                event: Event::Enrolled(turnover),
                sealed,
            }),
            Command::Commit {
                secret,
                source,
                version,
            } => self.commit(secret, source, version, day),
            Command::Resolve(outcome) => self.with_census(self.resolve(outcome, now, progress)?),
            Command::Announce {
                announcement,
                secret,
            } => self.announce(announcement, secret, day, now),
            Command::Mail {
                announcement,
                secret,
                letters,
            } => self.announce_letters(announcement, secret, letters, day, now),
            Command::Register(term, registrations) => {
                self.record_registrations(term, registrations)
            }
            Command::ClosePool(announcement, closing) => {
                self.close_pool(announcement, closing, day, now)
            }
            Command::ChangeSeats(term, command) => {
                let change = self.change_seats(term, command, now)?;
                Ok(self.with_seat_counts(self.timeline.position(term)?, change))
            }
            Command::Abandon {
                announcement_only,
                reason,
            } => self.abandon(announcement_only, reason),
            Command::Reveal => self.reveal(),
            Command::Restore(restoration) => Ok(Change::public(Event::Restored(restoration))),
            Command::Publish(public) => Ok(Change::public(Event::Published { public })),
            Command::Redate { reason } => Ok(Change::public(Event::Redated {
                from: self.timeline.time(),
                reason,
            })),
        }
    }

    /// The state if these commands were all taken, one after another, with secrets revealed as they
    /// fall due.
    pub fn try_out(&self, commands: impl IntoIterator<Item = Command>, now: Time) -> Result<Self> {
        let mut trial = self.clone();

        for command in commands {
            trial.pretend(command, now)?;
            while trial.timeline.owes_secret() {
                trial.pretend(Command::Reveal, now)?;
            }
        }
        Ok(trial)
    }

    fn pretend(&mut self, command: Command, now: Time) -> Result<()> {
        // The trial is never stored or verified, so any seal will do.
        let any_seal = Seal {
            lines: 1,
            hash: Hash::default(),
        };

        let Change { event, sealed } = self.decide(command, now, &())?;
        let seal = event.is_sealed().then_some(any_seal);
        let line = self.timeline.next_line(now, "", event, seal)?;
        self.apply(Logged::read(line)?.into(), sealed)
    }

    fn abandon(&self, announcement_only: bool, reason: String) -> Result<Change> {
        let cycle = self.timeline.latest_cycle()?;
        Ok(Change::public(Event::Abandoned {
            cycle: cycle.number(),
            term: announcement_only.then(|| cycle.next_term()),
            reason,
        }))
    }

    fn reveal(&self) -> Result<Change> {
        let cycle = self.timeline.latest_cycle()?;
        let (Some(owed), Some(&secret)) = (self.timeline.owed_secret(), self.secrets.front())
        else {
            return Err(Malformed::SecretOutOfTurn.into());
        };

        Ok(Change::public(Event::Revealed {
            cycle: cycle.number(),
            term: owed.term,
            secret,
        }))
    }
}
