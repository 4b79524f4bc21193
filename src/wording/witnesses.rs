//! Witnesses in words: how they stand, what waits for them, and the notices.

use std::fmt;

use crate::assembly::timeline::Timeline;
use crate::assembly::timeline::witnessing::{Timing, WitnessNotice};
use crate::error::witness::{Shortfall, WitnessFailure};
use crate::ledger::Source;
use crate::ledger::cosignature::Cosignature;
use crate::numbering::CycleNumber;
use crate::numerals::count;
use crate::steps::Decision;

pub(super) const WAY_OUT: &str =
    "a witness that is gone for good can be replaced or left out with `allot configure`";

pub const NOT_LOGGED_YET: &str = "a quorum has cosigned, but that is not logged yet; if the daemon \
     is held, `allot resume` logs it, and so does entering the value";

pub const NO_DUE_TIME: &str = "without --due, the witnesses cannot show that this draw was \
     committed to before its ceremony, and every verdict will say so";

/// Follows the witness's name.
pub fn failure(failure: WitnessFailure) -> String {
    match failure {
        WitnessFailure::NotAllowed => "is at a URL that the daemon may not call".into(),
        WitnessFailure::Unreachable => "cannot be reached".into(),
        WitnessFailure::Tls => "has no certificate that the daemon trusts".into(),
        WitnessFailure::TimedOut => "does not answer in time".into(),
        WitnessFailure::UnknownLog => "does not know this log".into(),
        WitnessFailure::Refused { http_status } => format!("answers HTTP {http_status}"),
        WitnessFailure::BadAnswer => "answers with no cosignature by its key".into(),
        WitnessFailure::KnowsLongerLog { size } => format!(
            "refuses this log as restored or forked: it has cosigned {size} entries, which is \
             more than there are"
        ),
        WitnessFailure::KnowsOtherLog => {
            "refuses this log as restored or forked: it has cosigned other entries".into()
        }
    }
}

pub fn failure_and_cure(why: WitnessFailure) -> String {
    let cure = match why {
        WitnessFailure::NotAllowed => {
            "use HTTPS to a public name, or have the operator add its host to `witness_hosts`"
        }
        WitnessFailure::Unreachable
        | WitnessFailure::Tls
        | WitnessFailure::TimedOut
        | WitnessFailure::Refused { .. } => "the daemon keeps trying; check its URL, or tell it",
        WitnessFailure::UnknownLog => "check its URL, and give it the log's key",
        WitnessFailure::BadAnswer => "check its URL and its key in the settings",
        WitnessFailure::KnowsLongerLog { .. } | WitnessFailure::KnowsOtherLog => {
            "stop any second daemon, and restore a backup that reaches what it cosigned; if there \
             is none, record the fork, and ask its operator to accept the restore (docs/witnesses.md)"
        }
    };
    format!("{}; {cure}", failure(why))
}

/// Follows the witness's name.
pub fn clock_is_ahead(seconds: i64) -> String {
    format!(
        "has a clock that is {seconds} seconds ahead of the daemon's, so to it the next drand round \
         is out already; have whichever clock is wrong set right"
    )
}

pub(super) fn have_cosigned(Shortfall { cosigned, quorum }: Shortfall) -> String {
    let needed = count(quorum, "witness", "witnesses");
    let have = if cosigned == 1 { "has" } else { "have" };
    format!("{cosigned} of the {needed} needed {have} cosigned")
}

pub fn will_refuse_fork(assembly: &str) -> String {
    format!(
        "the witnesses of {assembly} refuse its log if they have cosigned more of it; before the \
         next draw, look at `allot status`, and ask them to accept the restore (docs/witnesses.md)"
    )
}

pub fn draw_waits(shortfall: Shortfall) -> String {
    format!(
        "the draw waits, because {}; it keeps its public value, and {WAY_OUT}",
        have_cosigned(shortfall)
    )
}

pub fn next_draw_would_wait(sound: u32, quorum: u32) -> String {
    let sound = count(sound, "witness cosigns", "witnesses cosign");
    format!("the next draw will wait, because {sound} and the quorum is {quorum}; {WAY_OUT}")
}

