//! What the daemon does unasked: it keeps the schedule, fetches awaited rounds, finishes
//! interrupted steps, and keeps the report fresh.

use std::sync::Arc;

use super::hold::{announces_unasked, watch_clock};
use super::hosted::Hosted;
use super::retention;
use super::turn::Turn;
use super::work::{blocking, heavy};
use crate::api::proto::RandomnessChoice;
use crate::assembly::timeline::Timeline;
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
    Announce { term: TermNumber, due: Time },
}

pub fn start(hosted: &Arc<Hosted>) {
    hosted.spawn(drive(hosted.clone()));
    hosted.spawn(watch_clock(hosted.clone()));
    hosted.spawn(keep_report_fresh(hosted.clone()));
    hosted.spawn(retention::keep_periods(hosted.clone()));
}

async fn drive(hosted: Arc<Hosted>) {
    let mut pause_ticks = 1;
    while !hosted.is_halted() {
        let timeline = hosted.stored.timeline();
        if let Some(step) = due_step(&hosted, &timeline) {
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

fn due_step(hosted: &Hosted, timeline: &Timeline) -> Option<Step> {
    let now = hosted.shared.clock.read();

    // Even a step that is right under any clock would give its entry the wrong date.
    if hosted.doubts_clock(timeline, now) {
        return None;
    }

    if let Some(awaited) = &timeline.awaited {
        let is_due = awaited.source.due() <= Some(now.time);
        return match awaited.source {
            Source::Local => Some(Step::CatchUp),
            Source::Drand { round } if is_due => Some(Step::Fetch { round }),
            Source::Drand { .. } | Source::Ceremony { .. } => None,
        };
    }
    if timeline.owes_secret() {
        return Some(Step::CatchUp);
    }

    if !announces_unasked(timeline) || hosted.hold_at(timeline, now).is_some() {
        return None;
    }
    let due = timeline.next_term_times()?.due;
    let term = timeline.cycles.last()?.next_term();
    (due <= now.time).then_some(Step::Announce { term, due })
}

fn take_step(hosted: &Hosted, step: Step) -> Result<()> {
    match step {
        Step::CatchUp => if_still_due(hosted, step, |turn| turn.catch_up()),
        Step::Fetch { round } => {
            // The fetch comes before the turn, so that a silent relay holds up nobody.
            let signature = hosted.shared.beacon.fetch(round)?;
            if_still_due(hosted, step, |turn| turn.resolve(Outcome::Drand(signature)))
        }
        Step::Announce { term, due } => {
            // Whoever resumed has overruled the beacon for what was due by then.
            if !hosted.was_resumed_since(due) {
                hosted.compare_with_beacon();
            }
            if_still_due(hosted, step, |turn| {
                turn.announce(term, &RandomnessChoice::default())
            })
        }
    }
}

/// A caller may have taken the step, or a hold have begun, while the driver waited.
fn if_still_due(
    hosted: &Hosted,
    step: Step,
    change: impl FnOnce(&mut Turn<'_>) -> Result<()>,
) -> Result<()> {
    Turn::take(hosted, ACTOR, |turn| {
        if due_step(hosted, &turn.timeline()) == Some(step) {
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
