//! The public log and what it means. The daemon and every verifier hold entries to the same rules through it.

mod rules;
mod words;

use std::sync::Arc;

pub use words::summary;

use super::event::{Commitment, Day, Event, Fixed, PROTOCOL, Times};
use super::part::malformed;
use super::schedule::{self, Calendar};
use super::settings::Settings;
use crate::error::{Code, Error, Result};
use crate::ledger::tree::{Tree, leaf_hash};
use crate::ledger::{Entry, Hash, Seal, Source};

#[derive(Clone)]
pub struct Timeline {
    pub tree: Tree,
    pub log: Vec<Arc<Logged>>,
    pub key: String,
    pub settings: Arc<Settings>,
    /// The leaf hash of the entry that holds the settings.
    pub settings_entry: Hash,
    pub people: u64,
    pub published: bool,
    pub cycles: Vec<Cycle>,
    /// Every released term of every cycle, in order. An index here is a term's "position".
    pub terms: Vec<Released>,
    pub awaited: Option<Awaited>,
    /// The position of the term that starts on the schedule's first date.
    schedule_base: usize,
}

pub struct Logged {
    pub line: String,
    pub leaf: Hash,
    pub entry: Entry<Event>,
}

#[derive(Clone)]
pub struct Cycle {
    pub settings: Arc<Settings>,
    pub commitment: Commitment,
    /// The log index of the commitment.
    pub index: u64,
    pub first_position: usize,
    pub released: u32,
    pub abandoned: bool,
    pub revealed: bool,
}

/// A commitment or an announcement whose public value is still to come.
#[derive(Clone)]
pub struct Awaited {
    /// None for the plan.
    pub term: Option<u32>,
    pub index: u64,
    pub entry: Hash,
    pub source: Source,
    pub register: Fixed,
    times: Option<Times>,
}

#[derive(Clone)]
pub struct Released {
    pub cycle: u32,
    pub term: u32,
    pub seats: u32,
    pub serves: u32,
    pub time: i64,
    pub times: Option<Times>,
    pub waves: u32,
    pub wave_open: bool,
    pub letters: u32,
    pub vacant: u32,
    pub substitutions: u32,
    /// The log index of its announcement, and the register as that fixed it.
    pub announcement: u64,
    pub register: Fixed,
    pub passed_over: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Draft,
    Committed,
    Running,
    Announced,
    Complete,
    Abandoned,
}

impl Timeline {
    /// The first line of a new log.
    pub fn first_line(time: i64, actor: &str, key: &str, settings: Settings) -> Result<String> {
        settings.check()?;
        let event = Event::Created {
            protocol: PROTOCOL,
            key: key.to_owned(),
            settings,
        };
        let previous = Tree::default().root()?;
        encode(&Entry {
            index: 0,
            previous,
            time,
            actor: actor.to_owned(),
            event,
            sealed: None,
        })
    }

    pub fn begin(line: String) -> Result<Self> {
        let logged = Logged::read(line)?;
        let Event::Created {
            protocol,
            key,
            settings,
        } = &logged.entry.event
        else {
            return Err(malformed(
                "the log does not begin with the assembly's creation",
            ));
        };
        if *protocol != PROTOCOL {
            let cause =
                format!("the log follows protocol {protocol}, and this allot knows {PROTOCOL}");
            return Err(Error::worded(Code::NotVerified, cause, "use a newer allot"));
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
            awaited: None,
            schedule_base: 0,
        };
        timeline.admit_envelope(&logged.entry)?;
        timeline.push(Arc::new(logged))?;
        Ok(timeline)
    }

    /// The line that would come next, if the rules allow the event.
    pub fn next_line(
        &self,
        time: i64,
        actor: &str,
        event: Event,
        sealed: Option<Seal>,
    ) -> Result<String> {
        let (index, previous) = (self.tree.size(), self.tree.root()?);
        let entry = Entry {
            index,
            previous,
            time,
            actor: actor.to_owned(),
            event,
            sealed,
        };
        self.admit(&entry)?;
        encode(&entry)
    }

