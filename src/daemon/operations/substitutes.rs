//! Replacing a member who leaves early.

use std::ops::Range;

use super::requested;
use crate::api::people::reason_from_wire;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{SubstituteRequest, SubstituteResponse};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::state::Assembly;

use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::Identities;
use crate::error::Result;
use crate::error::daemon::SeatRequestRefusal;
use crate::numbering::{CycleNumber, SeatIndex, TermNumber};
use crate::store::StoredAssembly;

/// A seat in the term at this position among all of the assembly's terms.
struct Vacated {
    position: usize,
    seat: SeatIndex,
}

pub fn substitute(call: &AssemblyCall, request: SubstituteRequest) -> Result<SubstituteResponse> {
    let reason = reason_from_wire(request.reason()).ok_or(SeatRequestRefusal::NoReason)?;

    call.change(|turn| {
        let Vacated { position, seat } = vacated_seat(call.stored(), &request)?;
        let id = turn.timeline().terms[position].id;
        turn.submit(Command::ChangeSeats(
            id,
            SeatsCommand::Substitute { seat, reason },
        ))?;

        let state = call.state();
        let successor = state.terms[position]
            .holder(seat)
            .map(|member| (seat, member));
        let identities = Identities::read(call.stored(), &state, successor)?;

        Ok(SubstituteResponse {
            successor: successor.map(|seating| identities.member(position, seating)),
            columns: identities.columns,
            term: id.term.0,
        })
    })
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
            let positions = terms_to_search(&state, request)?;
            let member = stored.member(&state, id)?;

            let (position, seat) = state
                .seat_of(member, positions)
                .ok_or_else(|| SeatRequestRefusal::HoldsNoSeat { id: id.clone() })?;

            Ok(Vacated { position, seat })
        }
    }
}

/// The positions of the term that the request names, or else of its cycle's terms, or else of all.
fn terms_to_search(state: &Assembly, request: &SubstituteRequest) -> Result<Range<usize>> {
    if let Some(term) = TermNumber::from_wire(request.term) {
        let position = requested::position(&state.timeline, request.cycle, term.0)?;
        return Ok(position..position + 1);
    }
    if let Some(number) = CycleNumber::from_wire(request.cycle) {
        return Ok(state.timeline.cycle(number)?.positions());
    }
    Ok(0..state.terms.len())
}
