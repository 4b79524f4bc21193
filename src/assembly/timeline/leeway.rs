//! The choices that a clerk has after a term is drawn: the bounds on them, and how far they went.
//!
//! `notices` says when they went too far. `docs/steering.md` gives the reasons.

mod fields;
mod notices;
mod tenures;

pub use notices::LeewayNotice;
use tenures::Service;
pub use tenures::ShortTenures;

use super::{ReleasedTerm, Timeline, ensure};
use crate::assembly::counts::{Headcount, SeatCounts};
use crate::assembly::invitations::Invitations;
use crate::assembly::retention::Period;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::error::invitations::WaveRefusal;
use crate::numbering::{TermId, Time};

const DAY: i64 = 86_400;

/// No letter comes back by post in less, whatever the settings allow.
const SHORTEST_FAIR_DAYS: u32 = 5;

/// By then most answers are in, however long the assembly used to wait.
const ALWAYS_FAIR_DAYS: u32 = 10;

/// What the public log shows of the way in which one term's seats were filled.
#[derive(Clone)]
pub struct Leeway {
    /// As the settings had them when the term was released. Later ones cannot loosen them.
    pub bounds: Invitations,
    /// In the register, when the term was announced.
    people: u64,
    last_wave: Wave,
    /// In seconds, for how long the first wave was open.
    first_period: Option<i64>,
    /// What was a fair period for its waves.
    fair_days: u32,
    in_haste: InHaste,
    /// Those whom its call lists have gone past, for silence or refusal.
    passed_over: u32,
    /// Its entries lack that count, so every letter stands in for somebody passed over.
    is_estimate: bool,
    /// Who was left of the term's register, at each step that found it changed.
    left: Vec<Headcount>,
    was_emptied_afterwards: bool,
}

/// Of the waves that closed before a fair period was over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct InHaste {
    pub silent: u32,
    pub passed_over: u32,
    /// An entry lacked the counts, so at least so many were silent, and at most so many passed over.
    pub is_estimate: bool,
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
            in_haste: InHaste::default(),
            passed_over: 0,
            is_estimate: false,
            left: Vec::new(),
            was_emptied_afterwards: false,
        }
    }

    pub(super) fn count_replies(&mut self, replies: u32) {
        self.last_wave.replies = self.last_wave.replies.saturating_add(replies);
    }

    pub(super) fn take_counts(&mut self, counts: Option<SeatCounts>) {
        if let Some(counts) = counts {
            self.passed_over = counts.passed_over;
            self.is_estimate = false;
            self.left.extend(counts.left);
        }
    }

    fn close_wave(&mut self, counts: Option<SeatCounts>, open_for: i64) {
        self.first_period.get_or_insert(open_for);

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
            let in_haste = &mut self.in_haste;
            in_haste.silent = in_haste.silent.saturating_add(silent);
            in_haste.passed_over = in_haste.passed_over.saturating_add(newly);
            in_haste.is_estimate |= counts.is_none();
        }
        self.passed_over = passed_over;
        self.is_estimate = counts.is_none();
        self.take_counts(counts);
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

    /// Old logs may hold such a wave, so it is only the daemon that refuses it.
    pub fn must_not_empty_past_panel(&self, id: TermId) -> Result<()> {
        let position = self.position(id)?;
        let is_over = self.service(position, self.time()) == Service::Over;
        ensure(
            self.terms[position].waves > 0 || !is_over,
            WaveRefusal::PanelHasServed(id),
        )
    }

    /// The term whose members take over from those at `position`, once it is released.
    pub(super) fn successor_of(&self, position: usize) -> Option<&ReleasedTerm> {
        let serves = self.terms[position].serves.to_usize();
        self.terms.get(position + serves)
    }

    /// The entry with this log index and time is about to open a wave.
    pub(super) fn note_wave(&mut self, position: usize, entry: u64, time: Time, letters: u32) {
        let term = &self.terms[position];
        let empties_panel = term.waves == 0 && self.service(position, time) != Service::ToCome;

        let before = self.terms[..position].last().map(|term| &term.leeway);
        let fair_days = fair_days(
            before.and_then(|before| before.first_period),
            before.and_then(|before| before.bounds.period()),
            term.leeway.bounds.period(),
        );

        let leeway = &mut self.terms[position].leeway;
        leeway.was_emptied_afterwards |= empties_panel;
        leeway.fair_days = fair_days;
        leeway.last_wave = Wave {
            entry,
            letters,
            replies: 0,
        };
    }

    pub(super) fn note_closing(&mut self, position: usize, time: Time, counts: Option<SeatCounts>) {
        let opened = self.date_of(self.terms[position].leeway.last_wave.entry);
        let open_for = opened.map_or(i64::MAX, |opened| time.seconds_since(opened));
        self.terms[position].leeway.close_wave(counts, open_for);
    }
}

/// An assembly may always wait a week for answers, but not a fortnight in one term and a week in the
/// next, unless the settings of both said a week. The term before `waited` for so many seconds.
fn fair_days(waited: Option<i64>, set_before: Option<Period>, set_now: Option<Period>) -> u32 {
    let days = |seconds: i64| u32::try_from(seconds / DAY).unwrap_or(0);
    let in_days = |period: Period| days(period.after(Time(0)).0);

    let two_thirds = days(waited.unwrap_or(0)).saturating_mul(2) / 3;
    let by_habit = two_thirds.clamp(SHORTEST_FAIR_DAYS, ALWAYS_FAIR_DAYS);
    let kept = (set_now.map(in_days))
        .filter(|&now| now >= SHORTEST_FAIR_DAYS && set_before.map(in_days) == Some(now));
    kept.map_or(by_habit, |kept| kept.min(by_habit))
}