    pub fn append(&mut self, logged: Arc<Logged>) -> Result<()> {
        self.admit(&logged.entry)?;
        self.follow(&logged);
        self.push(logged)
    }

    fn push(&mut self, logged: Arc<Logged>) -> Result<()> {
        self.tree.append(logged.leaf)?;
        self.log.push(logged);
        Ok(())
    }

    fn follow(&mut self, logged: &Logged) {
        let (index, entry) = (logged.entry.index, logged.leaf);
        match logged.entry.event.clone() {
            Event::Configured { settings } => {
                if first_date(&settings) != first_date(&self.settings) {
                    self.schedule_base = self.terms.len();
                }
                // Rows were read under the old settings, and would mean something else under these.
                if !settings.reads_like(&self.settings) {
                    self.people = 0;
                }
                (self.settings, self.settings_entry) = (Arc::new(settings), entry);
            }
            Event::Enrolled(turnover) => self.people = turnover.people,
            Event::Committed(commitment) => {
                let (source, register) = (commitment.source.clone(), commitment.register);
                self.awaited = Some(Awaited {
                    term: None,
                    index,
                    entry,
                    source,
                    register,
                    times: None,
                });
                let (settings, first_position) = (self.settings.clone(), self.terms.len());
                self.cycles.push(Cycle {
                    settings,
                    commitment,
                    index,
                    first_position,
                    released: 0,
                    abandoned: false,
                    revealed: false,
                });
            }
            Event::Announced {
                term,
                register,
                times,
                source,
                ..
            } => {
                self.awaited = Some(Awaited {
                    term: Some(term),
                    index,
                    entry,
                    source,
                    register,
                    times,
                });
            }
            Event::Released {
                cycle,
                term,
                passed_over,
                ..
            } => self.follow_release(cycle, term, passed_over, logged.entry.time),
            Event::Planned { .. } | Event::Abandoned { term: Some(_), .. } => self.awaited = None,
            Event::Abandoned { term: None, .. } => {
                self.awaited = None;
                self.change_cycle(|cycle| cycle.abandoned = true);
            }
            Event::Revealed { .. } => self.change_cycle(|cycle| cycle.revealed = true),
            Event::Published { public } => self.published = public,
            Event::Created { .. } | Event::Restored(_) | Event::Replied { .. } => {}
            event @ (Event::Invited { .. } | Event::Closed { .. } | Event::Substituted { .. }) => {
                self.follow_seats(&event)
            }
        }
    }

    fn change_cycle(&mut self, change: impl FnOnce(&mut Cycle)) {
        if let Some(cycle) = self.cycles.last_mut() {
            change(cycle);
        }
    }

    fn follow_release(&mut self, cycle: u32, term: u32, passed_over: u32, time: i64) {
        let Some(awaited) = self.awaited.take() else {
            return;
        };
        self.terms.push(Released {
            cycle,
            term,
            seats: self.settings.panel_sizes[term as usize - 1],
            serves: self.settings.serves,
            time,
            times: awaited.times,
            waves: 0,
            wave_open: false,
            letters: 0,
            vacant: 0,
            substitutions: 0,
            announcement: awaited.index,
            register: awaited.register,
            passed_over,
        });
        self.change_cycle(|cycle| cycle.released = term);
    }

    fn follow_seats(&mut self, event: &Event) {
        let (cycle, term) = event.place();
        let Ok(position) = self.position(cycle, term) else {
            return;
        };
        let term = &mut self.terms[position];
        match *event {
            Event::Invited { wave, letters, .. } => {
                (term.waves, term.wave_open, term.letters) =
                    (wave, true, term.letters.saturating_add(letters));
                if wave == 1 {
                    term.vacant = term.seats;
                }
            }
            Event::Closed { vacant, .. } => (term.wave_open, term.vacant) = (false, vacant),
            Event::Substituted { vacant, .. } => {
                (term.substitutions, term.vacant) = (term.substitutions + 1, vacant)
            }
            _ => {}
        }
    }

