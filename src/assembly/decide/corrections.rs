//! Deciding what comes of a yes after the closing, and of undoing a substitution.

use crate::assembly::command::Change;
use crate::assembly::corrections::Correction;
use crate::assembly::event::Event;
use crate::assembly::member::Member;
use crate::assembly::reply::Reply;
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::{SeatsRefusal, UndoRefusal};
use crate::numbering::{SeatIndex, TermId};

impl Assembly {
    /// The change that records these replies, if any of them is a yes after its wave's closing.
    pub(super) fn correct_replies(
        &self,
        position: usize,
        replies: &[(Member, Reply)],
    ) -> Result<Option<Change>> {
        let before = &self.terms[position].corrections;
        let mut term = Term::clone(&self.terms[position]);
        term.record(replies);

        let late = (term.corrections.late.len() - before.late.len()).to_u32();
        let restored = (term.corrections.restored.len() - before.restored.len()).to_u32();
        if late == 0 && restored == 0 {
            return Ok(None);
        }

        let correction = Correction::Replies {
            recorded: replies.len().to_u32(),
            late,
            restored,
        };
        let line = SealedLine::Replies(replies.to_vec());
        self.correct(position, &term, correction, line).map(Some)
    }

    pub(super) fn reinstate(&self, position: usize, member: Member) -> Result<Change> {
        let mut term = Term::clone(&self.terms[position]);
        let seat = seat_to_return_to(&term, member).map_err(SeatsRefusal::Undo)?;

        term.undo_departure(seat);
        if !self.with_call_lists(position, |lists| Ok(lists.could_sit(&term, member)))? {
            return Err(SeatsRefusal::Undo(UndoRefusal::CannotSit).into());
        }

        let line = SealedLine::Reinstated((seat, member));
        self.correct(position, &term, Correction::Substitution, line)
    }

    /// Fills the vacant seats of the `corrected` term, as after a departure.
    fn correct(
        &self,
        position: usize,
        corrected: &Term,
        correction: Correction,
        line: SealedLine,
    ) -> Result<Change> {
        let public = &self.timeline.terms[position];
        let seatings = match public.open_wave {
            Some(_) => Vec::new(),
            None => self.with_call_lists(position, |lists| lists.fill_vacancies(corrected))?,
        };

        let TermId { cycle, term } = public.id;
        Ok(Change {
            event: Event::Corrected {
                cycle,
                term,
                correction,
                vacant: corrected.vacant() - seatings.len().to_u32(),
                counts: None,
            },
            sealed: vec![line, SealedLine::Seated(seatings)],
        })
    }

    /// Those of a term's reserve whom the register and the other terms would let sit today.
    pub fn available_reserve(&self, position: usize) -> Result<Vec<Member>> {
        let term = &self.terms[position];
        let mut reserve = term.reserve();
        if reserve.is_empty() {
            return Ok(reserve);
        }
        self.with_call_lists(position, |lists| {
            reserve.retain(|&member| lists.is_available_for(term, member));
            Ok(reserve)
        })
    }
}

fn seat_to_return_to(term: &Term, member: Member) -> Result<SeatIndex, UndoRefusal> {
    let mut departures = term.departures.iter();
    let own = departures.find(|departure| departure.member == member);
    let seat = own.ok_or(UndoRefusal::NeverLeft)?.seat;

    // Otherwise a clerk could read down a call list, and then take it all back.
    if term.corrections.undone.contains(&seat) {
        return Err(UndoRefusal::UndoneBefore);
    }
    if departures.any(|later| later.seat == seat) {
        return Err(UndoRefusal::SuccessorLeft);
    }

    // The first wave has emptied every seat, and only those who accept can sit.
    if !term.served().any(|seating| seating == (seat, member)) {
        return Err(UndoRefusal::LettersWentOut);
    }
    Ok(seat)
}
