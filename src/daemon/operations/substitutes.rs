//! Replacing a member who leaves early.

use std::ops::Range;

use crate::api::people::reason_from_wire;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{SubstituteRequest, SubstituteResponse};
use crate::assembly::command::Command;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::Identities;
use crate::error::Result;
use crate::error::daemon::SeatRefusal;
use crate::numbering::{CycleNumber, SeatIndex, TermNumber};
use crate::store::Stored;

/// A seat in the term at this position among all of the assembly's terms.
struct Vacated {
    position: usize,
    seat: SeatIndex,
}

pub fn substitute(call: &AssemblyCall, request: SubstituteRequest) -> Result<SubstituteResponse> {
    let reason = reason_from_wire(request.reason()).ok_or(SeatRefusal::NoReason)?;

    call.change(|turn| {
        let Vacated { position, seat } = vacated_seat(call.stored(), &request)?;
        let released = &turn.timeline().terms[position];
        turn.submit(Command::Substitute {
            cycle: released.cycle,
            term: released.term,
            seat: seat.0,
            reason,
        })?;

        let state = call.state();
        let mut holders = state.terms[position].holders();
        let successor = holders.find(|&(held, _)| held == seat.0);
        let identities = Identities::read(call.stored(), &state, successor)?;

        Ok(SubstituteResponse {
            successor: successor.map(|seating| identities.member(position, seating)),
            columns: identities.columns,
            term: released.term,
        })
    })
}

fn vacated_seat(stored: &Stored, request: &SubstituteRequest) -> Result<Vacated> {
    let state = stored.state();
    match &request.leaver {
        None | Some(Leaver::Seat(0)) => Err(SeatRefusal::NoLeaver.into()),
        Some(Leaver::Seat(number)) => {
            let position = state.timeline.position(request.cycle, request.term)?;
            let seat = SeatIndex(number - 1);

            // Otherwise a call that is sent twice would remove the successor too.
            if let Some(Some(holder)) = state.terms[position].seated.get(seat.index())
                && !state.register.erased().contains(&holder.row)
            {
                return Err(SeatRefusal::LeaverNotErased.into());
            }
            Ok(Vacated { position, seat })
        }
        Some(Leaver::Id(id)) => {
            let positions = terms_to_search(&state, request)?;
            let member = stored.member(&state, id)?;

            let (position, seat) = state
                .seat_of(member, positions)
                .ok_or_else(|| SeatRefusal::HoldsNoSeat { id: id.clone() })?;
            let seat = SeatIndex(seat);
            Ok(Vacated { position, seat })
        }
    }
}

/// The positions of the term that the request names, or else of its cycle's terms, or else of all.
fn terms_to_search(state: &Assembly, request: &SubstituteRequest) -> Result<Range<usize>> {
    if let Some(term) = TermNumber::from_wire(request.term) {
        let position = state.timeline.position(request.cycle, term.0)?;
        return Ok(position..position + 1);
    }
    if let Some(number) = CycleNumber::from_wire(request.cycle) {
        let cycle = state.timeline.cycle(number.0)?;
        return Ok(cycle.first_position..cycle.first_position + cycle.released.to_usize());
    }
    Ok(0..state.terms.len())
}
