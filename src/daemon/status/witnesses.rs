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
        let problem = contact.failure.map(wording::witnesses::failure_and_cure);

        proto::WitnessStatus {
            name: witness.name().to_owned(),
            cosigned_size: contact.newest.as_ref().map_or(0, |&(size, _)| size),
            cosign_time: contact.newest.map(|(_, cosignature)| cosignature.time.0),
            problem: problem.unwrap_or_default(),
            knows_other_history: contact.failure.is_some_and(WitnessFailure::is_fork),
        }
    })
    .collect()
}

/// Why a draw waits for witnesses, or the next one would. It is empty if none does.
pub fn delay(timeline: &Timeline, witnesses: &[proto::WitnessStatus]) -> String {
    if let Some(shortfall) = timeline.witness_shortfall() {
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
