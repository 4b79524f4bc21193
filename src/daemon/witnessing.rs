//! The task that keeps the witnesses up to date, and logs their cosignatures.

use std::sync::Arc;

use super::clock_trust::HOUR;
use super::hosted::Hosted;
use super::turn::Turn;
use super::work::blocking;
use crate::error::Result;

/// It looks once a tick, so a burst of changes is sent as one checkpoint.
pub async fn keep_witnesses_current(hosted: Arc<Hosted>, actor: &'static str) {
    while !hosted.is_halted() {
        if !hosted.stored.timeline().settings.witnesses.is_unset() {
            let worker = hosted.clone();
            if let Err(error) = blocking(move || attend(&worker, actor)).await {
                let cause = error.cause();
                tracing::warn!(assembly = hosted.name(), cause, "cannot log cosignatures");
            }
        }
        tokio::time::sleep(hosted.shared.clock.tick()).await;
    }
}

fn attend(hosted: &Hosted, actor: &str) -> Result<()> {
    let timeline = hosted.stored.timeline();

    // A clock that is in doubt must not carry the log's date any further.
    let now = hosted.shared.clock.read();
    let would_misdate =
        hosted.doubts_clock(&timeline, now) && now.time.seconds_since(timeline.time()) > HOUR;
    if !would_misdate && !hosted.unlogged_cosignatures(&timeline).is_empty() {
        Turn::take(hosted, actor, |turn| turn.log_cosignatures())?;
    }

    let timeline = hosted.stored.timeline();
    for witness in hosted.contacts.due(&timeline) {
        let offer = hosted.offer(timeline.clone())?;
        hosted.contacts.send(witness, &offer);
    }
    Ok(())
}
