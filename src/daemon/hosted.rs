//! One assembly in the running daemon: the steps of the protocol, with the clock and the system's randomness filled in.

use std::sync::{Arc, Mutex};

use tokio::sync::watch;

use super::beacon::BeaconOptions;
use super::clock::Clock;
use super::report::Reports;
use crate::api::proto::{self, RandomnessChoice};
use crate::assembly::command::Command;
use crate::assembly::settings::{Entropy, Settings};
use crate::assembly::timeline::{Awaited, Stage, Timeline};
use crate::error::{Code, Error, Result};
use crate::ledger::{Outcome, Source, drand};
use crate::sortition::Progress;
use crate::store::{Act, Stored, Writer, fresh, locked};

/// The actor of steps that nobody asked for.
pub const DAEMON: &str = "daemon";

/// What all assemblies of a daemon share.
pub struct Surroundings {
    pub clock: Arc<dyn Clock>,
    pub beacon: BeaconOptions,
    pub stopping: watch::Sender<bool>,
}

pub struct Hosted {
    name: String,
    pub stored: Stored,
    pub around: Arc<Surroundings>,
    /// Rings after every change.
    pub changed: watch::Sender<()>,
    pub progress: Mutex<Option<proto::Progress>>,
    /// Why the daemon's last step of its own failed, and the size of the log then.
    pub setback: Mutex<Option<(u64, Error)>>,
    pub(super) reports: Reports,
}

/// A turn at changing the assembly, on somebody's behalf.
pub struct Turn<'a> {
    hosted: &'a Hosted,
    actor: &'a str,
    pub writer: Writer<'a>,
}

