//! The tasks that send checkpoints to the witnesses, and that log their cosignatures. They are two,
//! because only the second has to wait for the turn.

use std::sync::Arc;

use super::clock_trust::HOUR;
use super::hosted::Hosted;
use super::turn::Turn;
use super::work::blocking;
use crate::error::Result;

/// It looks once a tick, so a burst of changes is sent as one checkpoint.
pub async fn keep_sending_checkpoints(hosted: Arc<Hosted>) {
    each_tick(hosted, "cannot send a checkpoint", send).await;
}

pub async fn keep_logging_cosignatures(hosted: Arc<Hosted>, actor: &'static str) {
    let work = move |hosted: &Hosted| log(hosted, actor);
    each_tick(hosted, "cannot log cosignatures", work).await;
}

async fn each_tick(
    hosted: Arc<Hosted>,
    failure: &'static str,
    work: impl Fn(&Hosted) -> Result<()> + Copy + Send + 'static,
) {
    while !hosted.is_halted() {
        if !hosted.stored.timeline().settings.witnesses.is_unset() {
            let worker = hosted.clone();
            if let Err(error) = blocking(move || work(&worker)).await {
                let cause = error.cause();
                tracing::warn!(assembly = hosted.name(), cause, "{failure}");
            }
        }
        tokio::time::sleep(hosted.shared.clock.tick()).await;
    }
}

fn send(hosted: &Hosted) -> Result<()> {
    let timeline = hosted.stored.timeline();

    for witness in hosted.contacts.due(&timeline) {
        let offer = hosted.offer(timeline.clone())?;
        hosted.contacts.send(witness, &offer);
    }
    Ok(())
}

fn log(hosted: &Hosted, actor: &str) -> Result<()> {
    let timeline = hosted.stored.timeline();

    // A clock that is in doubt must not carry the log's date any further.
    let now = hosted.shared.clock.read();
    let would_misdate =
        hosted.doubts_clock(&timeline, now) && now.time.seconds_since(timeline.time()) > HOUR;

    if would_misdate || hosted.unlogged_cosignatures(&timeline).is_empty() {
        return Ok(());
    }
    Turn::take(hosted, actor, |turn| turn.log_cosignatures())
}
