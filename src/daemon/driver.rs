//! What the daemon does unasked: keeps the schedule, fetches awaited rounds, finishes interrupted steps, and keeps the
//! report fresh.

use std::sync::Arc;

use super::hosted::{DAEMON, Hosted};
use super::work::{blocking, heavy};
use crate::api::proto::RandomnessChoice;
use crate::assembly::settings::Entropy;
use crate::assembly::timeline::{Awaited, Stage, Timeline};
use crate::error::Result;
use crate::ledger::{Outcome, Source};
use crate::store::locked;

/// After failures the pause doubles, up to this many ticks.
const LONGEST_PAUSE: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    CatchUp,
    Fetch { round: u64 },
    Announce { term: u32 },
}

pub fn start(hosted: &Arc<Hosted>) {
    tokio::spawn(until_stopped(hosted.clone(), drive(hosted.clone())));
    tokio::spawn(until_stopped(
        hosted.clone(),
        keep_report_fresh(hosted.clone()),
    ));
}

pub async fn until_stopped(hosted: Arc<Hosted>, task: impl Future<Output = ()>) {
    let mut stopping = hosted.around.stopping.subscribe();
    tokio::select! {
        () = task => {}
        _ = stopping.wait_for(|&stopping| stopping) => {}
    }
}

fn due_step(timeline: &Timeline, now: i64) -> Option<Step> {
    let term_is_due = || {
        timeline
            .upcoming(0)
            .is_some_and(|(times, _)| times.due <= now)
    };
    match &timeline.awaited {
        Some(Awaited {
            source: Source::Local,
            ..
        }) => Some(Step::CatchUp),
        Some(Awaited {
            source: source @ Source::Drand { round },
            ..
        }) if source.due() <= Some(now) => Some(Step::Fetch { round: *round }),
        None if timeline.owes_secret() => Some(Step::CatchUp),
        // Only a person can describe a ceremony.
        None if timeline.stage() == Stage::Running
            && timeline.settings.entropy != Entropy::Ceremony
            && term_is_due() =>
        {
            Some(Step::Announce {
                term: timeline.cycles.last()?.released + 1,
            })
        }
        _ => None,
    }
}

async fn drive(hosted: Arc<Hosted>) {
    let mut pause = 1;
    while hosted.stored.halted().is_none() {
        let timeline = hosted.stored.timeline();
        if let Some(step) = due_step(&timeline, hosted.now()) {
            let worker = hosted.clone();
            let Err(error) = blocking(move || heavy(|| take(&worker, step))).await else {
                pause = 1;
                continue;
            };
            tracing::warn!(
                assembly = hosted.name(),
                cause = error.cause(),
                "a due step failed, and will be tried again"
            );
            *locked(&hosted.setback) = Some((timeline.tree.size(), error));
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
        let mut changed = hosted.changed.subscribe();
        // Any change may have removed the obstacle.
        drop(tokio::time::timeout(hosted.around.clock.tick() * pause, changed.changed()).await);
    }
}

fn take(hosted: &Hosted, step: Step) -> Result<()> {
    // Outside the turn, so that a silent relay holds up nobody.
    let signature = if let Step::Fetch { round } = step {
        hosted.around.beacon.fetch(round)?
    } else {
        String::new()
    };
    hosted.change(DAEMON, |turn| match step {
        // A caller got there first.
        _ if due_step(&turn.timeline(), turn.act().time) != Some(step) => Ok(()),
        Step::CatchUp => turn.catch_up(),
        Step::Fetch { .. } => turn.resolve(Outcome::Drand(signature)),
        Step::Announce { term } => turn.announce(term, &RandomnessChoice::default()),
    })
}

async fn keep_report_fresh(hosted: Arc<Hosted>) {
    let mut changed = hosted.changed.subscribe();
    loop {
        let worker = hosted.clone();
        if let Err(error) = blocking(move || worker.report(0, false)).await {
            tracing::warn!(
                assembly = hosted.name(),
                code = error.code(),
                "cannot measure the panels"
            );
        }
        if changed.changed().await.is_err() {
            return;
        }
    }
}