    pub fn name(&self) -> &str {
        &self.settings.name
    }

    /// The time of the last entry. No later entry may be older.
    pub fn time(&self) -> i64 {
        self.log.last().map_or(0, |logged| logged.entry.time)
    }

    /// The latest cycle's number; 0 before the first.
    pub fn cycle_number(&self) -> u32 {
        self.cycles.len() as u32
    }

    pub fn stage(&self) -> Stage {
        match (self.cycles.last(), &self.awaited) {
            (None, _) => Stage::Draft,
            (Some(cycle), _) if cycle.abandoned => Stage::Abandoned,
            (_, Some(Awaited { term: None, .. })) => Stage::Committed,
            (_, Some(_)) => Stage::Announced,
            (Some(cycle), None) if cycle.released as usize == cycle.settings.panel_sizes.len() => {
                Stage::Complete
            }
            (Some(_), None) => Stage::Running,
        }
    }

    /// Whether the latest cycle is over and its secret has yet to enter the log.
    pub fn owes_secret(&self) -> bool {
        matches!(self.stage(), Stage::Complete | Stage::Abandoned)
            && self.cycles.last().is_some_and(|cycle| !cycle.revealed)
    }

    pub fn calendar(&self) -> Option<Calendar> {
        self.settings.schedule.as_ref()?.calendar().ok()
    }

    /// The instants and first day of the term `ahead` places after the next one, if there is a schedule.
    pub fn upcoming(&self, ahead: u32) -> Option<(Times, Day)> {
        let (calendar, index) = (
            self.calendar()?,
            (self.terms.len() - self.schedule_base) as u32 + ahead,
        );
        let (slot, successor) = (
            calendar.slot(index).ok()?,
            calendar
                .slot(index.checked_add(self.settings.serves)?)
                .ok()?,
        );
        Some((
            Times {
                due: slot.due,
                starts: slot.starts,
                ends: successor.starts,
            },
            slot.first_day.into(),
        ))
    }

    /// The day on which the next term's ages are worked out, if it is announced at `time`.
    pub fn next_day(&self, time: i64) -> Day {
        self.upcoming(0)
            .map_or_else(|| schedule::utc_day(time).into(), |(_, day)| day)
    }

    /// When the members of a released term start, and when they leave if that is known.
    pub fn tenure(&self, position: usize) -> (i64, Option<i64>) {
        let starts = |term: &Released| term.times.map_or(term.time, |times| times.starts);
        let term = &self.terms[position];
        let successor = self.terms.get(position + term.serves as usize);
        (
            starts(term),
            term.times.map(|times| times.ends).or(successor.map(starts)),
        )
    }

    pub fn show_time(&self, time: i64) -> String {
        self.calendar()
            .map_or_else(|| schedule::show_utc(time), |calendar| calendar.show(time))
    }
}

impl Logged {
    pub fn read(line: String) -> Result<Self> {
        let entry = serde_json::from_str(&line).map_err(|error| {
            malformed(&format!(
                "the entry is unreadable at byte {}",
                error.column()
            ))
        })?;
        // The parser would also take a list for an object, or a missing key for null. Other verifiers would not.
        if serde_json::to_value(&entry).ok() != serde_json::from_str(&line).ok() {
            return Err(malformed(
                "the entry lacks a key, or has a value in another form than the protocol's",
            ));
        }
        Ok(Self {
            leaf: leaf_hash(line.as_bytes()),
            entry,
            line,
        })
    }
}

fn first_date(settings: &Settings) -> Option<jiff::civil::DateTime> {
    settings.schedule.as_ref()?.first.parse().ok()
}

fn encode(entry: &Entry<Event>) -> Result<String> {
    serde_json::to_string(entry)
        .map_err(|error| Error::internal(format!("cannot write a log entry: {error}")))
}
