//! The public log and what it means.
//!
//! The daemon and every verifier hold entries to the same `rules` through it, and then `follow`
//! them in the same way.

mod dates;
mod follow;
mod leeway;
mod logged;
mod next_step;
mod notices;
mod records;
mod recruiting;
mod redating;
mod rereading;
mod resting;
mod rules;
mod seat_rules;
mod secrets;
pub mod witnessing;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

pub use dates::{ScheduleNotice, first_date};
pub use leeway::{InHaste, Leeway, LeewayNotice, ShortTenures};
pub use logged::Logged;
pub use next_step::NextStep;
pub use notices::Notice;
pub use recruiting::{RecruitmentEnd, RecruitmentNotice, RecruitmentStatus};
use secrets::KeptSecret;

use super::corrections::CorrectionCounts;
use super::event::{Commitment, Event, FixedRegister, PROTOCOL, TermTimes};
use super::settings::{Entropy, Settings};
use crate::convert::Convert;
use crate::error::assembly::{CycleRefusal, Malformed, Newer, TermRefusal};
use crate::error::{Error, Result};
use crate::ledger::tree::Tree;
use crate::ledger::{Entry, Hash, Seal, Source};
use crate::numbering::{CycleNumber, TermId, TermNumber, Time, WaveNumber};
use crate::sortition::Version;
use crate::steps::Decision;

#[derive(Clone)]
pub struct Timeline {
    pub tree: Tree,
    pub log: Vec<Arc<Logged>>,
    /// The key that signs the log's checkpoints.
    pub key: String,
    pub settings: Arc<Settings>,
    /// The leaf hash of the entry that holds the settings.
    pub settings_entry: Hash,
    /// In the register.
    pub people: u64,
    pub published: bool,
    pub cycles: Vec<Cycle>,
    /// Every released term of every cycle, in order. An index here is a term's "position".
    pub terms: Vec<ReleasedTerm>,
    /// One for each term from volunteers that has had letters, in order.
    pub recruitments: Vec<RecruitmentStatus>,
    pub awaited: Option<Awaited>,
    pub secrets_revealed: u64,
    /// Old entries that lack the counts which new ones have.
    pub uncounted_entries: u64,
    /// Some entry has had the counts that old ones lack, so every later one must.
    is_counting: bool,
    /// Oldest first.
    kept_secrets: VecDeque<KeptSecret>,
    /// Each source of randomness that a commitment or an announcement has used.
    entropies_used: Vec<Entropy>,
    /// The log index and time of each correction of the date.
    redatings: Vec<(u64, Time)>,
    /// The position of the term that starts on the schedule's first date.
    schedule_base: usize,
    /// The log indices of entries whose dates are not those of our zone rules.
    other_dates: Vec<u64>,
}

/// A run of terms under one commitment.
#[derive(Clone)]
pub struct Cycle {
    /// As committed. Those of a planless cycle can change between its terms.
    pub settings: Arc<Settings>,
    pub commitment: Commitment,
    /// Of the method, as the commitment names it.
    pub version: Version,
    /// The log index of the commitment.
    pub index: u64,
    pub first_position: usize,
    /// How many of its terms are released.
    pub released: u32,
    /// How many terms it has in all. A planless cycle need not have a last one.
    pub length: Option<u32>,
    pub abandoned: bool,
}

/// A commitment or an announcement whose public value is still to come.
#[derive(Clone)]
pub struct Awaited {
    pub decides: Decision,
    /// The log index of the entry that named the value.
    pub index: u64,
    /// That entry's leaf hash.
    pub entry: Hash,
    pub source: Source,
    pub register: FixedRegister,
    pub times: Option<TermTimes>,
    /// In the register, when the value was named.
    people: u64,
    /// How many letters it decides, if any.
    pub letters: u32,
    /// The log had reached the value's due time, and was then set back.
    is_known_out: bool,
}

