//! What the daemon does unasked: it keeps the schedule, fetches awaited rounds, finishes
//! interrupted steps, and keeps the report fresh.

use std::sync::Arc;

use super::hosted::Hosted;
use super::retention;
use super::turn::Turn;
use super::work::{blocking, heavy};
use crate::api::proto::RandomnessChoice;
use crate::assembly::settings::Entropy;
use crate::assembly::timeline::{Stage, Timeline};
use crate::error::Result;
use crate::ledger::{Outcome, Source};
use crate::numbering::{TermNumber, Time};

/// The actor that the log names for these steps.
const ACTOR: &str = "daemon";

/// After each failure the pause doubles, up to this many ticks.
const LONGEST_PAUSE: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    CatchUp,
    Fetch { round: u64 },
    Announce { term: TermNumber },
}

pub fn start(hosted: &Arc<Hosted>) {
    hosted.spawn(drive(hosted.clone()));
    hosted.spawn(keep_report_fresh(hosted.clone()));
    hosted.spawn(retention::keep_periods(hosted.clone()));
}

async fn drive(hosted: Arc<Hosted>) {
    let mut pause_ticks = 1;
    while !hosted.is_halted() {
        let timeline = hosted.stored.timeline();
        if let Some(step) = due_step(&timeline, hosted.now()) {
            let worker = hosted.clone();
            let Err(error) = blocking(move || heavy(|| take_step(&worker, step))).await else {
                pause_ticks = 1;
                continue;
            };

            tracing::warn!(
                assembly = hosted.name(),
                cause = error.cause(),
                "a due step failed, and will be tried again"
            );
            hosted.note_failed_step(&timeline, error);
            pause_ticks = (pause_ticks * 2).min(LONGEST_PAUSE);
        }

        // A change ends the pause early, since it may have removed the obstacle.
        let pause = hosted.shared.clock.tick() * pause_ticks;
        drop(tokio::time::timeout(pause, hosted.changes().changed()).await);
    }
}

fn due_step(timeline: &Timeline, now: Time) -> Option<Step> {
    if let Some(awaited) = &timeline.awaited {
        return match awaited.source {
            Source::Local => Some(Step::CatchUp),
            Source::Drand { round } if awaited.source.due() <= Some(now) => {
                Some(Step::Fetch { round })
            }
            Source::Drand { .. } | Source::Ceremony { .. } => None,
        };
    }
    if timeline.owes_secret() {
        return Some(Step::CatchUp);
    }

    // Only a person can describe a ceremony.
    if timeline.stage() != Stage::Running || timeline.settings.entropy == Entropy::Ceremony {
        return None;
    }
    let times = timeline.upcoming(0)?;
    let term = timeline.cycles.last()?.next_term();
    (times.due <= now).then_some(Step::Announce { term })
}

fn take_step(hosted: &Hosted, step: Step) -> Result<()> {
    match step {
        Step::CatchUp => if_still_due(hosted, step, |turn| turn.catch_up()),
        Step::Fetch { round } => {
            // The fetch comes before the turn, so that a silent relay holds up nobody.
            let signature = hosted.shared.beacon.fetch(round)?;
            if_still_due(hosted, step, |turn| turn.resolve(Outcome::Drand(signature)))
        }
        Step::Announce { term } => if_still_due(hosted, step, |turn| {
            turn.announce(term, &RandomnessChoice::default())
        }),
    }
}

/// A caller may have taken the step while the driver waited for its turn.
fn if_still_due(
    hosted: &Hosted,
    step: Step,
    change: impl FnOnce(&mut Turn<'_>) -> Result<()>,
) -> Result<()> {
    Turn::take(hosted, ACTOR, |turn| {
        if due_step(&turn.timeline(), turn.act().time) == Some(step) {
            change(turn)?;
        }
        Ok(())
    })
}

async fn keep_report_fresh(hosted: Arc<Hosted>) {
    let mut changes = hosted.changes();
    loop {
        let worker = hosted.clone();
        if let Err(error) = blocking(move || worker.report(None)).await {
            tracing::warn!(
                assembly = hosted.name(),
                code = error.code(),
                "cannot measure the panels"
            );
        }

        if changes.changed().await.is_err() {
            return;
        }
    }
}
