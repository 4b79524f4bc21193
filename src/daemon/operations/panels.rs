//! Reading released panels, and who sits when.

use super::paging::{fill_page, page_start};
use super::requested;
use crate::api::proto::{
    GetPanelRequest, GetPanelResponse, GetSittingBodyRequest, GetSittingBodyResponse,
    ListPanelsRequest, ListPanelsResponse,
};
use crate::assembly::member::Member;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, panel_to_wire};
use crate::error::Result;
use crate::numbering::Time;

pub fn get_panel(call: &AssemblyCall, request: GetPanelRequest) -> Result<GetPanelResponse> {
    let state = call.state();
    let position = requested::position(&state.timeline, request.cycle, request.term)?;

    let panel = Some(panel_to_wire(call.stored(), &state, position)?);
    Ok(GetPanelResponse { panel })
}

pub fn list_panels(call: &AssemblyCall, request: ListPanelsRequest) -> Result<ListPanelsResponse> {
    let state = call.state();
    let cycle = requested::cycle(&state.timeline, request.cycle)?;

    let start = page_start(&request.page_token)?;
    let page = fill_page(start, cycle.released.to_usize(), |index| {
        panel_to_wire(call.stored(), &state, cycle.first_position + index)
    })?;

    Ok(ListPanelsResponse {
        panels: page.items,
        next_page_token: page.next_token,
    })
}

pub fn get_sitting_body(
    call: &AssemblyCall,
    request: GetSittingBodyRequest,
) -> Result<GetSittingBodyResponse> {
    let state = call.state();
    let now = call.hosted.now().max(state.timeline.time());
    let sitting = state.sitting_at(request.time.map_or(now, Time));

    let seatings = sitting.iter().map(|&(_, seating)| seating);
    let identities = Identities::read(call.stored(), &state, seatings)?;

    let mut members = Vec::new();
    let mut no_longer_eligible = Vec::new();
    for (position, (seat, member)) in sitting {
        let named = identities.member(position, (seat, member));
        if !named.erased && has_left_or_is_barred(&state, member) {
            no_longer_eligible.push(named.id.clone());
        }
        members.push(named);
    }

    Ok(GetSittingBodyResponse {
        members,
        no_longer_eligible,
        columns: identities.columns,
    })
}

/// In a counted register, somebody has also left if their row's count has fallen below them.
fn has_left_or_is_barred(state: &Assembly, member: Member) -> bool {
    match state.register.now(member.row) {
        Some(record) => record.barred || record.count < member.nth,
        None => true,
    }
}
