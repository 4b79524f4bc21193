//! Erases, unasked and in batches, what has outlived its retention period.

use std::ops::Range;
use std::sync::Arc;

use super::hosted::Hosted;
use super::turn::Turn;
use super::work::blocking;
use crate::api::proto::RetentionStatus;
use crate::assembly::event::Event;
use crate::assembly::expiry::PeriodStarts;
use crate::assembly::timeline::{Logged, Timeline};
use crate::error::Result;
use crate::numbering::Time;

/// The actor that the log names for a batch. No token can have this name.
const ACTOR: &str = "daemon";

/// A batch copies the whole database, so there is at most one in this time.
const SECONDS_BETWEEN_BATCHES: i64 = 24 * 3_600;

/// Finding what is due takes a pass over the register.
const SECONDS_BETWEEN_LOOKS: u64 = 3_600;

/// Runs until the assembly halts, is deleted, or the daemon stops.
pub async fn keep_periods(hosted: Arc<Hosted>) {
    let mut last_look: Option<Time> = None;
    let mut pause = KnownPause::default();

    while !hosted.is_halted() {
        let now = hosted.now();
        let has_rested =
            last_look.is_none_or(|last| last.0.abs_diff(now.0) >= SECONDS_BETWEEN_LOOKS);

        if has_rested && may_erase_unasked(&hosted, now, &mut pause) {
            last_look = Some(now);
            let worker = hosted.clone();
            if let Err(error) = blocking(move || erase_batch(&worker, now)).await {
                tracing::warn!(
                    assembly = hosted.name(),
                    cause = error.cause(),
                    "cannot erase what is due"
                );
            }
        }
        tokio::time::sleep(hosted.shared.clock.tick()).await;
    }
}

/// Finding the earliest batch takes a pass over the log, which is too much for every tick.
#[derive(Default)]
struct KnownPause {
    log_size: u64,
    /// From when it was worked out. While the log stays, a later clock never brings its end forward.
    times: Option<Range<Time>>,
}

impl KnownPause {
    fn lasts(&mut self, timeline: &Timeline, now: Time) -> bool {
        let log_size = timeline.tree.size();
        if log_size != self.log_size || !self.includes(now) {
            let times = earliest_batch(timeline, now).map(|earliest| now..earliest);
            *self = Self { log_size, times };
        }
        self.includes(now)
    }

    fn includes(&self, time: Time) -> bool {
        self.times
            .as_ref()
            .is_some_and(|times| times.contains(&time))
    }
}

/// Every condition for an unasked erasure. It is asked before each look, and again within the turn.
fn may_erase_unasked(hosted: &Hosted, now: Time, pause: &mut KnownPause) -> bool {
    let timeline = hosted.stored.timeline();
    timeline.settings.has_retention()
        && timeline.may_move_people(now).is_ok()
        && hosted.hold().is_none()
        && !pause.lasts(&timeline, now)
}

/// `now` is the clock's time. The log's may be ahead, which would erase early.
fn erase_batch(hosted: &Hosted, now: Time) -> Result<()> {
    // Most looks find nothing, and need not make anybody wait for a turn.
    let state = hosted.stored.state();
    let retention = &state.timeline.settings.retention;
    if state.expiry(retention, now).is_empty() {
        return Ok(());
    }
    drop(state);

    // Whoever resumed has overruled the beacon for this batch.
    if !hosted.was_resumed_since(now.plus_seconds(-SECONDS_BETWEEN_BATCHES)) {
        hosted.compare_with_beacon();
    }

    Turn::take(hosted, ACTOR, |turn| {
        let now = hosted.now();
        if may_erase_unasked(hosted, now, &mut KnownPause::default()) {
            turn.writer.erase_expired(&turn.act(), now)?;
        }
        Ok(())
    })
}

/// A day after the last batch, and after the periods last changed, so that a mistaken period can be
/// seen and taken back. Nothing if no period is set.
pub fn earliest_batch(timeline: &Timeline, now: Time) -> Option<Time> {
    if !timeline.settings.has_retention() {
        return None;
    }

    let mut latest = 0;
    let mut periods = None;
    for logged in &timeline.log {
        let mut starts_a_pause = is_batch(logged);
        if let Event::Created { settings, .. } | Event::Configured { settings, .. } =
            &logged.entry.event
        {
            starts_a_pause = periods.replace(&settings.retention) != Some(&settings.retention);
        }
        if starts_a_pause {
            latest = logged.entry.index;
        }
    }
    let pause_began = PeriodStarts::new(timeline, now).of_entry(latest);
    Some(pause_began.plus_seconds(SECONDS_BETWEEN_BATCHES))
}

fn is_batch(logged: &Logged) -> bool {
    logged.entry.actor == ACTOR && matches!(logged.entry.event, Event::Enrolled(_))
}

/// What the public log says of erasures.
pub fn status(timeline: &Timeline) -> RetentionStatus {
    let mut status = RetentionStatus::default();

    for logged in &timeline.log {
        if let Event::Enrolled(turnover) = &logged.entry.event {
            status.erased_rows += turnover.erased;
            status.erased_versions += turnover.erased_versions;
            status.erased_details += turnover.forgotten;
        }
        if is_batch(logged) {
            status.last_batch_time = timeline.date_of(logged.entry.index).map(|time| time.0);
        }
    }
    status
}
