//! How the witnesses stand, on the wire.

use crate::api::proto;
use crate::assembly::settings::Entropy;
use crate::assembly::timeline::Timeline;
use crate::convert::Convert;
use crate::daemon::hosted::Hosted;
use crate::error::witness::WitnessFailure;
use crate::wording;

pub fn to_wire(hosted: &Hosted, timeline: &Timeline) -> Vec<proto::WitnessStatus> {
    let list = timeline.settings.witnesses.list.iter();
    list.map(|witness| {
        let contact = hosted.contacts.of(witness);
        let failure = contact.failure.map(wording::witnesses::failure_and_cure);
        let problem = failure.or_else(|| clock_problem(hosted, timeline, contact.lead_seconds));

        proto::WitnessStatus {
            name: witness.name().to_owned(),
            cosigned_size: contact.newest.as_ref().map_or(0, |newest| newest.size),
            cosign_time: contact.newest.map(|newest| newest.cosignature.time.0),
            problem: problem.unwrap_or_default(),
            knows_other_history: contact.failure.is_some_and(WitnessFailure::is_fork),
        }
    })
    .collect()
}

/// A witness whose clock is so far ahead cannot cosign the next round's naming in time.
fn clock_problem(hosted: &Hosted, timeline: &Timeline, lead_seconds: i64) -> Option<String> {
    let is_too_far = lead_seconds >= hosted.round_delay_seconds();
    (timeline.settings.entropy == Entropy::Drand && is_too_far)
        .then(|| wording::witnesses::clock_is_ahead(lead_seconds))
}

/// Why a draw waits for witnesses, or the next one would. It is empty if none does.
pub fn delay(timeline: &Timeline, witnesses: &[proto::WitnessStatus]) -> String {
    if let Some(shortfall) = timeline.witness_shortfall() {
        let index = timeline.awaited.as_ref().map_or(0, |awaited| awaited.index);
        let covering = witnesses.iter().filter(|one| one.cosigned_size > index);

        if covering.count().to_u32() >= shortfall.quorum {
            return wording::witnesses::NOT_LOGGED_YET.into();
        }
        return wording::witnesses::draw_waits(shortfall);
    }

    let settings = &timeline.settings;
    let quorum = settings.witnesses.quorum;
    let sound = witnesses.iter().filter(|one| one.problem.is_empty());
    let sound = sound.count().to_u32();

    if settings.entropy == Entropy::Local || sound >= quorum {
        return String::new();
    }
    wording::witnesses::next_draw_would_wait(sound, quorum)
}
