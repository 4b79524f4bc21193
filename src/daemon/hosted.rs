//! One assembly in the running daemon: its store, and what is known of it only in memory.

use std::sync::{Arc, Mutex};

use tokio::sync::watch;

use super::beacon::BeaconOptions;
use super::clock::Clock;
use super::clock_trust::ClockWatch;
use super::report::Reports;
use super::witnesses::{Contacts, WitnessOptions};
use super::work::Abandoners;
use crate::api::proto::{self, Report};
use crate::assembly::timeline::Timeline;
use crate::error::sortition::Interruption;
use crate::error::{Error, Result};
use crate::numbering::{CycleNumber, Time};
use crate::sortition::Progress;
use crate::store::{DataDir, StoredAssembly, locked};

pub struct Hosted {
    name: String,
    pub(super) stored: StoredAssembly,
    /// When all its stored data was last read and found whole, as it is when it is opened.
    pub(super) last_scrub: Mutex<Time>,
    pub(super) shared: Arc<Shared>,
    changed: watch::Sender<()>,
    is_deleted: watch::Sender<bool>,
    /// How far the computation of a plan has come.
    pub(super) progress: Mutex<Option<proto::Progress>>,
    pub(super) abandoners: Abandoners,
    failed_step: Mutex<Option<FailedStep>>,
    reports: Reports,
    pub(super) clock_watch: ClockWatch,
    pub(super) contacts: Contacts,
}

/// What all assemblies of a daemon share.
pub struct Shared {
    /// It is here so that it stays locked for as long as any assembly could still write.
    pub dir: DataDir,
    pub clock: Arc<dyn Clock>,
    pub beacon: BeaconOptions,
    pub witnesses: WitnessOptions,
    pub stopping: watch::Sender<bool>,
    /// Held during a scrub, so that only one copy takes up room at a time.
    pub scrubbing: Mutex<()>,
}

/// The driver's last step that failed.
struct FailedStep {
    log_size: u64,
    error: Error,
}

impl Hosted {
    pub(super) fn new(stored: StoredAssembly, shared: Arc<Shared>) -> Arc<Self> {
        let name = stored.timeline().name().to_owned();
        Arc::new(Self {
            name,
            clock_watch: ClockWatch::new(&stored, shared.clock.read()),
            stored,
            last_scrub: Mutex::new(shared.clock.now()),
            shared,
            changed: watch::Sender::new(()),
            is_deleted: watch::Sender::new(false),
            progress: Mutex::default(),
            abandoners: Abandoners::default(),
            failed_step: Mutex::default(),
            reports: Reports::default(),
            contacts: Contacts::default(),
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The newest report that is ready, which may lag a moment behind the log.
    pub fn last_report(&self) -> Option<Arc<Report>> {
        self.reports.newest()
    }

    /// The report on a cycle, or else on the latest. It blocks while it measures.
    pub(super) fn report(&self, cycle: Option<CycleNumber>) -> Result<Arc<Report>> {
        self.reports.up_to_date(&self.stored, cycle)
    }

    /// The same for callers without a token. There is none unless the assembly is published.
    pub(super) fn published_report(&self, cycle: Option<CycleNumber>) -> Result<Arc<Report>> {
        self.reports.published(&self.stored, cycle)
    }

    pub(super) fn now(&self) -> Time {
        self.shared.clock.now()
    }

    pub(super) fn is_published(&self) -> bool {
        self.stored.timeline().published
    }

    /// Whether a failed write or damage has stopped all changes until a restart.
    pub(super) fn is_halted(&self) -> bool {
        self.stored.is_halted()
    }

    /// Wakes its holder after every change from now on.
    pub(super) fn changes(&self) -> watch::Receiver<()> {
        self.changed.subscribe()
    }

    pub(super) fn note_change(&self) {
        self.changed.send_replace(());
    }

    pub(super) fn note_failed_step(&self, timeline: &Timeline, error: Error) {
        let log_size = timeline.tree.size();
        *locked(&self.failed_step) = Some(FailedStep { log_size, error });
    }

    /// Why the driver's last step failed, unless the log has grown since.
    pub(super) fn failed_step(&self, timeline: &Timeline) -> Option<Error> {
        let failed_step = locked(&self.failed_step);
        let failed = failed_step.as_ref()?;
        (failed.log_size == timeline.tree.size()).then(|| failed.error.clone())
    }

    /// Ends the driver and the event streams of an assembly that has been deleted.
    pub(super) fn end_tasks(&self) {
        self.is_deleted.send_replace(true);
    }

    /// Runs a task until it ends, the assembly is deleted, or the daemon stops.
    pub(super) fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        let mut stopping = self.shared.stopping.subscribe();
        let mut is_deleted = self.is_deleted.subscribe();
        tokio::spawn(async move {
            tokio::select! {
                () = task => {}
                _ = is_deleted.wait_for(|&is_deleted| is_deleted) => {}
                _ = stopping.wait_for(|&stopping| stopping) => {}
            }
        });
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

    fn interruption(&self) -> Option<Interruption> {
        if self.abandoners.are_waiting() {
            return Some(Interruption::Abandoned);
        }
        let is_stopping = *self.shared.stopping.borrow();
        is_stopping.then_some(Interruption::DaemonStops)
    }
}
