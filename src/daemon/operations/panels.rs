//! Reading released panels, and who sits when.

use std::collections::{BTreeMap, BTreeSet};

use super::paging::{Paging, fill_page, page_start};
use super::requested;
use crate::api::proto::{
    GetPanelRequest, GetPanelResponse, GetSittingBodyRequest, GetSittingBodyResponse,
    ListPanelsRequest, ListPanelsResponse, Panel,
};
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, panel_to_wire};
use crate::error::Result;
use crate::numbering::Time;

pub fn get_panel(call: &AssemblyCall, request: GetPanelRequest) -> Result<GetPanelResponse> {
    let state = call.state();
    let position = requested::position(&state.timeline, request.cycle, request.term)?;

    let whole = panel_to_wire(call.stored(), &state, position)?;
    let panel = Some(page_of_panel(
        whole,
        request.page_size,
        &request.page_token,
    )?);
    Ok(GetPanelResponse { panel })
}

/// The panel with only some of its seats. A seat brings all who were drawn for it or have held it.
pub(super) fn page_of_panel(mut panel: Panel, page_size: u32, token: &str) -> Result<Panel> {
    if page_size == 0 && token.is_empty() {
        return Ok(panel);
    }
    let paging = Paging::new(page_size, token, (panel.cycle, panel.term))?;

    let seats = take_seats(&mut panel);
    let page = paging.cut(seats)?;
    for seat in page.items {
        panel.drawn.extend(seat.drawn);
        panel.seated.extend(seat.seated);
        panel.departures.extend(seat.departures);
        panel.alternates.extend(seat.alternates);
    }

    panel.next_page_token = page.next_token;
    Ok(panel)
}

/// Moves the members out, into a panel for each seat.
fn take_seats(panel: &mut Panel) -> Vec<Panel> {
    let mut seats = BTreeMap::<u32, Panel>::new();
    for member in panel.drawn.drain(..) {
        seats.entry(member.seat).or_default().drawn.push(member);
    }
    for member in panel.seated.drain(..) {
        seats.entry(member.seat).or_default().seated.push(member);
    }
    for member in panel.alternates.drain(..) {
        seats
            .entry(member.seat)
            .or_default()
            .alternates
            .push(member);
    }
    for departure in panel.departures.drain(..) {
        let seat = departure.member.as_ref().map_or(0, |member| member.seat);
        seats.entry(seat).or_default().departures.push(departure);
    }
    seats.into_values().collect()
}

pub fn list_panels(call: &AssemblyCall, request: ListPanelsRequest) -> Result<ListPanelsResponse> {
    let state = call.state();
    let cycle = requested::cycle(&state.timeline, request.cycle)?;

    let start = page_start(&request.page_token)?;
    let page = fill_page(start, cycle.released.to_usize(), |index| {
        let whole = panel_to_wire(call.stored(), &state, cycle.first_position + index)?;
        page_of_panel(whole, request.panel_page_size, "")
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

    let seats = sitting
        .iter()
        .map(|&(position, (seat, _))| (position, seat));
    let seats: Vec<_> = seats.collect();
    let paging = Paging::new(request.page_size, &request.page_token, seats)?;

    let seatings = sitting.iter().map(|&(_, seating)| seating);
    let identities = Identities::read(call.stored(), &state, seatings)?;

    let mut members = Vec::new();
    let mut no_longer_eligible = Vec::new();
    for (position, (seat, member)) in sitting {
        let named = identities.member(position, (seat, member));
        if !named.erased && !state.may_still_sit(position, member) {
            no_longer_eligible.push(named.id.clone());
        }
        members.push(named);
    }

    let page = paging.cut(members)?;
    let on_page: BTreeSet<&String> = page.items.iter().map(|member| &member.id).collect();
    no_longer_eligible.retain(|id| on_page.contains(id));

    Ok(GetSittingBodyResponse {
        members: page.items,
        next_page_token: page.next_token,
        no_longer_eligible,
        columns: identities.columns,
    })
}
