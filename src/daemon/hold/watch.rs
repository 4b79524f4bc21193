//! The task that keeps an eye on the clock, whether or not anything is due.

use std::sync::Arc;

use crate::daemon::clock_trust::HOUR;
use crate::daemon::hosted::Hosted;
use crate::daemon::work::blocking;
use crate::store::{ClockNote, locked};
use crate::wording;

/// While the clock is in doubt, the beacon is asked once in this many ticks.
const TICKS_BETWEEN_ASKING: u64 = 64;

pub async fn watch_clock(hosted: Arc<Hosted>) {
    let mut was_held = false;
    let mut ticks_in_doubt = 0;

    loop {
        let hold = hosted.hold();
        if let Some(hold) = hold.as_ref().filter(|_| !was_held) {
            let cause = wording::hold(hosted.name(), hold);
            tracing::warn!(assembly = hosted.name(), cause, "held");
        }
        was_held = hold.is_some();

        let note = hosted.current_clock_note();
        let asks_beacon = note.in_doubt && ticks_in_doubt % TICKS_BETWEEN_ASKING == 0;
        ticks_in_doubt = if note.in_doubt { ticks_in_doubt + 1 } else { 0 };

        let worker = hosted.clone();
        let work = move || {
            worker.keep_clock_note();
            if asks_beacon {
                worker.compare_with_beacon();
            }
            Ok(())
        };
        drop(blocking(work).await);

        tokio::time::sleep(hosted.shared.clock.tick()).await;
    }
}

impl Hosted {
    fn current_clock_note(&self) -> ClockNote {
        let now = self.shared.clock.read();
        self.observe_clock(&self.stored.timeline(), now);
        locked(&self.clock_watch.trust).note(now)
    }

    /// Writes the note anew if it is an hour old, or if a doubt has begun or ended.
    pub(in crate::daemon) fn keep_clock_note(&self) {
        let mut stored_note = locked(&self.clock_watch.stored_note);
        let note = self.current_clock_note();

        let is_fresh = stored_note.is_some_and(|stored| {
            stored.in_doubt == note.in_doubt
                && note.trusted.seconds_since(stored.trusted).abs() < HOUR
        });
        if is_fresh {
            return;
        }

        // An old note can only make the next start more careful, so a failure waits for an hour too.
        *stored_note = Some(note);
        if let Err(error) = self.stored.write_clock_note(note) {
            let cause = error.cause();
            tracing::warn!(assembly = self.name(), cause, "cannot note the time");
        }
    }
}
