//! Committing to a cycle, and drawing its terms.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::panels::page_of_panel;
use super::requested;
use crate::api::proto::release_term_response::Result as Release;
use crate::api::proto::submit_randomness_request::Value;
use crate::api::proto::{
    AbandonRequest, AbandonResponse, AnnounceTermRequest, AnnounceTermResponse, CommitRequest,
    CommitResponse, ReleaseTermRequest, ReleaseTermResponse, RenewRequest, RenewResponse,
    SubmitRandomnessRequest, SubmitRandomnessResponse,
};
use crate::api::settings;
use crate::assembly::command::Command;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Awaited, Timeline};
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::panel_to_wire;
use crate::daemon::report::warning_if_abandoned;
use crate::daemon::status::awaited_to_wire;
use crate::daemon::turn::Turn;
use crate::daemon::work::heavy;
use crate::error::Result;
use crate::ledger::{Outcome, Source, drand};
use crate::numbering::{TermId, TermNumber};
use crate::steps::Decision;

pub fn commit(call: &AssemblyCall, request: CommitRequest) -> Result<CommitResponse> {
    let choice = request.randomness.unwrap_or_default();
    change_and_plan(call, |turn| turn.commit(&choice))?;

    let status = Some(call.status());
    Ok(CommitResponse { status })
}

pub fn renew(call: &AssemblyCall, request: RenewRequest) -> Result<RenewResponse> {
    let status = change_and_plan(call, |turn| {
        // Only a cycle can be renewed.
        let timeline = turn.timeline();
        timeline.latest_cycle()?;

        let mut settings = match request.settings {
            Some(settings) => settings::replacement_from_wire(Some(settings), &timeline.settings)?,
            None => Settings::clone(&timeline.settings),
        };
        if let Some(cooling_off) = request.cooling_off {
            settings.cooling_off = cooling_off;
        }
        settings.check_new(Some(&timeline.settings))?;
        if !request.weaken_witnesses {
            let present = &timeline.settings.witnesses;
            settings.witnesses.must_not_weaken(present)?;
        }
        turn.renew(settings, &request.randomness.unwrap_or_default())?;

        // Within the turn no term can be released, so the answer still tells of a late start.
        Ok(Some(call.status()))
    })?;

    let warning = warning_if_abandoned(&call.state());
    Ok(RenewResponse { status, warning })
}

pub fn announce_term(
    call: &AssemblyCall,
    request: AnnounceTermRequest,
) -> Result<AnnounceTermResponse> {
    let choice = request.randomness.unwrap_or_default();
    call.change(|turn| turn.announce(TermNumber(request.term), &choice))?;

    let status = Some(call.status());
    Ok(AnnounceTermResponse { status })
}

pub fn release_term(
    call: &AssemblyCall,
    request: ReleaseTermRequest,
) -> Result<ReleaseTermResponse> {
    let state = announce_if_needed(call, &request)?;
    let timeline = &state.timeline;

    let term = requested::term(timeline, request.cycle, request.term)?;

    let release = match timeline.position(term) {
        Ok(position) => {
            let whole = panel_to_wire(call.stored(), &state, position)?;
            Release::Panel(page_of_panel(whole, request.page_size, "")?)
        }
        Err(not_released) => {
            let awaited = awaited_for(timeline, term).ok_or(not_released)?;
            // The status also knows why fetching the value has failed.
            let from_status = call.status().awaited;
            let wire = from_status.unwrap_or_else(|| awaited_to_wire(timeline, awaited, None));
            Release::Awaited(wire)
        }
    };
    Ok(ReleaseTermResponse {
        result: Some(release),
    })
}

/// Gives the state afterwards.
fn announce_if_needed(call: &AssemblyCall, request: &ReleaseTermRequest) -> Result<Arc<Assembly>> {
    // A released panel needs no turn, and so can be had even while changes are stopped.
    let state = call.state();
    let id = requested::term(&state.timeline, request.cycle, request.term)?;
    if state.timeline.position(id).is_ok() || !state.timeline.is_latest_cycle(id.cycle) {
        return Ok(state);
    }

    // While anybody holds the state, a change has to copy it.
    drop(state);

    let choice = request.randomness.clone().unwrap_or_default();
    call.change(|turn| {
        // Another cycle may have begun while this call waited for its turn.
        if turn.timeline().is_latest_cycle(id.cycle) {
            turn.announce(id.term, &choice)?;
        }
        Ok(call.state())
    })
}

/// The public value for which the requested term waits.
fn awaited_for(timeline: &Timeline, id: TermId) -> Option<&Awaited> {
    let awaited = timeline.awaited.as_ref()?;
    let is_for_term =
        timeline.is_latest_cycle(id.cycle) && awaited.decides == Decision::Term(id.term);
    is_for_term.then_some(awaited)
}

pub fn submit_randomness(
    call: &AssemblyCall,
    request: SubmitRandomnessRequest,
) -> Result<SubmitRandomnessResponse> {
    change_and_plan(call, |turn| {
        let outcome = outcome_from_wire(&turn.timeline(), request.value)?;
        turn.resolve(outcome)
    })?;

    let status = Some(call.status());
    Ok(SubmitRandomnessResponse { status })
}

fn outcome_from_wire(timeline: &Timeline, value: Option<Value>) -> Result<Outcome> {
    let source = timeline.awaited.as_ref().map(|awaited| &awaited.source);
    match (value, source) {
        (Some(Value::CeremonyOutcome(text)), _) => Ok(Outcome::Ceremony(text.trim().to_owned())),
        (Some(Value::DrandRoundJson(json)), Some(Source::Drand { round })) => {
            Ok(Outcome::Drand(drand::signature_in(&json, *round)?))
        }
        (Some(Value::DrandRoundJson(_)) | None, _) => Err(timeline.nothing_awaited()),
    }
}

pub fn abandon(call: &AssemblyCall, request: AbandonRequest) -> Result<AbandonResponse> {
    let announcement_only = request.announcement_only;
    let reason = request.reason.trim().to_owned();

    // The rules are asked before the turn, so that a refused request never interrupts a plan.
    let timeline = call.timeline();
    let next_term = timeline.latest_cycle()?.next_term();
    timeline.may_abandon(announcement_only.then_some(next_term), &reason)?;
    let abandoner = (!announcement_only).then(|| call.hosted.abandoners.join());

    call.change(|turn| {
        // Whoever has the turn next may plan in peace.
        drop(abandoner);

        turn.submit(Command::Abandon {
            announcement_only,
            reason,
        })?;
        turn.catch_up()
    })?;

    let status = Some(call.status());
    let warning = if announcement_only {
        String::new()
    } else {
        warning_if_abandoned(&call.state())
    };
    Ok(AbandonResponse { status, warning })
}

/// For a change that may lead to planning, which gets threads of its own.
fn change_and_plan<T: Send>(
    call: &AssemblyCall,
    change: impl FnOnce(&mut Turn<'_>) -> Result<T> + Send,
) -> Result<T> {
    heavy(|| call.change(change))
}
