//! What the daemon does unasked: it keeps the schedule, fetches awaited rounds, finishes
//! interrupted steps, and keeps the report fresh.

use std::sync::Arc;

use super::backoff::Backoff;
use super::hold::{announces_unasked, watch_clock};
use super::hosted::Hosted;
use super::retention;
use super::turn::Turn;
use super::witnessing::{keep_logging_cosignatures, keep_sending_checkpoints};
use super::work::{blocking, heavy};
use crate::api::proto::RandomnessChoice;
use crate::assembly::settings::Entropy;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::ledger::{Outcome, Source};
use crate::numbering::{TermNumber, Time};

/// The actor that the log names for these steps.
const ACTOR: &str = "daemon";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    CatchUp,
    Fetch {
        round: u64,
    },
    /// `due` is the time at which the draw fell due.
    Draw {
        draw: Draw,
        term: TermNumber,
        due: Time,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Draw {
    Term,
    FirstLetters,
    Ticket,
}

pub fn start(hosted: &Arc<Hosted>) {
    hosted.spawn(drive(hosted.clone()));
    hosted.spawn(watch_clock(hosted.clone()));
    hosted.spawn(keep_report_fresh(hosted.clone()));
    hosted.spawn(retention::keep_periods(hosted.clone()));
    hosted.spawn(keep_sending_checkpoints(hosted.clone()));
    hosted.spawn(keep_logging_cosignatures(hosted.clone(), ACTOR));
}

async fn drive(hosted: Arc<Hosted>) {
    let mut backoff = Backoff::default();
    while !hosted.is_halted() {
        let timeline = hosted.stored.timeline();
        if let Some(step) = due_step(&hosted, &timeline) {
            let worker = hosted.clone();
            let Err(error) = blocking(move || heavy(|| take_step(&worker, step))).await else {
                backoff = Backoff::default();
                continue;
            };

            tracing::warn!(
                assembly = hosted.name(),
                cause = error.cause(),
                "a due step failed, and will be tried again"
            );
            hosted.note_failed_step(&timeline, error);
            backoff.note_failure();
        }

        // A change ends the pause early, since it may have removed the obstacle.
        let pause = backoff.pause(hosted.shared.clock.tick());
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
        let is_due =
            awaited.source.due() <= Some(now.time) && timeline.witness_shortfall().is_none();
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
    let (draw, due) = next_draw(timeline)?;
    let term = timeline.cycles.last()?.next_term();
    (due <= now.time).then_some(Step::Draw { draw, term, due })
}

/// The next draw by the schedule, and when it falls due. The daemon cannot know when an authority's
/// codes are all enrolled, nor without `open_for` when the replies are in.
fn next_draw(timeline: &Timeline) -> Option<(Draw, Time)> {
    let due = timeline.next_term_times()?.due;

    match &timeline.settings.volunteers {
        None => Some((Draw::Term, due)),
        Some(_) if timeline.current_recruitment().is_some() => {
            Some((Draw::Ticket, timeline.closes_unasked_at()?))
        }
        Some(rules) => (!rules.is_drawn_elsewhere()).then_some((Draw::FirstLetters, due)),
    }
}

fn take_step(hosted: &Hosted, step: Step) -> Result<()> {
    match step {
        Step::CatchUp => if_still_due(hosted, step, |turn| turn.catch_up()),
        Step::Fetch { round } => {
            // The fetch comes before the turn, so that a silent relay holds up nobody.
            let signature = hosted.shared.beacon.fetch(round)?;
            if_still_due(hosted, step, |turn| turn.resolve(Outcome::Drand(signature)))
        }
        Step::Draw { draw, term, due } => {
            // Whoever resumed has overruled the beacon for what was due by then.
            if !hosted.was_resumed_since(due) {
                hosted.compare_with_beacon();
            }

            // Witnesses too are asked before the turn, so that a silent one holds up nobody.
            let settings = hosted.stored.timeline().settings.clone();
            if settings.entropy == Entropy::Drand {
                hosted.reach_quorum(&settings.witnesses, true)?;
            }

            // Only a person can agree that the shares give way.
            let choice = &RandomnessChoice::default();
            if_still_due(hosted, step, |turn| match draw {
                Draw::Term => turn.announce(term, choice),
                Draw::FirstLetters => turn.mail(term, 1, None, choice),
                Draw::Ticket => turn.close_pool(term, false, choice),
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