/// What follows the description of the awaited value. Without a quorum to wait for, it is empty.
pub fn awaited_sequel(timeline: &Timeline) -> String {
    let has_quorum = timeline.settings.witnesses.quorum > 0;
    let Some(awaited) = timeline.awaited.as_ref().filter(|_| has_quorum) else {
        return String::new();
    };
    let timing = timeline.awaited_standing().map(|standing| standing.timing);

    match (&awaited.source, timeline.witness_shortfall()) {
        (Source::Local, _) => String::new(),
        _ if matches!(timing, Some(Timing::Late(_))) => {
            "; the witnesses cosigned only after its due time, so the draw may go on, but will \
             always show as not witnessed in time"
                .into()
        }
        (Source::Drand { .. }, None) => "; the witnesses have cosigned".into(),
        (Source::Drand { .. }, Some(shortfall)) => {
            format!(
                "; it also waits for witnesses: {}",
                have_cosigned(shortfall)
            )
        }
        (Source::Ceremony { .. }, None) => {
            "; the witnesses have cosigned, so the ceremony may be held".into()
        }
        (Source::Ceremony { .. }, Some(shortfall)) => format!(
            "; do not hold the ceremony yet: {}",
            have_cosigned(shortfall)
        ),
    }
}

pub(super) fn entry(size: u64, cosignatures: &[Cosignature]) -> String {
    let names = Vec::from_iter(cosignatures.iter().map(Cosignature::name));
    let entries = count(size, "entry", "entries");
    format!("The log of {entries} was cosigned by {}.", names.join(", "))
}

/// Such as "Term 2 of cycle 1".
pub(super) fn draw_name(cycle: CycleNumber, decides: Decision) -> String {
    match decides {
        Decision::Plan => format!("The plan of cycle {cycle}"),
        Decision::Letters(term) => format!("A mailing of term {term} of cycle {cycle}"),
        Decision::Term(term) => format!("Term {term} of cycle {cycle}"),
    }
}

/// Rounded down, to the unit that a reader would use.
fn length(seconds: i64) -> String {
    match seconds.unsigned_abs() {
        seconds @ ..7_200 => count(seconds / 60, "minute", "minutes"),
        seconds @ ..172_800 => count(seconds / 3_600, "hour", "hours"),
        seconds => count(seconds / 86_400, "day", "days"),
    }
}

impl fmt::Display for WitnessNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DrawUnwitnessed {
                cycle,
                decides,
                shortfall: Shortfall { cosigned, quorum },
                ..
            } => write!(
                f,
                "{} was not witnessed in time: its settings demanded {}, and {cosigned} cosigned \
                 before its public value was due or entered.",
                draw_name(*cycle, *decides),
                count(*quorum, "witness", "witnesses")
            ),
            Self::QuorumLowered {
                time,
                before,
                after,
            } => write!(
                f,
                "{time}: The quorum of witnesses was lowered from {before} to {after}."
            ),
            Self::Replaced { time } => write!(
                f,
                "{time}: The witnesses were changed so that a quorum needs none of those of the \
                 draw before. New witnesses cannot know of an earlier history."
            ),
            Self::ClockDiffers {
                witness,
                entry,
                seconds,
            } => write!(
                f,
                "The log's times ran {} the clock of the witness {witness}, by as much as {} at \
                 entry {entry}. Unless that clock was wrong, periods were not as the log says.",
                if *seconds > 0 { "ahead of" } else { "behind" },
                length(*seconds)
            ),
            Self::WaveShorter {
                term,
                wave,
                logged_seconds,
                seen_seconds,
            } => write!(
                f,
                "Wave {wave} of term {} of cycle {} was open for {} by the log, but witnesses saw \
                 it open for only {}. Either it was shorter, or they could not cosign when it \
                 opened.",
                term.term,
                term.cycle,
                length(*logged_seconds),
                length(*seen_seconds)
            ),
        }
    }
}
