//! While time is implausible the daemon holds an assembly: it draws and erases nothing unasked,
//! until the clock is set right or a person lets it go on. What people ask for is still done,
//! unless the date would make it wrong.

mod watch;

pub use watch::watch_clock;

use super::clock::Reading;
use super::clock_trust::{Doubt, HOUR};
use super::hosted::Hosted;
use crate::assembly::settings::Entropy;
use crate::assembly::timeline::{Stage, Timeline};
use crate::error::Result;
use crate::error::clock::{ClockRefusal, Hold};
use crate::ledger::{Source, drand};
use crate::numbering::Time;
use crate::store::{ClockNote, locked};

/// A log that is no further ahead of the clock does no harm, and the clock soon catches up.
const LOG_SLACK: i64 = HOUR;

/// A trial's terms may be seconds apart, and then several are due after any pause.
const OVERDUE_SLACK: i64 = HOUR;

impl Hosted {
    pub(super) fn hold(&self) -> Option<Hold> {
        self.hold_at(&self.stored.timeline(), self.shared.clock.read())
    }

    pub(super) fn hold_at(&self, timeline: &Timeline, now: Reading) -> Option<Hold> {
        let doubt = self.observe_clock(timeline, now);
        let local_now = || timeline.local(now.time);

        if is_log_ahead(timeline, now.time) {
            return Some(Hold::LogAhead {
                logged: timeline.local(timeline.time()),
                now: local_now(),
            });
        }

        match doubt {
            Some(Doubt::Beacon { expected }) => Some(Hold::BeaconDisagrees {
                beacon: timeline.local(expected),
                now: local_now(),
            }),
            Some(Doubt::Jumped { expected }) => Some(Hold::ClockJumped {
                expected: timeline.local(expected),
                now: local_now(),
            }),
            None => self.several_terms_due(timeline, now.time),
        }
    }

    /// Takes in a reading, and says why it is not believed. Where the clock sets nothing off, it is
    /// simply believed, and nobody is troubled.
    fn observe_clock(&self, timeline: &Timeline, now: Reading) -> Option<Doubt> {
        let mut trust = locked(&self.clock_watch.trust);
        if !acts_by_the_clock(timeline) {
            trust.believe(now);
        }
        trust.judge(now)
    }

    pub(super) fn doubts_clock(&self, timeline: &Timeline, now: Reading) -> bool {
        self.observe_clock(timeline, now).is_some()
    }

    fn several_terms_due(&self, timeline: &Timeline, now: Time) -> Option<Hold> {
        if !announces_unasked(timeline) {
            return None;
        }

        let terms = timeline.terms_due(now);
        if terms < 2 || now.seconds_since(timeline.next_term_times()?.due) <= OVERDUE_SLACK {
            return None;
        }

        // One more may fall due while the daemon catches up, as it would have done anyway.
        let last_but_one = timeline.upcoming(terms - 2)?;
        (!self.was_resumed_since(last_but_one.due)).then(|| Hold::SeveralTermsDue {
            terms,
            now: timeline.local(now),
        })
    }

    /// Whether a person has let the daemon go on at or after this time. What they did under a clock
    /// that was ahead does not count.
    pub(super) fn was_resumed_since(&self, time: Time) -> bool {
        let resumed = locked(&self.clock_watch.trust).resumed;
        let latest = self.now().plus_seconds(LOG_SLACK);
        resumed.is_some_and(|resumed| time <= resumed && resumed <= latest)
    }

    /// A person vouches for the clock, and for drawing whatever is due by it.
    pub(super) fn resume(&self) -> Result<()> {
        let now = self.shared.clock.read();
        must_not_be_ahead(&self.stored.timeline(), now.time)?;

        let note = ClockNote {
            trusted: now.time,
            in_doubt: false,
            resumed: Some(now.time),
        };
        let mut stored_note = locked(&self.clock_watch.stored_note);
        self.stored.write_clock_note(note)?;
        *stored_note = Some(note);

        let mut trust = locked(&self.clock_watch.trust);
        trust.believe(now);
        trust.resumed = note.resumed;
        drop(trust);

        self.note_change();
        Ok(())
    }

    /// A person vouches for the clock alone.
    pub(super) fn believe_clock(&self) {
        locked(&self.clock_watch.trust).believe(self.shared.clock.read());
    }

    /// The latest round, if the assembly uses drand and a relay answers. It blocks meanwhile.
    pub(super) fn latest_round(&self) -> Option<u64> {
        if self.stored.timeline().settings.entropy != Entropy::Drand {
            return None;
        }
        self.shared.beacon.latest_round().ok()
    }

    /// Where no relay answers, the clock's own past is all there is to go by.
    pub(super) fn compare_with_beacon(&self) {
        if let Some(round) = self.latest_round() {
            let now = self.shared.clock.read();
            locked(&self.clock_watch.trust).hear_beacon(drand::time_of(round), now);
        }
    }
}

fn acts_by_the_clock(timeline: &Timeline) -> bool {
    let source = timeline.awaited.as_ref().map(|awaited| &awaited.source);
    keeps_schedule(timeline)
        || timeline.settings.has_retention()
        || matches!(source, Some(Source::Drand { .. }))
}

pub fn announces_unasked(timeline: &Timeline) -> bool {
    keeps_schedule(timeline) && timeline.stage() == Stage::Running
}

/// Only a person can describe a ceremony.
fn keeps_schedule(timeline: &Timeline) -> bool {
    !timeline.is_between_cycles()
        && timeline.settings.schedule.is_some()
        && timeline.settings.entropy != Entropy::Ceremony
}

pub fn is_log_ahead(timeline: &Timeline, now: Time) -> bool {
    timeline.time().seconds_since(now) > LOG_SLACK
}

pub fn must_not_be_ahead(timeline: &Timeline, now: Time) -> Result<()> {
    if !is_log_ahead(timeline, now) {
        return Ok(());
    }

    let refusal = ClockRefusal::LogAhead {
        assembly: timeline.name().to_owned(),
        logged: timeline.local(timeline.time()),
        now: timeline.local(now),
    };
    Err(refusal.into())
}
