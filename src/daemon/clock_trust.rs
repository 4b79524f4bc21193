//! Whether to believe the clock, going by what it has said before and by the beacon.

use std::sync::Mutex;

use super::clock::Reading;
use crate::numbering::Time;
use crate::store::{ClockNote, StoredAssembly};

pub const HOUR: i64 = 3_600;
const DAY: i64 = 24 * HOUR;

/// How far the clock may move at once. That covers a wrong time zone, and a night's suspension.
const LONGEST_JUMP: i64 = DAY;

/// A longer outage cannot be told from a clock that was set ahead meanwhile.
const LONGEST_OUTAGE: i64 = 7 * DAY;

/// Data format 1 has no note of the time, only the log's last date, and a log can be quiet for a
/// year.
const LONGEST_SILENCE: i64 = 400 * DAY;

/// How far the clock may be from the beacon's latest round.
const BEACON_SLACK: i64 = HOUR;

/// What one assembly knows of the clock.
pub struct ClockWatch {
    pub trust: Mutex<ClockTrust>,
    /// The note on disk. The lock is held while it is written, so that writes keep their order.
    pub stored_note: Mutex<Option<ClockNote>>,
}

impl ClockWatch {
    pub fn new(stored: &StoredAssembly, now: Reading) -> Self {
        let note = stored.read_clock_note();
        let last_entry = stored.timeline().time();
        let mut trust = ClockTrust::at_start(note, last_entry, now);
        if note.is_none() && stored.is_just_upgraded {
            trust.slack_ahead = LONGEST_SILENCE;
        }

        Self {
            trust: Mutex::new(trust),
            stored_note: Mutex::new(note),
        }
    }
}

#[derive(Clone, Copy)]
pub struct ClockTrust {
    /// The last reading that was believed.
    trusted: Reading,
    /// How far ahead of that the clock may be. It is wide only until the first reading is believed.
    slack_ahead: i64,
    /// The beacon's time, kept only while the clock disagrees with it.
    beacon: Option<Reading>,
    /// When a person last let the daemon go on.
    pub resumed: Option<Time>,
}

/// What the time should be, if not what the clock says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Jumped { expected: Time },
    Beacon { expected: Time },
}

impl ClockTrust {
    pub fn at_start(note: Option<ClockNote>, last_entry: Time, now: Reading) -> Self {
        let slack_ahead = match note {
            Some(note) if note.in_doubt => LONGEST_JUMP,
            Some(_) | None => LONGEST_OUTAGE,
        };
        let time = note.map_or(last_entry, |note| note.trusted);

        Self {
            trusted: Reading { time, ..now },
            slack_ahead,
            beacon: None,
            resumed: note.and_then(|note| note.resumed),
        }
    }

    /// Believes the reading, or says why not. A clock that is set right again is believed again.
    pub fn judge(&mut self, now: Reading) -> Option<Doubt> {
        if let Some(beacon) = self.beacon {
            let expected = beacon.carried_to(now);
            if now.time.seconds_since(expected).abs() > BEACON_SLACK {
                return Some(Doubt::Beacon { expected });
            }
            self.believe(now);
        }

        let expected = self.trusted.carried_to(now);
        let ahead = now.time.seconds_since(expected);
        if !(-LONGEST_JUMP..=self.slack_ahead).contains(&ahead) {
            return Some(Doubt::Jumped { expected });
        }

        self.believe(now);
        None
    }

    pub fn believe(&mut self, now: Reading) {
        self.trusted = now;
        self.slack_ahead = LONGEST_JUMP;
        self.beacon = None;
    }

    /// The beacon's word counts above the clock's past, whether it agrees with the clock or not.
    pub fn hear_beacon(&mut self, time: Time, now: Reading) {
        self.beacon = Some(Reading { time, ..now });
    }

    /// What the next start needs to know.
    pub fn note(&mut self, now: Reading) -> ClockNote {
        let in_doubt = self.judge(now).is_some();
        ClockNote {
            trusted: self.trusted.carried_to(now),
            in_doubt,
            resumed: self.resumed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: i64 = 1_800_000_000;

    /// The clock says `days` after the start, when `running` days have really passed.
    fn reading(days: i64, running: i64) -> Reading {
        Reading {
            time: Time(START + days * DAY),
            stopwatch_seconds: running * DAY,
        }
    }

    fn running() -> ClockTrust {
        let mut trust = ClockTrust::at_start(None, Time(START), reading(0, 0));
        assert_eq!(trust.judge(reading(0, 0)), None);
        trust
    }

    fn is_doubted_after_restart(note: ClockNote, days: i64) -> bool {
        let now = reading(days, 0);
        let mut trust = ClockTrust::at_start(Some(note), Time(START), now);
        trust.judge(now).is_some()
    }

    #[test]
    fn time_that_really_passes_is_believed_and_a_jump_either_way_is_not() {
        let mut trust = running();
        assert_eq!(trust.judge(reading(900, 900)), None);

        let expected = reading(901, 901).time;
        for days in [903, 899] {
            let doubt = trust.judge(reading(days, 901));
            assert_eq!(doubt, Some(Doubt::Jumped { expected }));
        }
        assert_eq!(trust.judge(reading(930, 930)), None, "it is right again");
    }

    #[test]
    fn an_outage_of_a_week_is_believed_and_a_longer_one_is_not() {
        let note = running().note(reading(0, 0));

        assert!(!is_doubted_after_restart(note, 7));
        assert!(is_doubted_after_restart(note, 8));
    }

    #[test]
    fn a_restart_does_not_end_a_doubt() {
        let note = running().note(reading(3, 0));

        assert!(is_doubted_after_restart(note, 3));
        assert!(!is_doubted_after_restart(note, 0));
    }

    #[test]
    fn the_beacon_overrules_the_clocks_past_both_ways() {
        let mut trust = running();
        let after_a_jump = reading(500, 0);
        trust.hear_beacon(after_a_jump.time, after_a_jump);
        assert_eq!(trust.judge(after_a_jump), None);

        let expected = after_a_jump.time.plus_seconds(-2 * HOUR);
        trust.hear_beacon(expected, after_a_jump);
        assert_eq!(trust.judge(after_a_jump), Some(Doubt::Beacon { expected }));
    }
}