impl Hosted {
    pub fn new(stored: Stored, around: Arc<Surroundings>) -> Arc<Self> {
        let (name, changed) = (stored.timeline().name().to_owned(), watch::Sender::new(()));
        Arc::new(Self {
            name,
            stored,
            around,
            changed,
            progress: Mutex::default(),
            setback: Mutex::default(),
            reports: Reports::default(),
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn now(&self) -> i64 {
        self.around.clock.now()
    }

    /// Blocks until it is this caller's turn.
    pub fn change<T>(
        &self,
        actor: &str,
        change: impl FnOnce(&mut Turn<'_>) -> Result<T>,
    ) -> Result<T> {
        let result = change(&mut Turn {
            hosted: self,
            actor,
            writer: self.stored.writer()?,
        });
        self.changed.send_replace(());
        result
    }

    pub fn set_published(&self, actor: &str, published: bool) -> Result<()> {
        self.change(actor, |turn| {
            if turn.timeline().published == published {
                Ok(())
            } else {
                turn.submit(Command::Publish(published))
            }
        })
    }
}

impl Progress for Hosted {
    fn report(&self, phase: &'static str, done: u64, total: u64) {
        *locked(&self.progress) = Some(proto::Progress {
            phase: phase.into(),
            done,
            total,
        });
    }
}

impl<'a> Turn<'a> {
    pub fn timeline(&self) -> Arc<Timeline> {
        self.hosted.stored.timeline()
    }

    pub fn act(&self) -> Act<'a> {
        Act {
            actor: self.actor,
            time: self.writer.time(self.hosted.now()),
        }
    }

    pub fn submit(&mut self, command: Command) -> Result<()> {
        let result = self.writer.submit(&self.act(), command, self.hosted);
        *locked(&self.hosted.progress) = None;
        self.hosted.changed.send_replace(());
        result
    }

    /// Takes the steps that wait for nobody: a local draw, and the secret of a cycle that has ended.
    pub fn catch_up(&mut self) -> Result<()> {
        if let Some(Awaited {
            source: Source::Local,
            ..
        }) = self.timeline().awaited
        {
            self.submit(Command::Resolve(Outcome::Local(fresh()?)))?;
        }
        if self.timeline().owes_secret() {
            self.submit(Command::Reveal)
        } else {
            Ok(())
        }
    }

    pub fn commit(&mut self, choice: &RandomnessChoice) -> Result<()> {
        let timeline = self.timeline();
        match timeline.stage() {
            // A commit that was cut short, asked again.
            Stage::Committed => self.same_as_awaited(choice).and_then(|()| self.catch_up()),
            Stage::Complete => {
                let cause = format!("cycle {} is complete", timeline.cycle_number());
                Err(Error::worded(
                    Code::CycleComplete,
                    cause,
                    format!("start the next one with `allot renew {}`", timeline.name()),
                ))
            }
            _ => self.begin_cycle(Settings::clone(&timeline.settings), choice),
        }
    }

    pub fn begin_cycle(&mut self, settings: Settings, choice: &RandomnessChoice) -> Result<()> {
        self.timeline().may_commit()?;
        self.catch_up()?;
        let (secret, source) = (fresh()?, self.source(settings.entropy, choice)?);
        let commit = || Command::Commit {
            secret,
            source: source.clone(),
        };
        if settings != *self.timeline().settings {
            // So that a refused commitment leaves the old settings in place.
            self.hosted.stored.state().try_out(
                [Command::Configure(settings.clone().into()), commit()],
                self.act().time,
            )?;
            self.submit(Command::Configure(settings.into()))?;
        }
        self.submit(commit())?;
        self.catch_up()
    }

    /// Announcing a term that is already announced or released changes nothing.
    pub fn announce(&mut self, term: u32, choice: &RandomnessChoice) -> Result<()> {
        let timeline = self.timeline();
        let announced = timeline
            .awaited
            .as_ref()
            .is_some_and(|awaited| awaited.term == Some(term));
        if announced {
            self.same_as_awaited(choice)?;
        } else if timeline.position(0, term).is_err() {
            self.catch_up()?;
            let timeline = self.timeline();
            if timeline.position(0, term).is_ok() {
                return Ok(());
            }
            timeline.may_announce(term, self.act().time)?;
            let (times, source) = (
                timeline.upcoming(0).map(|(times, _)| times),
                self.source(timeline.settings.entropy, choice)?,
            );
            self.submit(Command::Announce {
                term,
                times,
                source,
            })?;
        }
        self.catch_up()
    }

    /// Asking again is harmless, but must not seem to have named another value.
    fn same_as_awaited(&self, choice: &RandomnessChoice) -> Result<()> {
        let timeline = self.timeline();
        match &timeline.awaited {
            Some(awaited)
                if *choice != RandomnessChoice::default()
                    && awaited.source != self.source(timeline.settings.entropy, choice)? =>
            {
                let cause = format!(
                    "another value is already named: {}",
                    timeline.describe(awaited)
                );
                Err(Error::worded(
                    Code::WrongState,
                    cause,
                    "leave out --ceremony and --due, or give that value up with `allot abandon`",
                ))
            }
            _ => Ok(()),
        }
    }

    pub fn resolve(&mut self, outcome: Outcome) -> Result<()> {
        self.submit(Command::Resolve(outcome))?;
        self.catch_up()
    }

    fn source(&self, entropy: Entropy, choice: &RandomnessChoice) -> Result<Source> {
        let delay = i64::try_from(self.hosted.around.beacon.delay.as_secs())
            .unwrap_or(i64::MAX)
            .max(drand::PERIOD);
        match entropy {
            Entropy::Ceremony => Ok(Source::Ceremony {
                description: choice.ceremony.trim().to_owned(),
                due: choice.due_time,
            }),
            Entropy::Drand if choice.ceremony.is_empty() => Ok(Source::Drand {
                round: drand::round_from(
                    choice
                        .due_time
                        .unwrap_or(self.act().time.saturating_add(delay)),
                ),
            }),
            Entropy::Local if *choice == RandomnessChoice::default() => Ok(Source::Local),
            _ => {
                let cause = format!(
                    "the settings say entropy = \"{}\", which takes no such ceremony or time",
                    entropy.name()
                );
                Err(Error::worded(
                    Code::InvalidArgument,
                    cause,
                    "leave it out, or change the settings before the cycle with `allot configure`",
                ))
            }
        }
    }
}
