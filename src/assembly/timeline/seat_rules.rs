//! Which invitations, replies, substitutions and corrections may come next.

use super::{ReleasedTerm, Timeline, ensure};
use crate::assembly::corrections::Correction;
use crate::assembly::counts::SeatCounts;
use crate::error::Result;
use crate::error::assembly::{Malformed, SeatsRefusal};
use crate::numbering::{TermId, Time, WaveNumber};

impl Timeline {
    /// The position of a term whose seats are about to change.
    pub fn may_change_seats(&self, term: TermId, time: Time) -> Result<usize> {
        self.may_move_people(time)?;
        self.position(term)
    }

    pub(super) fn check_wave(
        &self,
        term: TermId,
        wave: WaveNumber,
        per_seat: u32,
        time: Time,
    ) -> Result<()> {
        let term = self.term_to_change(term, time)?;
        term.must_not_be_over(time)?;
        term.may_invite()?;
        term.may_send(per_seat)?;

        ensure(
            wave == WaveNumber::after(term.waves),
            Malformed::WavesOutOfOrder,
        )
    }

    pub(super) fn check_replies(&self, term: TermId, time: Time) -> Result<()> {
        let term = self.term_to_change(term, time)?;
        ensure(term.waves > 0, Malformed::RepliesWithoutInvitation)
    }

    pub(super) fn check_closing(
        &self,
        term: TermId,
        wave: WaveNumber,
        vacant: u32,
        counts: Option<SeatCounts>,
        time: Time,
    ) -> Result<()> {
        let term = self.term_to_change(term, time)?;
        let open = term.wave_to_close()?;
        self.check_reply_period(term, counts, time)?;

        ensure(
            wave == open && vacant <= term.vacant,
            Malformed::OtherWaveClosed,
        )
    }

    pub(super) fn check_substitution(&self, term: TermId, vacant: u32, time: Time) -> Result<()> {
        let term = self.term_to_change(term, time)?;
        term.must_not_be_over(time)?;

        let most = term.seats.min(term.vacant + 1);
        ensure(vacant <= most, Malformed::TooManyVacant)
    }

    pub(super) fn check_correction(
        &self,
        term: TermId,
        correction: Correction,
        vacant: u32,
        time: Time,
    ) -> Result<()> {
        let term = self.term_to_change(term, time)?;
        term.must_not_be_over(time)?;

        ensure(vacant <= term.vacant, Malformed::TooManyVacant)?;
        ensure(
            term.allows(correction, term.vacant - vacant),
            Malformed::CorrectionOutOfBounds,
        )
    }

    fn term_to_change(&self, term: TermId, time: Time) -> Result<&ReleasedTerm> {
        // Only in a request does cycle 0 stand for the latest.
        ensure(term.cycle.index().is_some(), Malformed::WrongCycle)?;
        Ok(&self.terms[self.may_change_seats(term, time)?])
    }
}

impl ReleasedTerm {
    pub fn may_invite(&self) -> Result<()> {
        let term = self.id.term;
        if let Some(wave) = self.open_wave {
            return Err(SeatsRefusal::WaveStillOpen { term, wave }.into());
        }

        let is_first_wave = self.waves == 0;
        ensure(
            is_first_wave || self.vacant > 0,
            SeatsRefusal::AllFilled { term },
        )
    }

    pub fn wave_to_close(&self) -> Result<WaveNumber> {
        let term = self.id.term;
        Ok(self.open_wave.ok_or(SeatsRefusal::NoOpenWave { term })?)
    }

    /// The bounds on a correction that fills so many seats, as far as the public can check them.
    fn allows(&self, correction: Correction, filled: u32) -> bool {
        let so_far = self.corrections;
        let is_open = self.open_wave.is_some();

        match correction {
            Correction::Replies {
                recorded,
                late,
                restored,
            } => {
                let has_closed_wave = self.waves > u32::from(is_open);
                let acceptances = u64::from(late) + u64::from(restored);
                let is_once_a_letter = late <= self.letters - so_far.late
                    && restored <= self.letters - so_far.restored;

                has_closed_wave
                    && (1..=u64::from(recorded)).contains(&acceptances)
                    && is_once_a_letter
                    && (late == 0 || self.vacant > 0)
                    && (filled == 0 || !is_open)
            }
            Correction::Substitution => so_far.undone < self.substitutions.min(self.seats),
        }
    }

    /// Follows a correction that the rules have admitted.
    pub(super) fn correct(&mut self, correction: Correction, vacant: u32) {
        let counts = &mut self.corrections;
        match correction {
            Correction::Replies { late, restored, .. } => {
                counts.late += late;
                counts.restored += restored;
                counts.seats_filled = counts.seats_filled.saturating_add(self.vacant - vacant);
            }
            Correction::Substitution => counts.undone += 1,
        }
        self.vacant = vacant;
    }

    fn must_not_be_over(&self, time: Time) -> Result<()> {
        let is_over = self.times.is_some_and(|times| times.ends <= time);
        ensure(!is_over, SeatsRefusal::TermIsOver { term: self.id.term })
    }
}
