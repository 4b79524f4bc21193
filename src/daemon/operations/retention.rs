//! Seeing what is due for erasure, and erasing it without waiting for the daemon.

use super::paging::page_start;
use crate::api::proto::{
    DueRow, EraseDueRequest, EraseDueResponse, ListDueRequest, ListDueResponse, RetentionClass,
};
use crate::api::settings::periods_from_wire;
use crate::assembly::expiry;
use crate::assembly::retention::Class;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::retention::earliest_batch;
use crate::error::Result;
use crate::error::clock::ClockRefusal;
use crate::numbering::Time;

/// With ids of the greatest length, a page stays well below the 4 MiB that most clients take.
const ROWS_A_PAGE: usize = 5_000;

pub fn list_due(call: &AssemblyCall, request: ListDueRequest) -> Result<ListDueResponse> {
    let state = call.state();
    let time = request.time.map_or_else(|| call.hosted.now(), Time);
    let retention = match request.retention {
        Some(proposed) => periods_from_wire(proposed)?,
        None => state.timeline.settings.retention.clone(),
    };
    let expiry = state.expiry(&retention, time);

    let total = expiry.rows.len();
    let start = page_start(&request.page_token)?.min(total);
    let end = total.min(start + ROWS_A_PAGE);
    let next_page_token = (end < total).then(|| end.to_string());

    Ok(ListDueResponse {
        time: time.0,
        due_rows: total.to_u64(),
        due_versions: expiry.versions,
        due_details: expiry.details.len().to_u64(),
        waiting_rows: expiry.waiting,
        needed_rows: expiry.needed,
        rows_without_period: expiry.kept_for_good,
        earliest_batch_time: earliest_batch(&state.timeline, call.hosted.now()).map(|time| time.0),
        rows: rows_to_wire(call, &state, &expiry.rows[start..end])?,
        next_page_token: next_page_token.unwrap_or_default(),
    })
}

fn rows_to_wire(
    call: &AssemblyCall,
    state: &Assembly,
    due: &[expiry::DueRow],
) -> Result<Vec<DueRow>> {
    let mut ids = Vec::new();
    let rows = due.iter().map(|due| due.row);
    call.stored().identities(state, rows, |_, identity| {
        ids.push(identity.map(|identity| identity.id));
        Ok(())
    })?;

    // A row has no id if a batch has erased it just now.
    let to_wire = |(due, id): (&expiry::DueRow, Option<String>)| {
        Some(DueRow {
            id: id?,
            retention_class: class_to_wire(due.class).into(),
            due_time: due.since.0,
        })
    };
    Ok(due.iter().zip(ids).filter_map(to_wire).collect())
}

fn class_to_wire(class: Class) -> RetentionClass {
    match class {
        Class::Left => RetentionClass::Left,
        Class::Invited => RetentionClass::Invited,
        Class::Volunteered => RetentionClass::Volunteered,
        Class::Sat => RetentionClass::Sat,
    }
}

pub fn erase_due(call: &AssemblyCall, _: EraseDueRequest) -> Result<EraseDueResponse> {
    call.change(|turn| {
        if call.hosted.hold().is_some() {
            let assembly = call.hosted.name().to_owned();
            return Err(ClockRefusal::ErasureHeld { assembly }.into());
        }

        let turnover = turn.writer.erase_expired(&turn.act(), call.hosted.now())?;
        Ok(EraseDueResponse {
            erased_rows: turnover.erased,
            erased_versions: turnover.erased_versions,
            erased_details: turnover.forgotten,
        })
    })
}
