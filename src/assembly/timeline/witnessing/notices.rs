//! Where a log falls short of the witnesses that it names itself.

use std::collections::BTreeMap;

use super::record::{Draw, DrawEnd, Sighting};
use super::timing::{Timing, first_sightings, quorum_time};
use crate::assembly::event::{Event, Randomness};
use crate::assembly::timeline::Timeline;
use crate::convert::Convert;
use crate::error::witness::Shortfall;
use crate::numbering::{CycleNumber, TermId, WaveNumber};
use crate::steps::{Decision, LocalTime};

/// Clocks that differ by no more than this agree.
const CLOCK_SLACK_SECONDS: i64 = 3_600;

/// A witness may be down for so long at a wave's opening, however short the wave.
const WAVE_SLACK_SECONDS: i64 = 86_400;

#[derive(Clone, Debug, PartialEq)]
pub enum WitnessNotice {
    /// Too few of the witnesses that its own settings name cosigned it before its value.
    DrawUnwitnessed {
        /// Of the entry that named the value.
        index: u64,
        cycle: CycleNumber,
        decides: Decision,
        shortfall: Shortfall,
    },
    QuorumLowered {
        time: LocalTime,
        before: u32,
        after: u32,
    },
    /// New settings can do without all the witnesses of the draw before.
    Replaced { time: LocalTime },
    /// The furthest that the log was ahead of a witness's clock, or if negative behind it.
    ClockDiffers {
        witness: String,
        entry: u64,
        seconds: i64,
    },
    /// Witnesses saw a wave open for less than half as long as the log says.
    WaveShorter {
        term: TermId,
        wave: WaveNumber,
        logged_seconds: i64,
        seen_seconds: i64,
    },
}

impl Timeline {
    pub fn witness_notices(&self) -> Vec<WitnessNotice> {
        let sightings = self.sightings();
        let draws = self.draws();
        let unwitnessed = draws
            .iter()
            .filter_map(|draw| unwitnessed(draw, &sightings));

        let mut notices = self.weakenings();
        notices.extend(unwitnessed);
        notices.extend(self.shorter_waves(&sightings, 1));
        notices.extend(clock_notices(self, &sightings));
        notices
    }

    /// Newcomers are counted since the last draw, so that small steps hide nothing.
    fn weakenings(&self) -> Vec<WitnessNotice> {
        let mut notices = Vec::new();
        let mut previous = &self.settings.witnesses;
        let mut at_last_draw = None;

        for (logged, settings) in self.entries_under_settings() {
            let new = &settings.witnesses;
            let time = || self.local(logged.entry.time);

            if let Some(former) = at_last_draw.filter(|_| new != previous) {
                if new.quorum < previous.quorum {
                    notices.push(WitnessNotice::QuorumLowered {
                        time: time(),
                        before: previous.quorum,
                        after: new.quorum,
                    });
                }
                if new.can_do_without(former) {
                    notices.push(WitnessNotice::Replaced { time: time() });
                }
            }

            previous = new;
            if let Some(Randomness::Named(_)) = logged.entry.event.randomness() {
                at_last_draw = Some(new);
            }
        }
        notices
    }

    /// A cosignature shows only that an entry existed by then. So a wave whose opening was dated
    /// back looks like one that opened while every witness was down.
    pub fn shorter_waves(&self, sightings: &[Sighting], quorum: u32) -> Vec<WitnessNotice> {
        let first_seen = |sightings: &[Sighting], index| {
            quorum_time(first_sightings(sightings, index).into_values(), quorum)
        };
        let mut openings = BTreeMap::new();
        let mut notices = Vec::new();

        for (logged, settings) in self.entries_under_settings() {
            let entry = &logged.entry;
            if let Event::Invited { cycle, term, .. } = entry.event {
                // A witness that came later saw the opening and the closing at once.
                let mut of_the_time = logged_after(sightings, entry.index).to_vec();
                of_the_time.retain(|one| settings.witnesses.has_name(one.cosignature.name()));

                let seen = first_seen(&of_the_time, entry.index);
                openings.insert((cycle, term), seen.map(|seen| (entry.time, seen)));
            }

            if let Event::Closed {
                cycle, term, wave, ..
            } = entry.event
                && let Some(&Some((opened, seen_opened))) = openings.get(&(cycle, term))
                && let Some(seen_closed) = first_seen(sightings, entry.index)
            {
                let logged_seconds = entry.time.seconds_since(opened);
                let seen_seconds = seen_closed.seconds_since(seen_opened).max(0);
                let unseen_seconds = logged_seconds.saturating_sub(seen_seconds);

                if unseen_seconds > seen_seconds.max(WAVE_SLACK_SECONDS) {
                    notices.push(WitnessNotice::WaveShorter {
                        term: TermId { cycle, term },
                        wave,
                        logged_seconds,
                        seen_seconds,
                    });
                }
            }
        }
        notices
    }
}

/// It goes by the settings under which the value was named, so no later change excuses a draw.
fn unwitnessed(draw: &Draw, sightings: &[Sighting]) -> Option<WitnessNotice> {
    let DrawEnd::Drawn(outcome_index) = draw.end else {
        return None;
    };

    let before_outcome = logged_after(sightings, draw.index)
        .iter()
        .take_while(|one| one.index < outcome_index)
        .filter(|one| draw.witnesses.has_key(one.key));
    let quorum = draw.witnesses.quorum;
    let standing = draw.standing(&Vec::from_iter(before_outcome.copied()), quorum);

    let falls_short = matches!(standing.timing, Timing::Late(_) | Timing::NoQuorum);
    (quorum > 0 && falls_short).then_some(WitnessNotice::DrawUnwitnessed {
        index: draw.index,
        cycle: draw.cycle,
        decides: draw.decides,
        shortfall: Shortfall {
            cosigned: standing.in_time,
            quorum,
        },
    })
}

fn logged_after<'a, 'b>(sightings: &'a [Sighting<'b>], index: u64) -> &'a [Sighting<'b>] {
    &sightings[sightings.partition_point(|one| one.index <= index)..]
}

/// A cosignature was made after the entries that it covers, and before the one that holds it. So
/// no outage or delay can set these off. There is one notice for each witness and direction.
pub fn clock_notices(timeline: &Timeline, sightings: &[Sighting]) -> Vec<WitnessNotice> {
    let mut furthest = BTreeMap::new();

    for sighting in sightings {
        let seen = sighting.cosignature.time;
        let last_covered = sighting.size.saturating_sub(1);

        for (entry, is_covered) in [(last_covered, true), (sighting.index, false)] {
            let Some(logged) = timeline.log.get(entry.to_usize()) else {
                continue;
            };
            let lead = logged.entry.time.seconds_since(seen);
            let gap = if is_covered {
                lead
            } else {
                lead.saturating_neg()
            };

            if gap > CLOCK_SLACK_SECONDS {
                let witness = sighting.cosignature.name();
                let worst = furthest.entry((witness, is_covered)).or_default();
                *worst = (gap, entry, lead).max(*worst);
            }
        }
    }

    let notices = furthest.into_iter();
    notices
        .map(
            |((witness, _), (_, entry, seconds))| WitnessNotice::ClockDiffers {
                witness: witness.to_owned(),
                entry,
                seconds,
            },
        )
        .collect()
}
