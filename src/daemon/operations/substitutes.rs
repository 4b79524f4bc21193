//! Replacing a member who leaves early, and undoing that.

use std::ops::Range;

use super::requested;
use crate::api::people::reason_from_wire;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{
    ReinstateRequest, ReinstateResponse, SubstituteRequest, SubstituteResponse,
};
use crate::api::time;
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::{DepartureReason, Member, Seating};
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, newly_seated};
use crate::error::Result;
use crate::error::assembly::{SeatsRefusal, UndoRefusal};
use crate::error::daemon::SeatRequestRefusal;
use crate::numbering::{CycleNumber, SeatIndex, TermNumber};
use crate::store::StoredAssembly;

/// A seat in the term at this position among all of the assembly's terms.
struct Vacated {
    position: usize,
    seat: SeatIndex,
}

pub fn substitute(call: &AssemblyCall, request: SubstituteRequest) -> Result<SubstituteResponse> {
    // The reason has no part in the outcome, so a dry run can do with any.
    let any_reason = request.dry_run.then_some(DepartureReason::Resigned);
    let reason = reason_from_wire(request.reason()).or(any_reason);
    let reason = reason.ok_or(SeatRequestRefusal::NoReason)?;
    let left = request.leave_time.map(time::from_wire).transpose()?;

    call.change(|turn| {
        let before = call.state();
        let Vacated { position, seat } = vacated_seat(call.stored(), &request)?;
        let id = before.timeline.terms[position].id;

        let command = Command::ChangeSeats(id, SeatsCommand::Substitute { seat, reason, left });
        let term = if request.dry_run {
            before.try_out([command], turn.act().time)?.terms[position].clone()
        } else {
            turn.submit(command)?;
            call.state().terms[position].clone()
        };

        // With letters, the successor follows from what the clerk has seen. Without them, a name
        // would show in secret which departures bring whom.
        let is_secret = request.dry_run && term.waves == 0;
        let successor = seating(&term, seat).filter(|_| !is_secret);
        let leaver = seating(&before.terms[position], seat);

        let identities =
            Identities::read(call.stored(), &before, leaver.into_iter().chain(successor))?;
        Ok(SubstituteResponse {
            leaver: leaver.map(|seating| identities.member(position, seating)),
            successor: successor.map(|seating| identities.member(position, seating)),
            seat_filled: term.holder(seat).is_some(),
            columns: identities.columns,
            term: id.term.0,
        })
    })
}

pub fn reinstate(call: &AssemblyCall, request: ReinstateRequest) -> Result<ReinstateResponse> {
    call.change(|turn| {
        let before = call.state();
        let positions = terms_to_search(&before, request.cycle, request.term)?;
        let member = call.stored().member(&before, &request.id)?;
        let Vacated { position, seat } = seat_left_by(&before, member, positions)?;

        let id = before.timeline.terms[position].id;
        turn.submit(Command::ChangeSeats(id, SeatsCommand::Reinstate(member)))?;

        let unseated = seating(&before.terms[position], seat);
        let seated = newly_seated(&before.terms[position], &call.state().terms[position]);
        let named = seated.iter().copied().chain(unseated);
        let identities = Identities::read(call.stored(), &before, named)?;

        let others = seated.into_iter().filter(|&(other, _)| other != seat);
        Ok(ReinstateResponse {
            member: Some(identities.member(position, (seat, member))),
            unseated: unseated.map(|seating| identities.member(position, seating)),
            seated: identities.members(position, others),
            columns: identities.columns,
        })
    })
}

fn seating(term: &Term, seat: SeatIndex) -> Option<Seating> {
    Some((seat, term.holder(seat)?))
}

/// In the latest of these terms in which the member left one.
fn seat_left_by(state: &Assembly, member: Member, positions: Range<usize>) -> Result<Vacated> {
    let vacated = positions.rev().find_map(|position| {
        let mut departures = state.terms[position].departures.iter();
        let seat = departures.find(|left| left.member == member)?.seat;
        Some(Vacated { position, seat })
    });
    Ok(vacated.ok_or(SeatsRefusal::Undo(UndoRefusal::NeverLeft))?)
}

fn vacated_seat(stored: &StoredAssembly, request: &SubstituteRequest) -> Result<Vacated> {
    let state = stored.state();
    match &request.leaver {
        None | Some(Leaver::Seat(0)) => Err(SeatRequestRefusal::NoLeaver.into()),
        Some(Leaver::Seat(number)) => {
            let position = requested::position(&state.timeline, request.cycle, request.term)?;
            let seat = SeatIndex(number - 1);

            // Otherwise a call that is sent twice would remove the successor too.
            if let Some(holder) = state.terms[position].holder(seat)
                && !state.register.erased().contains(&holder.row)
            {
                return Err(SeatRequestRefusal::LeaverNotErased.into());
            }
            Ok(Vacated { position, seat })
        }
        Some(Leaver::Id(id)) => {
            let positions = terms_to_search(&state, request.cycle, request.term)?;
            let member = stored.member(&state, id)?;

            let (position, seat) = state
                .seat_of(member, positions)
                .ok_or_else(|| SeatRequestRefusal::HoldsNoSeat { id: id.clone() })?;

            Ok(Vacated { position, seat })
        }
    }
}

/// The positions of the term that the request names, or else of its cycle's terms, or else of all.
fn terms_to_search(state: &Assembly, cycle: u32, term: u32) -> Result<Range<usize>> {
    if let Some(term) = TermNumber::from_wire(term) {
        let position = requested::position(&state.timeline, cycle, term.0)?;
        return Ok(position..position + 1);
    }
    if let Some(number) = CycleNumber::from_wire(cycle) {
        return Ok(state.timeline.cycle(number)?.positions());
    }
    Ok(0..state.terms.len())
}
