//! A term's pool of volunteers: how it stands, closing it, and its tickets.

use super::paging::{fill_page, page_start};
use super::panels::page_of_panel;
use super::requested;
use crate::api::proto::close_pool_response::Result as Closed;
use crate::api::proto::{
    ClosePoolRequest, ClosePoolResponse, GetPoolRequest, GetPoolResponse, ListTicketsRequest,
    ListTicketsResponse, Ticket,
};
use crate::assembly::timeline::Timeline;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::panel_to_wire;
use crate::daemon::status::awaited_to_wire;
use crate::daemon::volunteers::{Recruiting, pool_before_letters, pool_to_wire};
use crate::daemon::work::heavy;
use crate::error::Result;
use crate::error::volunteers::VolunteersRefusal;

pub fn get_pool(call: &AssemblyCall, request: GetPoolRequest) -> Result<GetPoolResponse> {
    let state = call.state();
    let now = call.hosted.now().max(state.timeline.time());

    let pool = match Recruiting::requested(&state, request.cycle, request.term) {
        Ok(term) => heavy(|| pool_to_wire(term, now))?,
        Err(_) if means_next_term(&state.timeline, &request) => pool_before_letters(&state, now)?,
        Err(error) => return Err(error),
    };
    Ok(GetPoolResponse { pool: Some(pool) })
}

fn means_next_term(timeline: &Timeline, request: &GetPoolRequest) -> bool {
    let latest = timeline.cycles.last();
    let running = latest.filter(|_| !timeline.is_between_cycles());

    timeline.settings.volunteers.is_some()
        && running.is_some_and(|cycle| {
            [0, cycle.number().0].contains(&request.cycle)
                && [0, cycle.next_term().0].contains(&request.term)
        })
}

pub fn close_pool(call: &AssemblyCall, request: ClosePoolRequest) -> Result<ClosePoolResponse> {
    let timeline = call.timeline();
    timeline.volunteering()?;
    let id = requested::term(&timeline, 0, request.term)?;

    // A released panel needs no turn, and so can be had even while changes are stopped.
    let state = match timeline.position(id) {
        Ok(_) => call.state(),
        Err(_) => heavy(|| {
            call.change(|turn| {
                let timeline = turn.timeline();
                let seen = request.seen_log_size;
                let is_as_seen = seen.is_none_or(|size| timeline.is_unchanged_since(size));
                if !is_as_seen && timeline.must_be_open(id).is_ok() {
                    return Err(VolunteersRefusal::PoolChanged { term: id.term }.into());
                }

                let choice = request.randomness.clone().unwrap_or_default();
                turn.close_pool(id.term, request.give_way, &choice)?;
                Ok(call.state())
            })
        })?,
    };

    let timeline = &state.timeline;
    let result = match (timeline.position(id), &timeline.awaited) {
        (Ok(position), _) => {
            let whole = panel_to_wire(call.stored(), &state, position)?;
            Closed::Panel(page_of_panel(whole, request.page_size, "")?)
        }
        (Err(_), Some(awaited)) => Closed::Awaited(awaited_to_wire(timeline, awaited, None)),
        (Err(not_released), None) => return Err(not_released),
    };
    Ok(ClosePoolResponse {
        result: Some(result),
    })
}

pub fn list_tickets(
    call: &AssemblyCall,
    request: ListTicketsRequest,
) -> Result<ListTicketsResponse> {
    let state = call.state();
    let term = Recruiting::requested(&state, request.cycle, request.term)?;
    let closed = term.closed().ok_or(VolunteersRefusal::NoTickets {
        term: term.status.id.term,
    })?;

    // An id would tie a name to what the auditor's bundle says of its pseudonym.
    let pseudonym_of = |&place: &usize| {
        let member = closed.pool.volunteers[place];
        term.numbered(member, &state.register.pseudonym(member.row).to_string())
    };

    let start = page_start(&request.page_token)?;
    let page = fill_page(start, closed.list.tickets.len(), |index| {
        Ok(Ticket {
            number: index.to_u32() + 1,
            pseudonyms: closed.list.tickets[index]
                .iter()
                .map(pseudonym_of)
                .collect(),
        })
    })?;
    Ok(ListTicketsResponse {
        tickets: page.items,
        next_page_token: page.next_token,
    })
}
