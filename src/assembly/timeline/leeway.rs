//! The choices that a clerk has after a term is drawn: the bounds on them, and how far they went.
//!
//! `notices` says when they went too far. `docs/steering.md` gives the reasons.

mod fields;
mod notices;
mod tenures;

pub use notices::LeewayNotice;
pub use tenures::ShortTenures;

use super::{ReleasedTerm, Timeline, ensure};
use crate::assembly::counts::{Headcount, SeatCounts};
use crate::assembly::event::Event;
use crate::assembly::invitations::Invitations;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::error::invitations::WaveRefusal;
use crate::ledger::Entry;
use crate::numbering::{TermId, Time};

const DAY: i64 = 86_400;

/// No letter comes back by post in less, whatever the settings allow.
const SHORTEST_FAIR_DAYS: u32 = 5;

/// By then most answers are in, however long the assembly used to wait.
const ALWAYS_FAIR_DAYS: u32 = 10;

/// Terms that follow each other more closely were drawn together, and not one after the other.
const DRAWN_TOGETHER: i64 = 7 * DAY;

/// What the public log shows of the way in which one term's seats were filled.
#[derive(Clone)]
pub struct Leeway {
    /// As the settings had them when the term was released. Later ones cannot loosen them.
    pub bounds: Invitations,
    /// In the register, when the term was released.
    people: u64,
    last_wave: Wave,
    /// In seconds, for how long the first wave was open.
    first_period: Option<i64>,
    /// What was a fair period for its waves.
    fair_days: u32,
    /// In waves that closed before a fair period was over.
    silent_in_haste: u32,
    passed_over_in_haste: u32,
    passed_over: u32,
    /// Who was left of the term's register, at each step that found it changed.
    left: Vec<Headcount>,
    was_emptied_afterwards: bool,
}

#[derive(Clone, Copy, Default)]
struct Wave {
    /// The log index of the entry that opened it.
    entry: u64,
    letters: u32,
    replies: u32,
}

impl Leeway {
    pub(super) fn new(bounds: Invitations, people: u64) -> Self {
        Self {
            bounds,
            people,
            last_wave: Wave::default(),
            first_period: None,
            fair_days: SHORTEST_FAIR_DAYS,
            silent_in_haste: 0,
            passed_over_in_haste: 0,
            passed_over: 0,
            left: Vec::new(),
            was_emptied_afterwards: false,
        }
    }

    fn close_wave(&mut self, counts: Option<SeatCounts>, open_for: i64) {
        self.first_period.get_or_insert(open_for);

        // Where an entry lacks the counts, the most that they could be stands in for them.
        let Wave {
            letters, replies, ..
        } = self.last_wave;
        let (silent, passed_over) = match counts {
            Some(counts) => (counts.silent, counts.passed_over),
            None => (
                letters.saturating_sub(replies),
                self.passed_over.saturating_add(letters),
            ),
        };

        if open_for < DAY * i64::from(self.fair_days) {
            let newly = passed_over.saturating_sub(self.passed_over);
            self.silent_in_haste = self.silent_in_haste.saturating_add(silent);
            self.passed_over_in_haste = self.passed_over_in_haste.saturating_add(newly);
        }
        self.passed_over = passed_over;
    }
}

impl ReleasedTerm {
    pub fn may_send(&self, per_seat: u32) -> Result<()> {
        match self.leeway.bounds.largest_wave {
            Some(largest) if per_seat > largest => {
                Err(WaveRefusal::TooLarge { per_seat, largest }.into())
            }
            Some(_) | None => Ok(()),
        }
    }
}

impl Timeline {
    /// The end of the open wave's reply period, if the term has one.
    pub fn replies_due(&self, term: &ReleasedTerm) -> Option<Time> {
        term.open_wave?;
        let opened = self.date_of(term.leeway.last_wave.entry)?;
        Some(term.leeway.bounds.period()?.after(opened))
    }

    pub(super) fn check_reply_period(
        &self,
        term: &ReleasedTerm,
        counts: Option<SeatCounts>,
        time: Time,
    ) -> Result<()> {
        let Some(until) = self.replies_due(term).filter(|&until| time < until) else {
            return Ok(());
        };

        let silent = counts.ok_or(Malformed::CountsMissing)?.silent;
        let refusal = WaveRefusal::StaysOpen {
            term: term.id.term,
            until: self.local(until),
            silent,
        };
        ensure(silent == 0, refusal)
    }

    /// Old logs may hold such a wave, so it is only the daemon that refuses it. Without a schedule,
    /// terms of one cycle that were drawn together may still be waiting for their turn.
    pub fn must_not_empty_past_panel(&self, id: TermId) -> Result<()> {
        let position = self.position(id)?;
        let term = &self.terms[position];
        let Some(successor) = self.successor_of(position) else {
            return Ok(());
        };

        let may_be_waiting = self.is_latest_cycle(id.cycle)
            && successor.time.seconds_since(term.time) < DRAWN_TOGETHER;
        ensure(
            term.waves > 0 || term.times.is_some() || may_be_waiting,
            WaveRefusal::PanelHasServed(id),
        )
    }

    /// The term whose members take over from those at `position`, once it is released.
    pub(super) fn successor_of(&self, position: usize) -> Option<&ReleasedTerm> {
        let serves = usize::try_from(self.terms[position].serves).ok()?;
        self.terms.get(position + serves)
    }

    /// Takes in an admitted entry, before anything else has followed it.
    pub(super) fn follow_leeway(&mut self, entry: &Entry<Event>) {
        let (Some(cycle), Some(term)) = entry.event.cycle_and_term() else {
            return;
        };
        let Ok(position) = self.position(TermId { cycle, term }) else {
            return;
        };

        let term = &self.terms[position];
        let is_first_and_past =
            term.waves == 0 && term.times.is_none() && self.successor_of(position).is_some();
        let opened = self.date_of(term.leeway.last_wave.entry);
        let open_for = opened.map_or(i64::MAX, |at| entry.time.seconds_since(at));
        let period_before = (self.terms[..position].last()).and_then(|it| it.leeway.first_period);

        let leeway = &mut self.terms[position].leeway;
        if let Event::Invited { letters, .. } = entry.event {
            leeway.was_emptied_afterwards |= is_first_and_past;
            leeway.fair_days = fair_days(period_before);
            leeway.last_wave = Wave {
                entry: entry.index,
                letters,
                replies: 0,
            };
        } else if let Event::Replied { replies, .. } = entry.event {
            leeway.last_wave.replies = leeway.last_wave.replies.saturating_add(replies);
        } else if let Event::Closed { counts, .. } = entry.event {
            leeway.close_wave(counts, open_for);
        }

        if let Some(counts) = entry.event.seat_counts() {
            leeway.passed_over = counts.passed_over;
            leeway.left.extend(counts.left);
        }
    }
}

/// An assembly may always wait a week for answers, but not a fortnight in one term and a week in the
/// next. It takes the seconds for which the term before waited.
fn fair_days(period_before: Option<i64>) -> u32 {
    let two_thirds = period_before.unwrap_or(0) / DAY * 2 / 3;
    let days = u32::try_from(two_thirds).unwrap_or(0);
    days.clamp(SHORTEST_FAIR_DAYS, ALWAYS_FAIR_DAYS)
}
