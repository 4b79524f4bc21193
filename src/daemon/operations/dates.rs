//! Going on after a hold, and correcting a log that a wrong clock has dated.

use crate::api::proto::{CorrectDateRequest, CorrectDateResponse, ResumeRequest, ResumeResponse};
use crate::assembly::command::Command;
use crate::assembly::timeline::Timeline;
use crate::daemon::calls::AssemblyCall;
use crate::error::Result;
use crate::numbering::Time;
use crate::steps::Decision;

/// A clock that is kept synchronised can still be this many seconds behind the beacon.
const BEACON_LEAD: i64 = 60;

pub fn resume(call: &AssemblyCall, _: ResumeRequest) -> Result<ResumeResponse> {
    call.hosted.resume()?;
    let actor = call.caller.name();
    tracing::info!(assembly = call.hosted.name(), actor, "resumed");

    let status = Some(call.status());
    Ok(ResumeResponse { status })
}

pub fn correct_date(
    call: &AssemblyCall,
    request: CorrectDateRequest,
) -> Result<CorrectDateResponse> {
    let reason = request.reason.trim().to_owned();

    // It may be the clock that is wrong, and the log that is right.
    if let Some(round) = call.hosted.latest_round() {
        let now = call.hosted.now().plus_seconds(BEACON_LEAD);
        call.timeline().must_not_precede(round, now)?;
    }

    let abandoned = call.change(|turn| {
        let timeline = turn.timeline();
        let now = call.hosted.now();
        timeline.may_redate(&reason, now)?;

        // This comes first, so that after a crash between the two, asking again finishes the job.
        let misdated = misdated_wait(&timeline, now);
        if let Some(decision) = misdated {
            turn.submit(Command::Abandon {
                announcement_only: decision != Decision::Plan,
                reason: reason.clone(),
            })?;
        }

        turn.submit(Command::Redate { reason })?;
        call.hosted.believe_clock();
        turn.catch_up()?;
        Ok(misdated.is_some())
    })?;

    let status = Some(call.status());
    Ok(CorrectDateResponse { status, abandoned })
}

/// The plan or term whose public value was chosen under the wrong date, and so is as far away.
fn misdated_wait(timeline: &Timeline, now: Time) -> Option<Decision> {
    let awaited = timeline.awaited.as_ref()?;
    let named_at = timeline.date_of(awaited.index)?;
    (awaited.source.due().is_some() && now < named_at).then_some(awaited.decides)
}
