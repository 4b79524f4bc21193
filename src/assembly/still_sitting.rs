//! Members of earlier cycles who still sit when a new one begins.
//!
//! The log counts them as eligible, since they can be drawn once they have left. Until then the
//! call lists pass them over.

use super::command::Change;
use super::event::Event;
use super::member::Member;
use super::register::View;
use super::state::Assembly;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::CycleRefusal;
use crate::numbering::TermNumber;

impl Assembly {
    /// How many of the people in `view` sit for a term before the position `first`, during the
    /// term that comes `ahead` terms after that position.
    pub fn still_sitting(&self, view: &View, first: usize, ahead: usize) -> u64 {
        let mut sitting = 0;
        for (position, term) in self.terms[..first].iter().enumerate() {
            let serves = self.timeline.terms[position].serves.to_usize();
            if first + ahead - position < serves {
                let members = term.holders().map(|(_, member)| member);
                sitting += members.filter(|&member| self.is_in(view, member)).count();
            }
        }
        sitting.to_u64()
    }

    fn is_in(&self, view: &View, member: Member) -> bool {
        let record = self.register.at(member.row, view.moment);

        record.is_some_and(|record| member.nth <= record.count && view.is_eligible(record))
            && !view.rules.cooling_off.contains(&member)
    }

    /// Refuses a commitment with a term that could not be filled. Earlier releases logged such
    /// commitments, so a verifier does not ask this.
    pub(super) fn check_enough_are_free(&self, change: &Change) -> Result<()> {
        let Event::Committed(commitment) = &change.event else {
            return Ok(());
        };
        let view = self.view_for_new_cycle(commitment.register.day);
        let people = commitment.register.eligible;

        // Under `rolling`, people can sit again within the cycle, and each announcement is checked.
        let settings = &view.rules.settings;
        let terms = if settings.is_planless() {
            1
        } else {
            usize::MAX
        };

        let mut seats = 0;
        for (ahead, &size) in settings.panel_sizes.iter().enumerate().take(terms) {
            let sitting = self.still_sitting(&view, self.terms.len(), ahead);
            if sitting == 0 {
                break;
            }

            seats += u64::from(size);
            if seats + sitting > people {
                let refusal = CycleRefusal::TooManyStillSit {
                    term: TermNumber::after(ahead.to_u32()),
                    seats,
                    people,
                    sitting,
                };
                return Err(refusal.into());
            }
        }
        Ok(())
    }
}