/// What everybody may know of a released term.
#[derive(Clone)]
pub struct ReleasedTerm {
    pub id: TermId,
    pub seats: u32,
    /// For how many terms its members sit.
    pub serves: u32,
    /// When it was released.
    pub time: Time,
    pub times: Option<TermTimes>,
    /// How many waves of letters have been opened.
    pub waves: u32,
    pub open_wave: Option<WaveNumber>,
    pub letters: u32,
    pub vacant: u32,
    pub substitutions: u32,
    pub corrections: CorrectionCounts,
    /// The log index of its announcement.
    pub announcement: u64,
    /// The register as that announcement fixed it.
    pub register: FixedRegister,
    /// How many would have been drawn but for changes after that.
    pub kept_off: u32,
    pub leeway: Leeway,
}

/// Where an assembly stands in its latest cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// There has been no commitment.
    Draft,
    /// The plan waits for its public value.
    Committed,
    /// The next term has yet to be announced.
    Running,
    /// A term waits for its public value.
    Announced,
    Complete,
    Abandoned,
}

impl Timeline {
    /// The first line of a new log.
    pub fn first_line(time: Time, actor: &str, key: &str, settings: Settings) -> Result<String> {
        settings.check()?;

        logged::encode(&Entry {
            index: 0,
            previous: Tree::default().root()?,
            time,
            actor: actor.to_owned(),
            event: Event::Created {
                protocol: PROTOCOL,
                key: key.to_owned(),
                settings,
            },
            sealed: None,
        })
    }

    /// From the first line of its log.
    pub fn begin(line: String) -> Result<Self> {
        let logged = Logged::read(line)?;
        let Event::Created {
            protocol,
            key,
            settings,
        } = &logged.entry.event
        else {
            return Err(Malformed::NoCreation.into());
        };
        if *protocol != PROTOCOL {
            return Err(Newer::Protocol {
                logged: *protocol,
                known: PROTOCOL,
            }
            .into());
        }
        settings.check()?;

        let mut timeline = Self {
            tree: Tree::default(),
            log: Vec::new(),
            key: key.clone(),
            settings: Arc::new(settings.clone()),
            settings_entry: logged.leaf,
            people: 0,
            published: false,
            cycles: Vec::new(),
            terms: Vec::new(),
            recruitments: Vec::new(),
            awaited: None,
            secrets_revealed: 0,
            uncounted_entries: 0,
            is_counting: false,
            kept_secrets: VecDeque::new(),
            entropies_used: Vec::new(),
            redatings: Vec::new(),
            schedule_base: 0,
            other_dates: Vec::new(),
        };
        timeline.check_envelope(&logged.entry)?;
        timeline.push(Arc::new(logged))?;
        Ok(timeline)
    }

    /// The line that would come next, if the rules allow the event.
    pub fn next_line(
        &self,
        time: Time,
        actor: &str,
        event: Event,
        sealed: Option<Seal>,
    ) -> Result<String> {
        let entry = Entry {
            index: self.tree.size(),
            previous: self.tree.root()?,
            time,
            actor: actor.to_owned(),
            event,
            sealed,
        };

        self.check_entry(&entry)?;
        logged::encode(&entry)
    }

    pub fn append(&mut self, logged: Arc<Logged>) -> Result<()> {
        self.check_entry(&logged.entry)?;
        if self.has_other_dates(&logged.entry.event, logged.entry.time) {
            self.other_dates.push(logged.entry.index);
        }
        if let Some(has_counts) = self.has_counts(&logged.entry.event) {
            self.is_counting |= has_counts;
            self.uncounted_entries += u64::from(!has_counts);
        }
        self.follow(&logged)?;
        self.push(logged)
    }

    fn push(&mut self, logged: Arc<Logged>) -> Result<()> {
        self.tree.append(logged.leaf)?;
        self.log.push(logged);
        Ok(())
    }

    pub fn name(&self) -> &str {
        &self.settings.name
    }

    /// The time of the last entry. No later entry may be older, unless it corrects the date.
    pub fn time(&self) -> Time {
        self.log.last().map_or(Time(0), |logged| logged.entry.time)
    }

