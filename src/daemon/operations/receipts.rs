//! Receipts for a place in the register, and for a reply.

use super::requested;
use crate::api::proto::{GetReceiptRequest, GetReceiptResponse};
use crate::assembly::member::Member;
use crate::assembly::state::Assembly;
use crate::daemon::calls::AssemblyCall;
use crate::error::assembly::SeatsRefusal;
use crate::error::{Error, Result};
use crate::numbering::{CycleNumber, TermId, TermNumber};
use crate::store::StoredAssembly;

pub fn get_receipt(call: &AssemblyCall, request: GetReceiptRequest) -> Result<GetReceiptResponse> {
    let state = call.state();
    let checkpoint = call.stored().checkpoint(&state.timeline)?;

    let (receipt, position) = if request.reply {
        for_reply(call.stored(), &state, &request, checkpoint)?
    } else {
        for_register(call.stored(), &state, &request, checkpoint)?
    };

    let term = position.map(|position| state.timeline.terms[position].id);
    Ok(GetReceiptResponse {
        receipt,
        reply_cycle: term.map_or(0, |id| id.cycle.0),
        reply_term: term.map_or(0, |id| id.term.0),
    })
}

/// With the position of a term for which they could also have a receipt for a reply.
fn for_register(
    stored: &StoredAssembly,
    state: &Assembly,
    request: &GetReceiptRequest,
    checkpoint: String,
) -> Result<(String, Option<usize>)> {
    let person = stored.person(state, &request.id)?;
    let cycle = requested::cycle(&state.timeline, request.cycle)?;
    let term = TermNumber::from_wire(request.term);
    let receipt = state.receipt(cycle, term, person.row, person.identity, checkpoint)?;

    let position = latest_with_record(state, request, |member| member.row == person.row)?;
    Ok((receipt.to_line(), position))
}

/// With the position of its term.
fn for_reply(
    stored: &StoredAssembly,
    state: &Assembly,
    request: &GetReceiptRequest,
    checkpoint: String,
) -> Result<(String, Option<usize>)> {
    let member = stored.member(state, &request.id)?;
    let position = latest_with_record(state, request, |other| other == member)?;
    let position = position.ok_or(SeatsRefusal::NothingRecorded)?;

    let mut identity = None;
    stored.identities(state, [member.row].into_iter(), |_, found| {
        identity = found;
        Ok(())
    })?;
    let erased = || Error::from(SeatsRefusal::NothingRecorded);
    let identity = identity.ok_or_else(erased)?;

    let receipt = state.reply_receipt(position, member, identity, checkpoint)?;
    Ok((receipt.to_line(), Some(position)))
}

/// Among the terms that the request allows. Members of an earlier cycle may still sit, so a request
/// that names nothing allows all.
fn latest_with_record(
    state: &Assembly,
    request: &GetReceiptRequest,
    is_wanted: impl Fn(Member) -> bool,
) -> Result<Option<usize>> {
    let timeline = &state.timeline;
    let only_cycle = CycleNumber::from_wire(request.cycle);
    only_cycle.map(|cycle| timeline.cycle(cycle)).transpose()?;
    let positions = match TermNumber::from_wire(request.term) {
        Some(_) => {
            let position = requested::position(timeline, request.cycle, request.term)?;
            position..position + 1
        }
        None => 0..state.terms.len(),
    };

    Ok(positions.rev().find(|&position| {
        let TermId { cycle, .. } = timeline.terms[position].id;
        only_cycle.is_none_or(|only| only == cycle)
            && state.terms[position].has_record_of(&is_wanted)
    }))
}