    /// Nothing before the first commitment.
    pub fn latest_cycle_number(&self) -> Option<CycleNumber> {
        self.cycles.last().map(Cycle::number)
    }

    pub fn is_latest_cycle(&self, cycle: CycleNumber) -> bool {
        self.latest_cycle_number() == Some(cycle)
    }

    pub fn next_cycle_number(&self) -> CycleNumber {
        CycleNumber::after(self.cycles.len().to_u32())
    }

    pub fn latest_cycle(&self) -> Result<&Cycle> {
        let not_committed = || CycleRefusal::NotCommitted {
            assembly: self.name().to_owned(),
        };
        Ok(self.cycles.last().ok_or_else(not_committed)?)
    }

    pub fn cycle(&self, cycle: CycleNumber) -> Result<&Cycle> {
        self.latest_cycle()?;

        let found = cycle.index().and_then(|index| self.cycles.get(index));
        let cycles = self.cycles.len();
        Ok(found.ok_or(CycleRefusal::Unknown { cycle, cycles })?)
    }

    /// Where a released term stands among all terms.
    pub fn position(&self, TermId { cycle, term }: TermId) -> Result<usize> {
        let mut positions = self.cycle(cycle)?.positions();
        let not_released = || TermRefusal::NotReleased {
            assembly: self.name().to_owned(),
            cycle,
            term,
        };

        let position = term.index().and_then(|index| positions.nth(index));
        Ok(position.ok_or_else(not_released)?)
    }

    pub fn stage(&self) -> Stage {
        let Some(cycle) = self.cycles.last() else {
            return Stage::Draft;
        };
        if cycle.abandoned {
            return Stage::Abandoned;
        }

        match self.awaited_decision() {
            Some(Decision::Plan) => Stage::Committed,
            Some(Decision::Term(_)) => Stage::Announced,
            None if cycle.length == Some(cycle.released) => Stage::Complete,
            Some(Decision::Letters(_)) | None => Stage::Running,
        }
    }

    pub fn awaited_decision(&self) -> Option<Decision> {
        self.awaited.as_ref().map(|awaited| awaited.decides)
    }

    /// Also true before the first cycle.
    pub fn is_between_cycles(&self) -> bool {
        matches!(
            self.stage(),
            Stage::Draft | Stage::Complete | Stage::Abandoned
        )
    }

    /// Whether a planless cycle runs, and awaits no public value. Its settings may then change.
    pub fn is_between_planless_terms(&self) -> bool {
        self.stage() == Stage::Running
            && self.awaited.is_none()
            && self.cycles.last().is_some_and(Cycle::is_planless)
    }

    /// Whether these settings would end the running cycle, by leaving its method no further term.
    pub fn is_ended_by(&self, settings: &Settings) -> bool {
        let released = self.cycles.last().map_or(0, |cycle| cycle.released);
        let has_next_term = settings.panel_size(released.to_usize()).is_some();

        self.is_between_planless_terms()
            && !(settings.method == self.settings.method && has_next_term)
    }

    /// Whether the settings name this source of randomness, or any draw has used it.
    pub fn uses(&self, entropy: Entropy) -> bool {
        self.settings.entropy == entropy || self.entropies_used.contains(&entropy)
    }
}

impl Cycle {
    pub fn number(&self) -> CycleNumber {
        self.commitment.cycle
    }

    pub fn is_planless(&self) -> bool {
        self.settings.is_planless()
    }

    /// How many terms it has, or without a last term how many so far.
    pub fn terms(&self) -> usize {
        self.length.unwrap_or(self.released).to_usize()
    }

    /// The first that is not released.
    pub fn next_term(&self) -> TermNumber {
        TermNumber::after(self.released)
    }

    /// Those of its released terms.
    pub fn positions(&self) -> Range<usize> {
        self.first_position..self.first_position + self.released.to_usize()
    }
}

fn ensure(holds: bool, otherwise: impl Into<Error>) -> Result<()> {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}
